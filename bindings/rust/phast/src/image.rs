use std::slice::ChunksExact;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Context, Error, ErrorKind, Grid, Info, Result};

raw::constants! {
    /// What an image shows.
    ImageKind {
        /// The 15 chirped wavelet transforms.
        Clawt = PHAST_IMAGE_CLAWT,
        /// Every component.
        Tonal = PHAST_IMAGE_TONAL,
        /// Fundamentals only.
        Harmonic = PHAST_IMAGE_HARMONIC,
        /// Every periodicity.
        Tempogram = PHAST_IMAGE_TEMPOGRAM,
        /// The beat and the bar.
        FundamentalTempogram = PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM,
        /// The ratios between a tempogram's lines.
        Metrogram = PHAST_IMAGE_METROGRAM,
        /// The network's inputs.
        Features = PHAST_IMAGE_FEATURES,
        /// The whole signal, noise included.
        Spectrogram = PHAST_IMAGE_SPECTROGRAM,
    }
}

/// The colours of [`Image::paint`]. The default is bright on black.
#[derive(Clone, Copy, Debug, Default)]
pub struct Palette {
    /// Dark on white, for print.
    pub light: bool,
    /// Grey and of less contrast, to lie under another image.
    pub grey: bool,
    /// Transparent towards the floor, to lie over another image.
    pub overlay: bool,
}

/// Planes of amplitudes by row and frame, with their axes.
pub struct Image(pub(crate) Owned<phast_tfr>);

impl Image {
    /// An image from a copy of your own values, laid out as [`values`](Self::values) says.
    pub fn new(kind: ImageKind, grid: &Grid, planes: usize, values: &[f32]) -> Result<Self> {
        let size = grid.rows.checked_mul(grid.frames).and_then(|size| size.checked_mul(planes));
        if size != Some(values.len()) {
            return Err(Error::argument("there must be a value for each frame, row and plane"));
        }
        let (grid, planes) = (grid.handle()?, raw::count(planes)?);
        // SAFETY: there are as many values as the call reads.
        let make = |ctx, out| unsafe {
            phast_tfr_create(ctx, kind as i32, grid.pointer, planes, values.as_ptr(), out)
        };
        Context::new()?.create(phast_tfr_free, make).map(Self)
    }

    /// What it shows.
    pub fn kind(&self) -> ImageKind {
        // SAFETY: the handle is live.
        ImageKind::from_code(unsafe { phast_tfr_kind(self.0.pointer) }).expect("a known kind")
    }

    /// How many values each row of a frame has: 1, or 15 for a CLAWT.
    pub fn planes(&self) -> usize {
        // SAFETY: the handle is live.
        unsafe { phast_tfr_planes(self.0.pointer) as usize }
    }

    /// Its axes.
    pub fn grid(&self) -> Grid {
        // SAFETY: a live image has a grid.
        unsafe { Grid::read(phast_tfr_grid(self.0.pointer)) }
    }

    /// How it was made.
    pub fn info(&self) -> Info<'_> {
        // SAFETY: a live image has its info, which lasts as long.
        Info(unsafe { &*phast_tfr_info(self.0.pointer) })
    }

    /// Frame after frame: `values[(frame * rows + row) * planes + plane]`.
    pub fn values(&self) -> &[f32] {
        let Grid { rows, frames, .. } = self.grid();
        // SAFETY: the image holds that many values, and never changes.
        unsafe { raw::slice(phast_tfr_values(self.0.pointer), frames * rows * self.planes()) }
    }

    /// The values of each frame, lowest row first.
    pub fn frames(&self) -> ChunksExact<'_, f32> {
        self.values().chunks_exact(self.grid().rows * self.planes())
    }

    /// One plane as RGBA bytes, highest row first. The colours span `range_db` below the amplitude
    /// `peak`, or below the largest. Thin lines survive scaling down.
    pub fn draw(
        &self,
        plane: usize,
        peak: Option<f64>,
        range_db: f64,
        width: usize,
        height: usize,
    ) -> Result<Vec<u8>> {
        self.paint(plane, Palette::default(), peak, range_db, width, height)
    }

    /// [`draw`](Self::draw) in any palette.
    pub fn paint(
        &self,
        plane: usize,
        palette: Palette,
        peak: Option<f64>,
        range_db: f64,
        width: usize,
        height: usize,
    ) -> Result<Vec<u8>> {
        let palette = (u32::from(palette.light) * PHAST_PALETTE_LIGHT
            + u32::from(palette.grey) * PHAST_PALETTE_GREY
            + u32::from(palette.overlay) * PHAST_PALETTE_OVERLAY) as i32;
        let size = width.saturating_mul(height).saturating_mul(4);
        let (plane, width, height) = (raw::count(plane)?, raw::count(width)?, raw::count(height)?);
        let mut rgba = Vec::new();
        rgba.try_reserve_exact(size)
            .map_err(|error| Error::new(ErrorKind::Memory, error.to_string()))?;
        rgba.resize(size, 0);
        let (image, peak) = (self.0.pointer, peak.unwrap_or(0.0));
        // SAFETY: there are four bytes for each pixel.
        Context::new()?.call(|ctx| unsafe {
            let rgba = rgba.as_mut_ptr();
            phast_tfr_paint(ctx, image, plane, palette, peak, range_db, width, height, rgba)
        })?;
        Ok(rgba)
    }
}
