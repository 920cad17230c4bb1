"""Pictures, with matplotlib."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ._arrays import Doubles, Floats
from ._errors import InputError
from ._grid import Grid, Scale, Unit
from ._library import lib

try:
    from matplotlib import pyplot, ticker
    from matplotlib.axes import Axes
    from matplotlib.collections import QuadMesh
    from matplotlib.colors import ListedColormap
    from matplotlib.font_manager import FontProperties
except ModuleNotFoundError as error:
    raise ImportError("plotting needs matplotlib, which the extra [plot] installs") from error

_ROW_LABELS = {"Hz": "Frequency (Hz)", "BPM": "Tempo (BPM)", "ratio": "Ratio"}
# Up to this ratio of top to bottom, a log axis has too few round numbers to label.
_NARROW_SPAN = 5
_THEMES = {"dark": 0, "light": lib.PHAST_PALETTE_LIGHT}
_UNDERLAY_RANGE_DB = 70
_NOTE_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
# From 16 Hz to 16 kHz, in the order in which they claim what room there is.
_NOTES = {
    440 * 2 ** (octave - 4 + (_NOTE_NAMES.index(name) - 9) / 12): f"{name}{octave}"
    for name in ("C", "A", "E", "G", "D", "F", "B", "A♯", "F♯", "C♯", "D♯", "G♯")
    for octave in range(10)
}
_NOTE_GAP = 1.5  # in heights of the type


def _new_axes() -> Axes:
    return pyplot.subplots(figsize=(10, 5), layout="constrained")[1]


def _label(ax: Axes, unit: Unit, scale: Scale) -> None:
    ax.set(xlabel="Time (s)", ylabel=_ROW_LABELS[unit], yscale=scale)
    if scale == "log":
        low, high = ax.get_ylim()
        narrow = high < _NARROW_SPAN * low
        ax.yaxis.set_major_locator(
            ticker.MaxNLocator(steps=[1, 2, 5, 10]) if narrow else ticker.LogLocator(subs=(1, 2, 5))
        )
        ax.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())


class _NoteLocator(ticker.Locator):
    """As many notes as there is room to name, chosen again after each zoom."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self._ax.get_ylim())
        notes = [hertz for hertz in _NOTES if low <= hertz <= high]
        if len(notes) < 2:
            return []
        points = FontProperties(size=pyplot.rcParams["ytick.labelsize"]).get_size_in_points()
        gap = _NOTE_GAP * points * self._ax.figure.dpi / 72
        heights = self._ax.get_yaxis_transform().transform([(0, hertz) for hertz in notes])[:, 1]
        chosen: dict[float, float] = {}
        for hertz, height in zip(notes, heights, strict=True):
            if all(abs(height - other) >= gap for other in chosen.values()):
                chosen[hertz] = height
        return sorted(chosen)


def _note_name(hertz: float, _position: int) -> str:
    return _NOTES.get(hertz, "")


def _name_notes(ax: Axes) -> None:
    """Make the minor ticks notes, on the right, so that the frequencies stay on the left."""
    ax.yaxis.set_minor_locator(_NoteLocator(ax))
    ax.yaxis.set_minor_formatter(ticker.FuncFormatter(_note_name))
    ax.yaxis.set_remove_overlapping_locs(False)
    ax.tick_params("y", which="minor", left=False, labelleft=False, right=True, labelright=True)


def _pool(values: Floats, axis: int, pixels: float) -> tuple[Floats, Doubles]:
    """Keep the largest value in cells no smaller than a pixel, so that thin lines survive.

    Also returns the cells' edges, as fractional positions along the axis.
    """
    count = values.shape[axis]
    cells = min(count, max(1, int(pixels)))
    edges = np.arange(cells + 1) * count // cells
    return np.maximum.reduceat(values, edges[:-1], axis), edges - 0.5


class Raster(Protocol):
    """What is needed of an `Image`."""

    values: Floats
    grid: Grid
    kind: str


