"""Tables: named columns of numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._arrays import Doubles, view
from ._errors import InputError
from ._info import Info, read_info
from ._library import Handle, lib, text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._image import Image


class Table:
    """Named columns of numbers, as `table.name` or `table["name"]`.

    `dict(table)` is what `pandas.DataFrame` takes, and `len(table)` is the length of a column.
    """

    def __init__(self, columns: Mapping[str, Doubles], info: Info | None = None) -> None:
        self._columns = dict(columns)
        self.info = info or Info()

    def keys(self) -> list[str]:
        """Return the names of the columns."""
        return list(self._columns)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return max((column.shape[-1] for column in self._columns.values()), default=0)

    def __getitem__(self, name: str) -> Doubles:
        return self._columns[name]

    def __getattr__(self, name: str) -> Doubles:
        columns: dict[str, Doubles] = vars(self).get("_columns", {})  # none while unpickling
        if name not in columns:
            raise AttributeError(f"there is no column {name}, only {', '.join(columns)}")
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def __repr__(self) -> str:
        return f"<phast.{type(self).__name__} of {len(self)} entries: {', '.join(self)}>"


class Pitch(Table):
    """One melody, frame by frame."""

    time_s: Doubles
    frequency_hz: Doubles
    """NaN where unvoiced."""
    confidence: Doubles
    """From 0 to 1."""
    guess_hz: Doubles
    """The best guess, voiced or not."""

    @property
    def voiced(self) -> NDArray[np.bool_]:
        """Whether each frame has a pitch."""
        return ~np.isnan(self.frequency_hz)

    def to_mir_eval(self) -> tuple[Doubles, Doubles]:
        """Return times and frequencies for `mir_eval.melody`: unvoiced guesses are negative."""
        if self.frequency_hz.ndim > 1:
            raise InputError("mir_eval takes one melody: mix the channels with channel=0")
        return self.time_s, np.where(self.voiced, self.frequency_hz, -np.nan_to_num(self.guess_hz))

    def plot(self, ax: Axes | None = None, *, underlay: Image | None = None) -> Axes:
        """Draw the voiced frames with matplotlib, over any `underlay`, and return the axes."""
        from ._plot import plot_curves  # noqa: PLC0415 - matplotlib is optional

        channels = np.ndindex(self.frequency_hz.shape[:-1])
        curves = [(self.time_s, self.frequency_hz[channel]) for channel in channels]
        return plot_curves(curves, "Hz", ax, underlay, fundamentals=True)


class Rhythm(Table):
    """Tempo and metre, frame by frame. They are NaN where there is no pulse."""

    time_s: Doubles
    beat_bpm: Doubles
    bar_bpm: Doubles
    beats_per_bar: Doubles
    confidence: Doubles
    """From 0 to 1."""


SomeTable = TypeVar("SomeTable", bound=Table)


def read_table(handle: Handle, kind: type[SomeTable]) -> SomeTable:
    """Wrap an owned `phast_table`, without copying its columns."""
    shape = (lib.phast_table_length(handle),)
    columns = {}
    for index in range(lib.phast_table_column_count(handle)):
        name = lib.phast_table_column_name(handle, index)
        columns[text(name)] = view(handle, lib.phast_table_column(handle, name), shape, np.float64)
    return kind(columns, read_info(lib.phast_table_info(handle)))
