use std::fmt;

use crate::raw;

raw::constants! {
    /// What sort of thing went wrong.
    ErrorKind {
        /// A wrong size, or the wrong kind of object.
        Argument = PHAST_ERROR_ARGUMENT,
        /// An unknown option, or an impossible value.
        Option = PHAST_ERROR_OPTION,
        /// Samples that cannot be analysed, such as NaN.
        Input = PHAST_ERROR_INPUT,
        /// An allocation failed.
        Memory = PHAST_ERROR_MEMORY,
        /// Beyond a stated limit, such as the option `memory_limit`.
        Limit = PHAST_ERROR_LIMIT,
        /// A file or a reader failed.
        Io = PHAST_ERROR_IO,
        /// A malformed model or tracks file, or one that is too new.
        Format = PHAST_ERROR_FORMAT,
        /// Calls in the wrong order.
        State = PHAST_ERROR_STATE,
        /// The progress function asked to stop.
        Cancelled = PHAST_ERROR_CANCELLED,
        /// oneDNN, FFTW or the system refused.
        Backend = PHAST_ERROR_BACKEND,
    }
}

/// Why a call failed. It displays as the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    /// Turns a status into a result. An error allocates nothing if `message` is empty.
    pub(crate) fn check(status: i32, message: &str) -> Result<()> {
        if status == phast_sys::PHAST_OK as i32 {
            return Ok(());
        }
        Err(Self::new(ErrorKind::from_code(status).unwrap_or(ErrorKind::Backend), message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.message.is_empty() {
            return formatter.write_str(&self.message);
        }
        // SAFETY: the text is static.
        formatter.write_str(unsafe { raw::text(phast_sys::phast_status_text(self.kind as i32)) })
    }
}

impl std::error::Error for Error {}