def _draw(ax: Axes, image: Raster, palette: int, range_db: float, width: float = 1) -> QuadMesh:
    """Draw the largest value over an image's planes and channels, on that share of the axes."""
    values, grid, box = image.values, image.grid, ax.get_window_extent()
    if values.ndim > 2:
        values = values.max(axis=tuple(range(values.ndim - 2)))
    values, frames = _pool(values, 1, box.width * width)
    values, rows = _pool(values, 0, box.height)
    top = 20 * math.log10(float(values.max()) or 1)
    with np.errstate(divide="ignore"):
        decibels = np.maximum(20 * np.log10(np.maximum(values, 0)), top - range_db)
    colours = [f"#{lib.phast_palette_colour(palette, level / 255):08x}" for level in range(256)]
    times, heights = grid.start + frames * grid.hop, grid.value_at(rows)
    mesh = ax.pcolormesh(
        times,
        heights,
        decibels,
        cmap=ListedColormap(colours),
        vmin=top - range_db,
        vmax=top,
        rasterized=True,
    )
    ax.set(xlim=times[[0, -1]], ylim=heights[[0, -1]])
    _label(ax, grid.unit, grid.scale)
    return mesh


def _draw_underlay(ax: Axes, underlay: Raster, unit: Unit, palette: int, range_db: float) -> None:
    if not isinstance(getattr(underlay, "grid", None), Grid) or underlay.grid.unit != unit:
        raise InputError(
            f"the underlay must be an image in {unit}, such as phast.spectrogram gives"
        )
    _draw(ax, underlay, palette | lib.PHAST_PALETTE_GREY, range_db)


def plot_image(
    image: Raster,
    ax: Axes | None,
    range_db: float,
    colorbar: bool,
    underlay: Raster | None,
    theme: str,
) -> Axes:
    """Draw an image in decibels."""
    if theme not in _THEMES:
        raise InputError(f"the theme cannot be {theme!r}: it is 'dark' or 'light'")
    ax, palette = ax or _new_axes(), _THEMES[theme]
    if underlay is not None:
        _draw_underlay(ax, underlay, image.grid.unit, palette, range_db)
        palette |= lib.PHAST_PALETTE_OVERLAY
    mesh = _draw(ax, image, palette, range_db, 0.8 if colorbar else 1)
    if image.kind == "harmonic" and image.grid.unit == "Hz":
        _name_notes(ax)
    if colorbar:
        bar = ax.figure.colorbar(mesh, ax=ax, label="Amplitude (dB)", pad=0.02)
        bar.ax.set_facecolor(f"#{lib.phast_palette_colour(_THEMES[theme], 0):08x}")
    return ax


def plot_curves(
    curves: Iterable[tuple[Doubles, Doubles]],
    unit: Unit,
    ax: Axes | None,
    underlay: Raster | None = None,
    *,
    fundamentals: bool,
) -> Axes:
    """Draw frequencies against time. Axes that are given, such as an image's, keep their style."""
    target = ax or _new_axes()
    blank = not target.has_data()
    if underlay is not None:
        _draw_underlay(target, underlay, unit, _THEMES["light"], _UNDERLAY_RANGE_DB)
    for times, frequencies in curves:
        target.plot(times, frequencies, linewidth=1, color=None if blank else "cyan")
    if blank and underlay is None:
        _label(target, unit, "linear")
    if blank and fundamentals and unit == "Hz":
        _name_notes(target)
    return target


def plot_levels(orders: Iterable[tuple[float, Doubles, Doubles]], ax: Axes | None) -> Axes:
    """Draw each order's amplitudes, in decibels, against its speeds."""
    ax = ax or _new_axes()
    for order, rpm, amplitudes in orders:
        with np.errstate(divide="ignore"):
            ax.plot(rpm, 20 * np.log10(abs(amplitudes)), linewidth=1, label=f"Order {order:g}")
    ax.set(xlabel="Speed (rpm)", ylabel="Amplitude (dB)")
    if ax.lines:
        ax.legend()
    return ax
