use std::ffi::c_void;
use std::marker::PhantomData;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Context, Error, Result};

mod sealed {
    pub trait Sample {
        const TYPE: u32;
        const IS_COMPLEX: bool = Self::TYPE >= phast_sys::PHAST_SAMPLES_COMPLEX_FLOAT;
        const IS_DOUBLE: bool = Self::TYPE == phast_sys::PHAST_SAMPLES_DOUBLE
            || Self::TYPE == phast_sys::PHAST_SAMPLES_COMPLEX_DOUBLE;
    }
}

/// `f32` or `f64`, or a complex sample as `[real, imaginary]` of either.
pub trait Sample: sealed::Sample {}

macro_rules! samples {
    ($($sample:ty = $constant:ident),+) => {$(
        impl sealed::Sample for $sample {
            const TYPE: u32 = $constant;
        }
        impl Sample for $sample {}
    )+};
}
samples!(
    f32 = PHAST_SAMPLES_FLOAT,
    f64 = PHAST_SAMPLES_DOUBLE,
    [f32; 2] = PHAST_SAMPLES_COMPLEX_FLOAT,
    [f64; 2] = PHAST_SAMPLES_COMPLEX_DOUBLE
);

/// Borrowed samples and their rate.
#[derive(Clone, Copy, Debug)]
pub struct Signal<'a> {
    samples: *const c_void,
    sample_type: u32,
    pub(crate) length: usize,
    channels: i32,
    rate: f64,
    borrowed: PhantomData<&'a [u8]>,
}

// SAFETY: it stands for a shared slice of numbers.
unsafe impl Send for Signal<'_> {}
// SAFETY: likewise.
unsafe impl Sync for Signal<'_> {}

impl<'a> Signal<'a> {
    /// One channel at `rate` hertz.
    pub fn mono(samples: &'a [f32], rate: f64) -> Self {
        Self::of(samples, rate)
    }

    /// Interleaved channels, which are mixed unless the option `channel` picks one.
    pub fn interleaved(samples: &'a [f32], channels: usize, rate: f64) -> Result<Self> {
        Self::of_channels(samples, channels, rate)
    }

    /// One channel of any type of [`Sample`].
    pub fn of<T: Sample>(samples: &'a [T], rate: f64) -> Self {
        let (length, samples) = (samples.len(), samples.as_ptr().cast());
        Self { samples, sample_type: T::TYPE, length, channels: 1, rate, borrowed: PhantomData }
    }

    /// Interleaved channels of any type of [`Sample`].
    pub fn of_channels<T: Sample>(samples: &'a [T], channels: usize, rate: f64) -> Result<Self> {
        let length = whole_groups(samples.len(), channels)?;
        Ok(Self { length, channels: raw::count(channels)?, ..Self::of(samples, rate) })
    }

    /// How many real numbers it holds.
    pub(crate) fn values(&self) -> usize {
        let parts = if self.sample_type >= PHAST_SAMPLES_COMPLEX_FLOAT { 2 } else { 1 };
        self.length * self.channels as usize * parts
    }

    /// The library's handle, which borrows the samples, and so must not outlive `'a`.
    pub(crate) fn open(&self, context: &mut Context) -> Result<Owned<phast_signal>> {
        let (kind, length) = (self.sample_type as i32, self.length as i64);
        // SAFETY: the type and the sizes are true to the slice.
        context.create(phast_signal_free, |ctx, out| unsafe {
            phast_signal_create(ctx, kind, self.samples, length, self.channels, self.rate, out)
        })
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
