use std::path::Path;
use std::ptr;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Context, Error, Grid, Image, Info, Points, Result, Table, Track, Unit};

/// Components as splines.
///
/// ```
/// use phast::{Curve, Points, Tracks, Unit};
///
/// let mut tracks = Tracks::new(Unit::Hertz)?;
/// tracks.add(Points { times: &[0.0, 1.0], frequencies: &[220.0, 220.0], ..Points::default() })?;
/// let higher = tracks.transform(12.0, 1.0, 0.0)?;
/// let frequency = higher.get(0).unwrap().evaluate(Curve::Frequency, &[0.5])?;
/// assert!((frequency[0] - 440.0).abs() < 1e-6);
/// # Ok::<(), phast::Error>(())
/// ```
pub struct Tracks(pub(crate) Owned<phast_tracks>);

impl Tracks {
    fn create(make: impl FnOnce(*mut phast_ctx, *mut *mut phast_tracks) -> i32) -> Result<Self> {
        Context::new()?.create(phast_tracks_free, make).map(Self)
    }

    /// An empty set, to add to.
    pub fn new(unit: Unit) -> Result<Self> {
        // SAFETY: the context and the output come from `create`.
        Self::create(|ctx, out| unsafe { phast_tracks_create(ctx, unit as i32, out) })
    }

    /// Reads the JSON of [`to_json`](Self::to_json), or a CSV with `time_s` and `frequency_hz`.
    pub fn parse(text: &str) -> Result<Self> {
        // SAFETY: the pointer and the size are a slice's.
        Self::create(|ctx, out| unsafe {
            phast_tracks_parse(ctx, text.as_ptr().cast(), text.len(), out)
        })
    }

