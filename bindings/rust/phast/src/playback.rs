use std::ptr;

use phast_sys::*;

use crate::{raw, Context, Error, ErrorKind, Options, Result, Signal, Track, Tracks};

/// How [`Context::play`] changes a signal. The default changes nothing.
#[derive(Clone, Copy, Debug)]
pub struct Playback<'a> {
    /// The ids of the tracks to play, with their children. All unless given.
    pub only: Option<&'a [i32]>,
    /// How far those tracks are transposed.
    pub semitones: f64,
    /// How many times as long the sound is.
    pub stretch: f64,
    /// Adds all the rest, such as noise, attacks and other tracks: stretched, but not transposed.
    pub with_residual: bool,
    /// Leaves the spectral envelope in place, so that a voice keeps its vowels.
    pub keep_formants: bool,
    /// Does not fit the tracks to each of several channels.
    pub as_written: bool,
}

impl Default for Playback<'_> {
    fn default() -> Self {
        Self {
            only: None,
            semitones: 0.0,
            stretch: 1.0,
            with_residual: false,
            keep_formants: false,
            as_written: false,
        }
    }
}

impl Playback<'_> {
    fn flags(&self) -> i32 {
        let flag = |wanted: bool, flag: u32| if wanted { flag as i32 } else { 0 };
        flag(self.with_residual, PHAST_PLAY_WITH_RESIDUAL)
            | flag(self.keep_formants, PHAST_PLAY_KEEP_FORMANTS)
            | flag(self.as_written, PHAST_PLAY_AS_WRITTEN)
    }
}

impl Context {
    /// [`resynthesize`](Self::resynthesize), transposed or stretched.
    pub fn play(
        &mut self,
        tracks: &Tracks,
        signal: Signal,
        playback: Playback,
        options: &Options,
    ) -> Result<Vec<f32>> {
        let ids = playback.only.map_or(ptr::null(), <[i32]>::as_ptr);
        let id_count = raw::count(playback.only.map_or(0, <[i32]>::len))?;
        let length = ((signal.length as f64 * playback.stretch).round() as usize).max(1);
        let size = length.saturating_mul(signal.values() / signal.length.max(1));
        let mut sound = Vec::new();
        sound
            .try_reserve_exact(size)
            .map_err(|error| Error::new(ErrorKind::Memory, error.to_string()))?;
        sound.resize(size, 0.0);
        let signal = signal.open(self)?;
        // SAFETY: the ids are a slice, and the sound has `length` samples of every channel.
        self.call(|ctx| unsafe {
            phast_signal_play(
                ctx,
                tracks.0.pointer,
                ids,
                id_count,
                signal.pointer,
                playback.semitones,
                playback.stretch,
                playback.flags(),
                options.0.pointer,
                length as i64,
                sound.as_mut_ptr(),
            )
        })?;
        Ok(sound)
    }
}

impl Tracks {
    /// Transposed by `semitones`, with their formants left in place.
    pub fn shift_pitch(&self, semitones: f64) -> Result<Self> {
        // SAFETY: the handle is live.
        let make =
            |ctx, out| unsafe { phast_tracks_shift_pitch(ctx, self.0.pointer, semitones, out) };
        Context::new()?.create(phast_tracks_free, make).map(Self)
    }

    /// Silences the track at an index, or lets it sound again.
    pub fn set_sounds(&mut self, index: usize, sounds: bool) -> Result<()> {
        let (set, index) = (self.0.pointer, raw::count(index)?);
        // SAFETY: the set is ours to change.
        Context::new()?
            .call(|ctx| unsafe { phast_tracks_set_sounds(ctx, set, index, sounds.into()) })
    }
}

impl Track<'_> {
    /// Whether it is heard and drawn. A guide is not, nor is any track that has children.
    pub fn sounds(&self) -> bool {
        // SAFETY: the set is live.
        unsafe { phast_tracks_sounds(self.set.0.pointer, self.index) != 0 }
    }
}
