use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Context, Result};

raw::constants! {
    /// What rows and frequencies are measured in.
    Unit {
        /// Cycles a second.
        Hertz = PHAST_UNIT_HERTZ,
        /// Beats a minute.
        Bpm = PHAST_UNIT_BPM,
        /// One tempo over another.
        Ratio = PHAST_UNIT_RATIO,
    }
}

raw::constants! {
    /// How rows are spaced.
    Scale {
        /// Row r is `first_row * 2^(r * row_step)`.
        Log = PHAST_SCALE_LOG,
        /// Row r is `first_row + r * row_step`.
        Linear = PHAST_SCALE_LINEAR,
    }
}

/// The axes of an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// What the rows are measured in.
    pub unit: Unit,
    /// How they are spaced.
    pub scale: Scale,
    /// How many there are.
    pub rows: usize,
    /// What the lowest stands for.
    pub first_row: f64,
    /// The step from one to the next: in octaves on a log scale.
    pub row_step: f64,
    /// How many frames there are; 0 in a stream of unknown length.
    pub frames: usize,
    /// The time of the first, in seconds.
    pub start: f64,
    /// The step from one to the next, in seconds.
    pub hop: f64,
}

impl Grid {
    /// What a row stands for. It may be fractional, or outside the grid.
    pub fn row_value(&self, row: f64) -> f64 {
        match self.scale {
            Scale::Log => self.first_row * (row * self.row_step).exp2(),
            Scale::Linear => self.first_row + row * self.row_step,
        }
    }

    /// The row that stands for a value.
    pub fn row_of(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => (value / self.first_row).log2() / self.row_step,
            Scale::Linear => (value - self.first_row) / self.row_step,
        }
    }

    /// The time of a frame's centre, in seconds.
    pub fn time(&self, frame: f64) -> f64 {
        self.start + frame * self.hop
    }

    /// # Safety
    /// `grid` is a live handle.
    pub(crate) unsafe fn read(grid: *const phast_grid) -> Self {
        Self {
            unit: Unit::from_code(phast_grid_unit(grid)).expect("a unit of the header's"),
            scale: Scale::from_code(phast_grid_scale(grid)).expect("a scale of the header's"),
            rows: phast_grid_rows(grid) as usize,
            first_row: phast_grid_row_value(grid, 0.0),
            row_step: phast_grid_row_step(grid),
            frames: phast_grid_frames(grid).max(0) as usize,
            start: phast_grid_time(grid, 0.0),
            hop: phast_grid_hop(grid),
        }
    }

    pub(crate) fn handle(&self) -> Result<Owned<phast_grid>> {
        let Self { first_row, row_step, start, hop, .. } = *self;
        let (unit, scale) = (self.unit as i32, self.scale as i32);
        let (rows, frames) = (raw::count(self.rows)?, raw::count(self.frames)?);
        // SAFETY: the rest are plain numbers, which the library checks.
        Context::new()?.create(phast_grid_free, |ctx, out| unsafe {
            phast_grid_create(ctx, unit, scale, rows, first_row, row_step, frames, start, hop, out)
        })
    }
}
