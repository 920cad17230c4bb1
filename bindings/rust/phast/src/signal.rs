use crate::{raw, Error, Result};

/// Borrowed samples and their rate.
#[derive(Clone, Copy, Debug)]
pub struct Signal<'a> {
    pub(crate) samples: &'a [f32],
    pub(crate) channels: i32,
    pub(crate) rate: f64,
}

impl<'a> Signal<'a> {
    /// One channel at `rate` hertz.
    pub fn mono(samples: &'a [f32], rate: f64) -> Self {
        Self { samples, channels: 1, rate }
    }

    /// Interleaved channels, which are mixed unless the option `channel` picks one.
    pub fn interleaved(samples: &'a [f32], channels: usize, rate: f64) -> Result<Self> {
        whole_groups(samples.len(), channels)?;
        Ok(Self { samples, channels: raw::count(channels)?, rate })
    }

    /// The `samples, length, channels, rate` of a call.
    pub(crate) fn parts(&self) -> (*const f32, i64, i32, f64) {
        let length = self.samples.len() as i64 / i64::from(self.channels);
        (self.samples.as_ptr(), length, self.channels, self.rate)
    }
}

/// How many samples each channel has.
pub(crate) fn whole_groups(values: usize, channels: usize) -> Result<usize> {
    match values.checked_rem(channels) {
        Some(0) => Ok(values / channels),
        _ => {
            Err(Error::argument(format!("{values} values do not divide among {channels} channels")))
        }
    }
}
