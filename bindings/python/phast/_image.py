"""Images: amplitudes by row and frame, with their axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arrays import Doubles, Floats, packed, pointer, real, view
from ._calls import call, create
from ._errors import InputError
from ._grid import Grid, Unit, c_grid, code_of, read_grid
from ._info import Info, read_info
from ._library import Handle, lib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS: dict[int, str] = {
    lib.PHAST_IMAGE_CLAWT: "clawt",
    lib.PHAST_IMAGE_TONAL: "tonal",
    lib.PHAST_IMAGE_HARMONIC: "harmonic",
    lib.PHAST_IMAGE_TEMPOGRAM: "tempogram",
    lib.PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM: "fundamental_tempogram",
    lib.PHAST_IMAGE_METROGRAM: "metrogram",
    lib.PHAST_IMAGE_FEATURES: "features",
    lib.PHAST_IMAGE_SPECTROGRAM: "spectrogram",
}


class Image:
    """Amplitudes by row and frame, with their axes. numpy takes it as an array.

    Attributes
    ----------
    values : float32 array, shaped (..., rows, frames)
        The lowest row first. Leading axes are the input's channels, and then the planes of a
        CLAWT. For one channel it is the library's own memory, which lasts as long as any view.
    grid : Grid
    kind : str
        "tonal", "harmonic", "clawt", "tempogram", "fundamental_tempogram", "metrogram",
        "spectrogram" or "features".
    info : Info
    """

    def __init__(
        self, values: ArrayLike, grid: Grid, kind: str = "tonal", info: Info | None = None
    ) -> None:
        self.values: Floats = real(values, "values").astype(np.float32, copy=False)
        if self.values.shape[-2:] != (grid.rows, grid.frames):
            raise InputError(
                f"the values have shape {self.values.shape}, but the grid has {grid.rows} rows "
                f"and {grid.frames} frames"
            )
        self.grid = grid
        self.kind = _KINDS[code_of(kind, _KINDS)]
        self.info = info or Info()
        self._origin: tuple[Handle, Floats, Grid] | None = None

    @property
    def time_s(self) -> Doubles:
        """The time of each frame."""
        return self.grid.time_s

    @property
    def frequency_hz(self) -> Doubles:
        """The frequency of each row."""
        return self._rows_in("Hz")

    @property
    def tempo_bpm(self) -> Doubles:
        """The tempo of each row of a tempogram."""
        return self._rows_in("BPM")

    @property
    def ratio(self) -> Doubles:
        """The ratio of each row of a metrogram."""
        return self._rows_in("ratio")

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `values`."""
        return self.values.shape

    def _rows_in(self, unit: Unit) -> Doubles:
        if unit != self.grid.unit:
            raise AttributeError(f"the rows are in {self.grid.unit}: see grid.row_values")
        return self.grid.row_values

    def split(self) -> list[Image]:
        """Return the images along the first axis, such as each channel's. They share memory."""
        if self.values.ndim == 2:
            return [self]
        return [Image(values, self.grid, self.kind, self.info) for values in self.values]

    def rgba(
        self, width: int, height: int, *, range_db: float = 60, peak: float | None = None
    ) -> NDArray[np.uint8]:
        """Draw it as pixels, shaped (height, width, 4), with the highest row first.

        The colours span `range_db` below the amplitude `peak`, which is the largest unless given.
        A pixel shows the largest value under it, over all planes and channels, so thin lines
        survive scaling down.
        """
        flat = self
        if self.values.ndim > 2:
            leading = tuple(range(self.values.ndim - 2))
            flat = Image(self.values.max(axis=leading), self.grid, self.kind)
        pixels = np.empty((height, width, 4), np.uint8)
        size = width, height
        call(lib.phast_tfr_draw, c_image(flat), 0, peak or 0, range_db, *size, pointer(pixels))
        return pixels

    def plot(
        self,
        ax: Axes | None = None,
        *,
        range_db: float = 60,
        colorbar: bool = True,
        underlay: Image | None = None,
        theme: str = "dark",
    ) -> Axes:
        """Draw it with matplotlib, in decibels, and return the axes.

        An `underlay`, such as `phast.spectrogram` gives, goes under it in grey. The `theme` "light"
        is dark on white.
        """
        from ._plot import plot_image  # noqa: PLC0415 - matplotlib is optional

        return plot_image(self, ax, range_db, colorbar, underlay, theme)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is None:  # numpy 1 does not take None
            return np.asarray(self.values, dtype)
        return np.array(self.values, dtype, copy=copy)

    def __reduce__(self) -> tuple[Any, ...]:
        return Image, (self.values, self.grid, self.kind, self.info)

    def __repr__(self) -> str:
        grid = self.grid
        low, high = grid.row_values[[0, -1]]
        end = grid.start + (grid.frames - 1) * grid.hop
        return (
            f"<phast.Image {self.kind} {self.shape}: {low:.5g} to {high:.5g} {grid.unit}, "
            f"{grid.start:.6g} to {end:.6g} s>"
        )


def read_image(handle: Handle) -> Image:
    """Wrap an owned `phast_tfr`, without copying its values."""
    grid = read_grid(lib.phast_tfr_grid(handle))
    planes = lib.phast_tfr_planes(handle)
    shape = (grid.frames, grid.rows) if planes == 1 else (grid.frames, grid.rows, planes)
    values = view(handle, lib.phast_tfr_values(handle), shape, np.float32).T
    kind = _KINDS[lib.phast_tfr_kind(handle)]
    image = Image(values, grid, kind, read_info(lib.phast_tfr_info(handle)))
    image._origin = handle, image.values, grid
    return image


def c_image(image: Image) -> Handle:
    """Return an image of one plane as a `phast_tfr`: its own, if that is still true to it."""
    if image.values.shape != (image.grid.rows, image.grid.frames):
        raise InputError(f"one plane is needed, not shape {image.shape}: take one of its split()")
    if image._origin:
        handle, values, grid = image._origin
        # The values can be written to, and the library checks only those that it is given.
        if values is image.values and grid == image.grid and np.isfinite(values).all():
            return handle
    kind, frames = code_of(image.kind, _KINDS), packed(image.values.T, np.float32)
    return create("tfr", lib.phast_tfr_create, kind, c_grid(image.grid), 1, pointer(frames))
