//! The long work, which runs in a context of the caller's so that it can be watched and cancelled.

use std::ptr;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Context, Image, Options, Result, Signal, Table, Tracks};

type Analysis<T> = unsafe extern "C" fn(
    *mut phast_ctx,
    *const phast_signal,
    *const phast_opts,
    *mut *mut T,
) -> i32;
type Fit = unsafe extern "C" fn(
    *mut phast_ctx,
    *const phast_tracks,
    *const phast_signal,
    *const phast_opts,
    *mut *mut phast_tracks,
) -> i32;

impl Context {
    fn analyse<T>(
        &mut self,
        analysis: Analysis<T>,
        free: unsafe extern "C" fn(*mut T),
        signal: Signal,
        options: &Options,
    ) -> Result<Owned<T>> {
        let signal = signal.open(self)?;
        // SAFETY: the handles are live.
        self.create(free, |ctx, out| unsafe {
            analysis(ctx, signal.pointer, options.0.pointer, out)
        })
    }

    fn fit(
        &mut self,
        fit: Fit,
        tracks: &Tracks,
        signal: Signal,
        options: &Options,
    ) -> Result<Tracks> {
        let signal = signal.open(self)?;
        // SAFETY: the handles are live.
        let make = |ctx, out| unsafe {
            fit(ctx, tracks.0.pointer, signal.pointer, options.0.pointer, out)
        };
        self.create(phast_tracks_free, make).map(Tracks)
    }

    /// The ideal time-frequency representation: each component is a thin line that carries its
    /// amplitude. With the option `harmonic`, only fundamentals.
    pub fn tfr(&mut self, signal: Signal, options: &Options) -> Result<Image> {
        self.analyse(phast_signal_itfr, phast_tfr_free, signal, options).map(Image)
    }

    /// The amplitudes of the 15 chirped wavelet transforms; with `clean`, free of cross-terms.
    pub fn clawt(&mut self, signal: Signal, options: &Options) -> Result<Image> {
        self.analyse(phast_signal_clawt, phast_tfr_free, signal, options).map(Image)
    }

    /// The first of those alone, on the ideal picture's grid. It shows what that left out as noise.
    pub fn spectrogram(&mut self, signal: Signal, options: &Options) -> Result<Image> {
        self.analyse(phast_signal_spectrogram, phast_tfr_free, signal, options).map(Image)
    }

    /// For trainers: the network's inputs, and then the largest member's amplitude.
    pub fn features(&mut self, signal: Signal, options: &Options) -> Result<Image> {
        self.analyse(phast_signal_features, phast_tfr_free, signal, options).map(Image)
    }

    /// The options with the band and the resolution that the option `fit` chooses for a signal,
    /// to repeat on other signals or to open a stream with.
    pub fn fit_options(&mut self, signal: Signal, options: &Options) -> Result<Options> {
        self.analyse(phast_signal_fit, phast_opts_free, signal, options).map(Options)
    }

    /// Adds what a signal needs of the named analysis to the options. Calls and streams with them
    /// then give every signal that was added one grid.
    pub fn share_grid(
        &mut self,
        options: &mut Options,
        analysis: &str,
        signal: Signal,
    ) -> Result<()> {
        let (analysis, signal) = (raw::c_text(analysis)?, signal.open(self)?);
        // SAFETY: the handles are live, and the options are ours alone.
        self.call(|ctx| unsafe {
            phast_opts_fit(ctx, options.0.pointer, analysis.as_ptr(), signal.pointer)
        })
    }

    /// One melody: `time_s`, `frequency_hz` (NaN where unvoiced), `confidence` and `guess_hz`.
    pub fn pitch(&mut self, signal: Signal, options: &Options) -> Result<Table> {
        self.analyse(phast_signal_pitch, phast_table_free, signal, options).map(Table)
    }

    /// The onset function: `time_s` and `strength`.
    pub fn onsets(&mut self, signal: Signal, options: &Options) -> Result<Table> {
        self.analyse(phast_signal_onsets, phast_table_free, signal, options).map(Table)
    }

    /// An entry for each onset: `time_s` and `strength`.
    pub fn onset_times(&mut self, signal: Signal, options: &Options) -> Result<Table> {
        self.analyse(phast_signal_onset_times, phast_table_free, signal, options).map(Table)
    }

    /// Every periodicity, in BPM. With `harmonic`, only the beat and the bar.
    pub fn tempogram(&mut self, signal: Signal, options: &Options) -> Result<Image> {
        self.analyse(phast_signal_tempogram, phast_tfr_free, signal, options).map(Image)
    }

    /// The ratios between a tempogram's lines.
    pub fn metrogram(&mut self, tempogram: &Image, options: &Options) -> Result<Image> {
        // SAFETY: the handles are live.
        let make =
            |ctx, out| unsafe { phast_metrogram(ctx, tempogram.0.pointer, options.0.pointer, out) };
        self.create(phast_tfr_free, make).map(Image)
    }

    /// An entry per note: `start_s`, `end_s`, `frequency_hz` and `amplitude`. The second table has
    /// an entry per note and frame: `note` (its index), `time_s`, `frequency_hz` and `amplitude`.
    pub fn notes(&mut self, signal: Signal, options: &Options) -> Result<(Table, Table)> {
        let signal = signal.open(self)?;
        let mut curves = Owned { pointer: ptr::null_mut(), free: phast_table_free };
        // SAFETY: the handles are live.
        let notes = self.create(phast_table_free, |ctx, out| unsafe {
            phast_signal_notes(ctx, signal.pointer, options.0.pointer, out, &mut curves.pointer)
        })?;
        Ok((Table(notes), Table(curves)))
    }

