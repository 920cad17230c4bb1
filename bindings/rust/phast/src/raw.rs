//! What every wrapper needs: owned handles, and text and slices to and from C.

use std::ffi::{c_char, CStr, CString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::{Error, Result};

/// A handle of ours, and the function that frees it.
pub struct Owned<T> {
    pub pointer: *mut T,
    pub free: unsafe extern "C" fn(*mut T),
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is ours alone, and every `_free` takes null.
        unsafe { (self.free)(self.pointer) }
    }
}

// SAFETY: no handle of the library's is tied to a thread.
unsafe impl<T> Send for Owned<T> {}
// SAFETY: whatever a call takes as const may be shared, and the wrappers make the other calls only
// through `&mut self`. Those that may not be shared at all opt out with a field of their own.
unsafe impl<T> Sync for Owned<T> {}

/// # Safety
/// `pointer` is null, or terminated and unchanged for `'a`.
pub unsafe fn text<'a>(pointer: *const c_char) -> &'a str {
    if pointer.is_null() {
        return "";
    }
    let bytes = CStr::from_ptr(pointer).to_bytes();
    // A long message may have been cut inside a character.
    std::str::from_utf8(bytes)
        .unwrap_or_else(|error| std::str::from_utf8_unchecked(&bytes[..error.valid_up_to()]))
}

/// # Safety
/// Unless `length` is 0, `pointer` is to that many values that are unchanged for `'a`.
pub unsafe fn slice<'a, T>(pointer: *const T, length: usize) -> &'a [T] {
    if length == 0 {
        return &[];
    }
    std::slice::from_raw_parts(pointer, length)
}

/// The text of a function that fills a buffer as `snprintf` does.
pub fn filled_text(fill: impl Fn(*mut c_char, usize) -> usize) -> String {
    let mut bytes = vec![0u8; fill(std::ptr::null_mut(), 0) + 1];
    fill(bytes.as_mut_ptr().cast(), bytes.len());
    bytes.pop();
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn c_text(text: impl Into<Vec<u8>>) -> Result<CString> {
    CString::new(text).map_err(|_| Error::argument("the text holds a null character"))
}

pub fn c_path(path: &Path) -> Result<CString> {
    c_text(path.as_os_str().as_bytes())
}

/// A size as the integer that a call takes.
pub fn count<T: TryFrom<usize>>(size: usize) -> Result<T> {
    T::try_from(size).map_err(|_| Error::argument(format!("{size} is too large")))
}

/// Defines an enum whose variants stand for constants of the header.
macro_rules! constants {
    ($(#[$about:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $constant:ident,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(i32)]
        pub enum $name {
            $($(#[$each])* $variant = phast_sys::$constant as i32,)+
        }

        impl $name {
            #[allow(dead_code)] // some are only ever passed in
            pub(crate) fn from_code(code: i32) -> Option<Self> {
                [$(Self::$variant),+].into_iter().find(|variant| *variant as i32 == code)
            }
        }
    };
}
pub(crate) use constants;