    /// Reads a file of that JSON or CSV.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = raw::c_path(path.as_ref())?;
        // SAFETY: the path is terminated.
        Self::create(|ctx, out| unsafe { phast_tracks_load(ctx, path.as_ptr(), out) })
    }

    /// Writes a file of JSON, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = raw::c_path(path.as_ref())?;
        // SAFETY: the path is terminated.
        Context::new()?.call(|ctx| unsafe { phast_tracks_save(ctx, self.0.pointer, path.as_ptr()) })
    }

    /// The splines as versioned JSON.
    pub fn to_json(&self) -> Result<String> {
        // SAFETY: the text is terminated, and is copied before it is freed.
        unsafe {
            let write = |ctx, out| phast_tracks_to_json(ctx, self.0.pointer, out);
            let json = Context::new()?.create(phast_text_free, write)?;
            Ok(raw::text(json.pointer).to_owned())
        }
    }

    /// Adds a track through points.
    pub fn add(&mut self, points: Points) -> Result<()> {
        let columns =
            [Some(points.times), Some(points.frequencies), points.amplitudes, points.phases];
        if columns.iter().flatten().any(|column| column.len() != points.times.len()) {
            return Err(Error::argument("each curve must have a value for each time"));
        }
        let [times, frequencies, amplitudes, phases] =
            columns.map(|column| column.map_or(ptr::null(), <[f64]>::as_ptr));
        let (id, count) = (points.id.unwrap_or(0), points.times.len() as i64);
        let (parent, order) = points.parent.unwrap_or((0, 1.0));
        // SAFETY: the set is ours to change, and each column is null or `count` long.
        Context::new()?.call(|ctx| unsafe {
            phast_tracks_add(
                ctx,
                self.0.pointer,
                id,
                parent,
                order,
                count,
                times,
                frequencies,
                amplitudes,
                phases,
            )
        })
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        // SAFETY: the handle is live.
        unsafe { phast_tracks_count(self.0.pointer) as usize }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The track at an index, which is not its id.
    pub fn get(&self, index: usize) -> Option<Track<'_>> {
        (index < self.len()).then_some(Track { set: self, index: index as i32 })
    }

    /// Each track.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Track<'_>> {
        (0..self.len() as i32).map(|index| Track { set: self, index })
    }

    /// The unit of their frequencies.
    pub fn unit(&self) -> Unit {
        // SAFETY: the handle is live.
        Unit::from_code(unsafe { phast_tracks_unit(self.0.pointer) }).expect("a known unit")
    }

    /// How they were made.
    pub fn info(&self) -> Info<'_> {
        // SAFETY: a live set has its info, which lasts as long.
        Info(unsafe { &*phast_tracks_info(self.0.pointer) })
    }

    /// The grid of the image in which they were found.
    pub fn grid(&self) -> Option<Grid> {
        // SAFETY: the grid is null or live.
        unsafe { phast_tracks_grid(self.0.pointer).as_ref().map(|grid| Grid::read(grid)) }
    }

    /// An entry per track and multiple of `hop` seconds, or per frame of their grid: `track`,
    /// `time_s`, `frequency_hz`, `amplitude`, `phase_rad`, `parent`, `order`, `sounds`, `snr_db`
    /// and `frequency_sd_hz`.
    pub fn sample(&self, hop: Option<f64>) -> Result<Table> {
        // SAFETY: the handle is live.
        let make =
            |ctx, out| unsafe { phast_tracks_sample(ctx, self.0.pointer, hop.unwrap_or(0.0), out) };
        Context::new()?.create(phast_table_free, make).map(Table)
    }

    /// The same, with the entries that a track needs to be rebuilt: at its ends, and between frames
    /// if it is short or quick.
    pub fn sample_whole(&self, hop: Option<f64>) -> Result<Table> {
        let hop = hop.unwrap_or(0.0);
        // SAFETY: the handle is live.
        let make = |ctx, out| unsafe { phast_tracks_sample_whole(ctx, self.0.pointer, hop, out) };
        Context::new()?.create(phast_table_free, make).map(Table)
    }

    /// An entry per track: `track`, `start_s`, `end_s`, `low`, `high`, `mean`, `peak_amplitude`,
    /// `rms_amplitude`, `coefficients`, `parent`, `order` and `sounds`.
    pub fn summary(&self) -> Result<Table> {
        // SAFETY: the handle is live.
        let make = |ctx, out| unsafe { phast_tracks_summarize(ctx, self.0.pointer, out) };
        Context::new()?.create(phast_table_free, make).map(Table)
    }

    /// The summary with an entry per sound: a track with its harmonics, its echo, and pieces that
    /// go on from it within `gap` seconds, or ten frames.
    pub fn sounds(&self, gap: Option<f64>) -> Result<Table> {
        let (tracks, gap) = (self.0.pointer, gap.unwrap_or(0.0));
        // SAFETY: the handle is live.
        let make = |ctx, out| unsafe { phast_tracks_summarize_sounds(ctx, tracks, gap, out) };
        Context::new()?.create(phast_table_free, make).map(Table)
    }

    /// The tracks with these ids, and their children.
    pub fn select(&self, ids: &[i32]) -> Result<Self> {
        let count = raw::count(ids.len())?;
        // SAFETY: the pointer and the count are a slice's.
        Self::create(|ctx, out| unsafe {
            phast_tracks_select(ctx, self.0.pointer, ids.as_ptr(), count, out)
        })
    }

    /// Those that last `min_duration` seconds and peak within `range_db` of the loudest.
    pub fn filter(&self, min_duration: f64, range_db: f64) -> Result<Self> {
        // SAFETY: the handle is live.
        Self::create(|ctx, out| unsafe {
            phast_tracks_filter(ctx, self.0.pointer, min_duration, range_db, out)
        })
    }

    /// Transposed by `semitones`, and `stretch` times as long, measured from the time `origin`.
    pub fn transform(&self, semitones: f64, stretch: f64, origin: f64) -> Result<Self> {
        // SAFETY: the handle is live.
        Self::create(|ctx, out| unsafe {
            phast_tracks_transform(ctx, self.0.pointer, semitones, stretch, origin, out)
        })
    }

    /// Draws them as lines on a grid, or on their own.
    pub fn render(&self, grid: Option<&Grid>) -> Result<Image> {
        let owned = grid.map(Grid::handle).transpose()?;
        let grid = owned.as_ref().map_or(ptr::null_mut(), |grid| grid.pointer);
        // SAFETY: the grid is null or live.
        let make = |ctx, out| unsafe { phast_tracks_render(ctx, self.0.pointer, grid, out) };
        Context::new()?.create(phast_tfr_free, make).map(Image)
    }
}
