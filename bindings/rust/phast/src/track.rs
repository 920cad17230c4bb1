use std::ptr;

use phast_sys::*;

use crate::{raw, Context, Result, Tracks};

raw::constants! {
    /// A function of time that a track defines.
    Curve {
        /// In the tracks' unit.
        Frequency = PHAST_CURVE_FREQUENCY,
        /// In the signal's unit.
        Amplitude = PHAST_CURVE_AMPLITUDE,
        /// In radians, unwrapped.
        Phase = PHAST_CURVE_PHASE,
        /// In the tracks' unit per second.
        ChirpRate = PHAST_CURVE_CHIRP_RATE,
        /// The track's power over that of its own error, or NaN if it was not refined.
        SnrDb = PHAST_CURVE_SNR_DB,
        /// The frequency's standard deviation in the tracks' unit, or NaN likewise.
        FrequencySd = PHAST_CURVE_FREQUENCY_SD,
    }
}

/// A B-spline in time.
#[derive(Clone, Copy, Debug)]
pub struct Spline<'a> {
    /// The degree of its pieces.
    pub degree: usize,
    /// In seconds: `degree + 1` more than there are coefficients.
    pub knots: &'a [f64],
    /// The weight of each basis function.
    pub coefficients: &'a [f64],
}

/// The points of a track to [`add`](Tracks::add).
#[derive(Clone, Copy, Debug, Default)]
pub struct Points<'a> {
    /// Increasing, in seconds.
    pub times: &'a [f64],
    /// In the tracks' unit.
    pub frequencies: &'a [f64],
    /// 1 unless given.
    pub amplitudes: Option<&'a [f64]>,
    /// The frequency's integral unless given.
    pub phases: Option<&'a [f64]>,
    /// The next free one unless given.
    pub id: Option<i32>,
    /// For a partial: its fundamental's id, and its multiple of that.
    pub parent: Option<(i32, f64)>,
}

/// One component, which sounds as `amplitude * cos(phase)`. It is borrowed from its set.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    pub(crate) set: &'a Tracks,
    pub(crate) index: i32,
}

impl<'a> Track<'a> {
    fn read<T>(&self, accessor: unsafe extern "C" fn(*const phast_tracks, i32) -> T) -> T {
        // SAFETY: the set is live.
        unsafe { accessor(self.set.0.pointer, self.index) }
    }

    /// The number that files show, which survives selection.
    pub fn id(&self) -> i32 {
        self.read(phast_tracks_id)
    }

    /// For a partial, its fundamental's id.
    pub fn parent(&self) -> Option<i32> {
        Some(self.read(phast_tracks_parent)).filter(|&id| id != 0)
    }

    /// Its multiple of its parent, or 1.
    pub fn order(&self) -> f64 {
        self.read(phast_tracks_order)
    }

    /// When it starts, in seconds.
    pub fn start(&self) -> f64 {
        self.read(phast_tracks_start)
    }

    /// When it ends, in seconds.
    pub fn end(&self) -> f64 {
        self.read(phast_tracks_end)
    }

    /// A curve at any times. Outside the track's span the amplitude is 0 and the rest NaN.
    pub fn evaluate(&self, curve: Curve, times: &[f64]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; times.len()];
        let (set, count, out) = (self.set.0.pointer, times.len() as i64, values.as_mut_ptr());
        // SAFETY: both slices are `count` long.
        Context::new()?.call(|ctx| unsafe {
            phast_tracks_evaluate(ctx, set, self.index, curve as i32, count, times.as_ptr(), out)
        })?;
        Ok(values)
    }

    /// The B-spline of the amplitude or of the phase.
    pub fn spline(&self, curve: Curve) -> Result<Spline<'a>> {
        let (set, index, curve) = (self.set.0.pointer, self.index, curve as i32);
        let (mut degree, mut count, mut knots, mut weights) = (0, 0, ptr::null(), ptr::null());
        // SAFETY: the outputs are writable, and the arrays last while the set is borrowed.
        unsafe {
            Context::new()?.call(|ctx| {
                phast_tracks_spline(
                    ctx,
                    set,
                    index,
                    curve,
                    &mut degree,
                    &mut count,
                    &mut knots,
                    &mut weights,
                )
            })?;
            let (degree, count) = (degree as usize, count as usize);
            Ok(Spline {
                degree,
                knots: raw::slice(knots, count + degree + 1),
                coefficients: raw::slice(weights, count),
            })
        }
    }
}
