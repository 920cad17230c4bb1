"""Pictures, with matplotlib."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ._arrays import Doubles, Floats
from ._grid import Grid, Scale, Unit
from ._library import lib

try:
    from matplotlib import pyplot, ticker
    from matplotlib.axes import Axes
    from matplotlib.colors import ListedColormap
except ModuleNotFoundError as error:
    raise ImportError("plotting needs matplotlib, which the extra [plot] installs") from error

_ROW_LABELS = {"Hz": "Frequency (Hz)", "BPM": "Tempo (BPM)", "ratio": "Ratio"}
# Up to this ratio of top to bottom, a log axis has too few round numbers to label.
_NARROW_SPAN = 5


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


def _pool(values: Floats, axis: int, pixels: float) -> tuple[Floats, Doubles]:
    """Keep the largest value in cells no smaller than a pixel, so that thin lines survive.

    Also returns the cells' edges, as fractional positions along the axis.
    """
    count = values.shape[axis]
    cells = min(count, max(1, int(pixels)))
    edges = np.arange(cells + 1) * count // cells
    return np.maximum.reduceat(values, edges[:-1], axis), edges - 0.5


def plot_image(
    values: Floats, grid: Grid, ax: Axes | None, range_db: float, colorbar: bool
) -> Axes:
    """Draw the largest value over an image's planes and channels."""
    ax = ax or _new_axes()
    if values.ndim > 2:
        values = values.max(axis=tuple(range(values.ndim - 2)))
    box = ax.get_window_extent()
    values, frames = _pool(values, 1, box.width * (0.8 if colorbar else 1))  # the bar's share
    values, rows = _pool(values, 0, box.height)
    top = 20 * math.log10(float(values.max()) or 1)
    with np.errstate(divide="ignore"):
        decibels = np.maximum(20 * np.log10(np.maximum(values, 0)), top - range_db)
    colours = ListedColormap([f"#{lib.phast_colour(level / 255):06x}" for level in range(256)])
    times, heights = grid.start + frames * grid.hop, grid.value_at(rows)
    mesh = ax.pcolormesh(
        times, heights, decibels, cmap=colours, vmin=top - range_db, vmax=top, rasterized=True
    )
    ax.set(xlim=times[[0, -1]], ylim=heights[[0, -1]])
    _label(ax, grid.unit, grid.scale)
    if colorbar:
        ax.figure.colorbar(mesh, ax=ax, label="Amplitude (dB)", pad=0.02)
    return ax


def plot_curves(curves: Iterable[tuple[Doubles, Doubles]], unit: Unit, ax: Axes | None) -> Axes:
    """Draw frequencies against time. Axes that are given, such as an image's, keep their style."""
    target = ax or _new_axes()
    blank = not target.has_data()
    for times, frequencies in curves:
        target.plot(times, frequencies, linewidth=1, color=None if blank else "cyan")
    if blank:
        _label(target, unit, "linear")
    return target