    /// The notes as a standard MIDI file, with the tempo map and the metre where the music has a
    /// pulse. With `bends`, each note keeps its glides and vibrato.
    pub fn midi(&mut self, signal: Signal, bends: bool, options: &Options) -> Result<Vec<u8>> {
        let (notes, curves) = self.notes(signal, options)?;
        let curves = if bends { curves.0.pointer } else { ptr::null_mut() };
        let (signal, mut size) = (signal.open(self)?, 0);
        // SAFETY: the handles are live.
        let bytes = self.create(phast_bytes_free, |ctx, out| unsafe {
            let (notes, options) = (notes.0.pointer, options.0.pointer);
            phast_notes_to_midi(ctx, notes, curves, signal.pointer, options, out, &mut size)
        })?;
        // SAFETY: the file has that size.
        Ok(unsafe { crate::raw::slice(bytes.pointer.cast_const(), size) }.to_vec())
    }

    /// `time_s`, `beat_bpm`, `bar_bpm`, `beats_per_bar` (NaN without a pulse) and `confidence`.
    pub fn rhythm(&mut self, signal: Signal, options: &Options) -> Result<Table> {
        self.analyse(phast_signal_rhythm, phast_table_free, signal, options).map(Table)
    }

    /// An entry per beat: `time_s`, and `place_in_bar` from 1.
    pub fn beats(&mut self, signal: Signal, options: &Options) -> Result<Table> {
        self.analyse(phast_signal_beats, phast_table_free, signal, options).map(Table)
    }

    /// A signal's components, refined against its waveform.
    pub fn tracks(&mut self, signal: Signal, options: &Options) -> Result<Tracks> {
        self.analyse(phast_signal_tracks, phast_tracks_free, signal, options).map(Tracks)
    }

    /// A shaft's turning as a guide for `fit_orders`, from a tachometer's pulses.
    pub fn tachometer(&mut self, signal: Signal, options: &Options) -> Result<Tracks> {
        self.analyse(phast_signal_tachometer, phast_tracks_free, signal, options).map(Tracks)
    }

    /// The lines of any image of one plane. With no waveform, phases start at 0.
    pub fn trace(&mut self, image: &Image, options: &Options) -> Result<Tracks> {
        // SAFETY: the handles are live.
        let make = |ctx, out| unsafe {
            phast_tracks_from_tfr(ctx, image.0.pointer, options.0.pointer, out)
        };
        self.create(phast_tracks_free, make).map(Tracks)
    }

    /// The tracks, with their amplitudes and phases fitted to a waveform.
    pub fn refine(&mut self, tracks: &Tracks, signal: Signal, options: &Options) -> Result<Tracks> {
        self.fit(phast_signal_refine, tracks, signal, options)
    }

    /// The guides, with what the signal holds at multiples of their phases as their children.
    pub fn fit_orders(
        &mut self,
        guides: &Tracks,
        signal: Signal,
        options: &Options,
    ) -> Result<Tracks> {
        self.fit(phast_signal_fit_orders, guides, signal, options)
    }

    /// Fills `sound` from the splines alone, its first sample at `start` seconds.
    pub fn synthesize(
        &mut self,
        tracks: &Tracks,
        start: f64,
        rate: f64,
        sound: &mut [f32],
    ) -> Result<()> {
        let (length, sound) = (sound.len() as i64, sound.as_mut_ptr());
        // SAFETY: the pointer and the length are a slice's.
        self.call(|ctx| unsafe {
            phast_tracks_synthesize(ctx, tracks.0.pointer, start, rate, length, sound)
        })
    }

    /// The signal less its steady noise, in its layout.
    pub fn denoise(&mut self, signal: Signal, options: &Options) -> Result<Vec<f32>> {
        let mut sound = vec![0.0; signal.values()];
        let (signal, room) = (signal.open(self)?, sound.as_mut_ptr());
        // SAFETY: the sound is as long as the signal.
        self.call(|ctx| unsafe {
            phast_signal_denoise(ctx, signal.pointer, options.0.pointer, room, ptr::null_mut())
        })?;
        Ok(sound)
    }

    /// Rebuilds every channel of a signal, in its layout, from the tracks that were found in it.
    /// With `only`, just the tracks with those ids sound.
    pub fn resynthesize(
        &mut self,
        tracks: &Tracks,
        only: Option<&[i32]>,
        signal: Signal,
        options: &Options,
    ) -> Result<Vec<f32>> {
        let ids = only.map_or(ptr::null(), <[i32]>::as_ptr);
        let id_count = raw::count(only.map_or(0, <[i32]>::len))?;
        let mut sound = vec![0.0; signal.values()];
        let signal = signal.open(self)?;
        // SAFETY: the ids are a slice, and the sound is as long as the signal.
        self.call(|ctx| unsafe {
            phast_signal_resynthesize(
                ctx,
                tracks.0.pointer,
                ids,
                id_count,
                signal.pointer,
                options.0.pointer,
                sound.as_mut_ptr(),
                ptr::null_mut(),
            )
        })?;
        Ok(sound)
    }
}
