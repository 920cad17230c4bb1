"""The axes of an image."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ._arrays import Doubles
from ._calls import create
from ._errors import InputError
from ._library import Handle, lib

Unit = Literal["Hz", "BPM", "ratio"]
Scale = Literal["log", "linear"]

UNITS: dict[int, Unit] = {
    lib.PHAST_UNIT_HERTZ: "Hz",
    lib.PHAST_UNIT_BPM: "BPM",
    lib.PHAST_UNIT_RATIO: "ratio",
}
_SCALES: dict[int, Scale] = {lib.PHAST_SCALE_LOG: "log", lib.PHAST_SCALE_LINEAR: "linear"}


def code_of(word: str, words: dict[int, Unit] | dict[int, Scale] | dict[int, str]) -> int:
    """Return the library's constant for a word."""
    for code, known in words.items():
        if known == word:
            return code
    raise InputError(f"{word!r} is not one of {', '.join(map(repr, words.values()))}")


@dataclass(frozen=True)
class Grid:
    """The axes of an image. Frame j is centred on `start + j * hop` seconds.

    Row r stands for `first_row * 2 ** (r * row_step)` on a log scale, and for
    `first_row + r * row_step` on a linear one. `frames` is -1 in a stream of unknown length.
    """

    rows: int
    first_row: float
    row_step: float
    frames: int
    start: float
    hop: float
    unit: Unit = "Hz"
    scale: Scale = "log"

    @property
    def row_values(self) -> Doubles:
        """What each row stands for, in the grid's unit."""
        return self.value_at(np.arange(self.rows, dtype=np.float64))

    @property
    def time_s(self) -> Doubles:
        """The time of each frame."""
        return self.start + self.hop * np.arange(self.frames, dtype=np.float64)

    def value_at(self, rows: Doubles) -> Doubles:
        """Return what positions stand for. They may be fractional, or outside the grid."""
        steps = rows * self.row_step
        return self.first_row * np.exp2(steps) if self.scale == "log" else self.first_row + steps


def read_grid(handle: Handle) -> Grid:
    """Copy a `phast_grid`."""
    return Grid(
        rows=lib.phast_grid_rows(handle),
        first_row=lib.phast_grid_row_value(handle, 0),
        row_step=lib.phast_grid_row_step(handle),
        frames=lib.phast_grid_frames(handle),
        start=lib.phast_grid_time(handle, 0),
        hop=lib.phast_grid_hop(handle),
        unit=UNITS[lib.phast_grid_unit(handle)],
        scale=_SCALES[lib.phast_grid_scale(handle)],
    )


def c_grid(grid: Grid) -> Handle:
    """Make a `phast_grid`."""
    kinds = code_of(grid.unit, UNITS), code_of(grid.scale, _SCALES)
    rows = grid.rows, grid.first_row, grid.row_step
    return create("grid", lib.phast_grid_create, *kinds, *rows, grid.frames, grid.start, grid.hop)
