"""Components as splines, and sound from them."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Doubles, Floats, c_signal, packed, pointer, real, trials, view, whole_signal
from ._calls import call, create
from ._errors import InputError
from ._grid import UNITS, Grid, Unit, c_grid, code_of, read_grid
from ._image import Image, c_image, read_image
from ._info import Info, announce, read_info
from ._library import Handle, c_text, ffi, lib, text
from ._options import Options, c_options, with_options
from ._table import Table, read_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_SPLINES: dict[int, str] = {lib.PHAST_CURVE_AMPLITUDE: "amplitude", lib.PHAST_CURVE_PHASE: "phase"}
# Enough points along the whole time axis for a curve to look smooth on any screen.
_CURVE_POINTS = 4000


class Spline(NamedTuple):
    """A B-spline in seconds, as `scipy.interpolate.BSpline(*spline)` takes it."""

    knots: Doubles
    coefficients: Doubles
    degree: int


class Track:
    """One component, which sounds as `amplitude(t) * cos(phase(t))` from `start` to `end`.

    Outside that span the amplitude is 0 and the other curves are NaN. `id` is the number that
    files show. A partial has its fundamental's id as `parent` (0 is none), and its `order`.
    """

    def __init__(self, owner: Tracks, index: int) -> None:
        self._owner, self._index = owner, index
        self.id: int = lib.phast_tracks_id(owner._handle, index)
        self.parent: int = lib.phast_tracks_parent(owner._handle, index)
        self.order: float = lib.phast_tracks_order(owner._handle, index)
        self.start: float = lib.phast_tracks_start(owner._handle, index)
        self.end: float = lib.phast_tracks_end(owner._handle, index)

    @property
    def duration(self) -> float:
        """How long it lasts, in seconds."""
        return self.end - self.start

    @property
    def sounds(self) -> bool:
        """Whether it is heard and drawn. A guide is not, nor is any track that has children."""
        return bool(lib.phast_tracks_sounds(self._owner._handle, self._index))

    @sounds.setter
    def sounds(self, sounds: bool) -> None:
        call(lib.phast_tracks_set_sounds, self._owner._handle, self._index, bool(sounds))

    def _evaluate(self, curve: int, time_s: ArrayLike) -> Doubles:
        times = real(time_s, "time_s")
        flat, values = packed(times.reshape(-1), np.float64), np.empty(times.size)
        arrays = pointer(flat), pointer(values)
        call(lib.phast_tracks_evaluate, self._owner._handle, self._index, curve, flat.size, *arrays)
        return values.reshape(times.shape)

    def frequency(self, time_s: ArrayLike) -> Doubles:
        """Return the frequency at any times, in the tracks' unit."""
        return self._evaluate(lib.PHAST_CURVE_FREQUENCY, time_s)

    def amplitude(self, time_s: ArrayLike) -> Doubles:
        """Return the amplitude at any times."""
        return self._evaluate(lib.PHAST_CURVE_AMPLITUDE, time_s)

    def phase(self, time_s: ArrayLike) -> Doubles:
        """Return the unwrapped phase at any times, in radians."""
        return self._evaluate(lib.PHAST_CURVE_PHASE, time_s)

    def chirp_rate(self, time_s: ArrayLike) -> Doubles:
        """Return the frequency's slope at any times, in the tracks' unit per second."""
        return self._evaluate(lib.PHAST_CURVE_CHIRP_RATE, time_s)

    def snr_db(self, time_s: ArrayLike) -> Doubles:
        """Return its power over that of its own error, or NaN if it was not refined."""
        return self._evaluate(lib.PHAST_CURVE_SNR_DB, time_s)

    def frequency_sd(self, time_s: ArrayLike) -> Doubles:
        """Return the standard deviation of the frequency, or NaN if it was not refined."""
        return self._evaluate(lib.PHAST_CURVE_FREQUENCY_SD, time_s)

    def spline(self, curve: Literal["amplitude", "phase"]) -> Spline:
        """Return a copy of the B-spline behind a curve."""
        degree, count = ffi.new("int32_t *"), ffi.new("int64_t *")
        knots, coefficients = ffi.new("double **"), ffi.new("double **")
        handle, outputs = self._owner._handle, (degree, count, knots, coefficients)
        call(lib.phast_tracks_spline, handle, self._index, code_of(curve, _SPLINES), *outputs)
        return Spline(
            view(handle, knots[0], (count[0] + degree[0] + 1,), np.float64).copy(),
            view(handle, coefficients[0], (count[0],), np.float64).copy(),
            degree[0],
        )

    def __repr__(self) -> str:
        middle = self.frequency((self.start + self.end) / 2)
        return (
            f"<phast.Track {self.id}: {self.start:.6g} to {self.end:.6g} s, "
            f"about {middle:.5g} {self._owner.unit}>"
        )


Choice = Iterable[int | Track] | int | Track


def _ids(chosen: Choice) -> NDArray[np.int32]:
    each = chosen if isinstance(chosen, Iterable) else [chosen]
    ids = [one.id if isinstance(one, Track) else operator.index(one) for one in each]
    return np.array(ids, np.int32)


class Tracks:
    """A sequence of `Track`. Only `add` and `Track.sounds` change it: the rest return new sets."""

    def __init__(self, unit: Unit = "Hz") -> None:
        """Make an empty set, to `add` to."""
        self._handle = create("tracks", lib.phast_tracks_create, code_of(unit, UNITS))

    @staticmethod
    def from_text(document: str | bytes) -> Tracks:
        """Read the JSON of `to_json`, or a CSV with at least time_s and frequency_hz."""
        raw = document.encode() if isinstance(document, str) else document
        return _made_by(lib.phast_tracks_parse, raw, len(raw))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Tracks:
        """Read a file of that JSON or CSV."""
        return _made_by(lib.phast_tracks_load, c_text(os.fsencode(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file of JSON, whole or not at all."""
        call(lib.phast_tracks_save, self._handle, c_text(os.fsencode(path)))

    def to_json(self) -> str:
        """Return the splines as versioned JSON."""
        out = ffi.new("char **")
        call(lib.phast_tracks_to_json, self._handle, out)
        return text(ffi.gc(out[0], lib.phast_text_free))

    @property
    def unit(self) -> Unit:
        """The unit of their frequencies."""
        return UNITS[lib.phast_tracks_unit(self._handle)]

    @property
    def info(self) -> Info:
        """How they were made."""
        return read_info(lib.phast_tracks_info(self._handle))

    @property
    def grid(self) -> Grid | None:
        """The grid of the image in which they were found."""
        handle = lib.phast_tracks_grid(self._handle)
        return read_grid(handle) if handle else None

    def add(
        self,
        time_s: ArrayLike,
        frequency: ArrayLike,
        amplitude: ArrayLike | None = None,
        phase: ArrayLike | None = None,
        *,
        id: int = 0,  # noqa: A002 - as Track.id
        parent: int = 0,
        order: float = 1,
    ) -> None:
        """Add a track through points at increasing times, while no other thread uses the set.

        Amplitudes are 1 unless given, and phases the frequency's integral. `id` 0 takes the next.
        """
        times = real(time_s, "time_s")
        if times.ndim != 1:
            raise InputError(f"time_s must have one axis, not shape {times.shape}")
        given = {"time_s": times, "frequency": frequency, "amplitude": amplitude, "phase": phase}
        columns = [
            None
            if values is None
            else packed(np.broadcast_to(real(values, name), times.shape), "d")
            for name, values in given.items()
        ]
        family = id, parent, order
        call(lib.phast_tracks_add, self._handle, *family, times.size, *map(pointer, columns))

    def sample(self, hop: float | None = None, *, whole: bool = False) -> Table:
        """Return an entry per track and multiple of `hop` seconds, or per frame of their grid.

        The columns are track, time_s, frequency_hz, amplitude, phase_rad, parent, order, sounds,
        snr_db and frequency_sd_hz. `whole` adds the lines that a track needs to be rebuilt: at its
        ends, and between frames if it is short or quick.
        """
        sampler = lib.phast_tracks_sample_whole if whole else lib.phast_tracks_sample
        return read_table(create("table", sampler, self._handle, hop or 0), Table)

    def summary(self) -> Table:
        """Return an entry per track.

        The columns are track, start_s, end_s, low, high, mean (frequencies), peak_amplitude,
        rms_amplitude, coefficients, parent, order and sounds.
        """
        return read_table(create("table", lib.phast_tracks_summarize, self._handle), Table)

    def sounds(self, gap: float | None = None) -> Table:
        """Return the summary with an entry per sound: a track with its harmonics, echo and pieces.

        Pieces may be `gap` seconds apart, which is ten frames unless given.
        """
        summarize = lib.phast_tracks_summarize_sounds
        return read_table(create("table", summarize, self._handle, gap or 0), Table)

    def select(self, chosen: Choice) -> Tracks:
        """Return these tracks, or those with these ids, and their children."""
        ids = _ids(chosen)
        return _made_by(lib.phast_tracks_select, self._handle, pointer(ids), ids.size)

    def filter(self, *, min_duration: float = 0, range_db: float = math.inf) -> Tracks:
        """Return those that last so many seconds, and peak within `range_db` of the loudest."""
        return _made_by(lib.phast_tracks_filter, self._handle, min_duration, range_db)

    def transform(
        self,
        *,
        semitones: float = 0,
        stretch: float = 1,
        origin: float = 0,
        keep_formants: bool = False,
    ) -> Tracks:
        """Return them transposed, and `stretch` times as long, measured from the time `origin`.

        With `keep_formants` the spectral envelope stays in place, so a voice keeps its vowels.
        """
        if keep_formants:
            shifted = _made_by(lib.phast_tracks_shift_pitch, self._handle, semitones)
            return shifted.transform(stretch=stretch, origin=origin)
        return _made_by(lib.phast_tracks_transform, self._handle, semitones, stretch, origin)

    @with_options("tracks")
    def refine(self, x: ArrayLike, rate: float, **options: Unpack[Options]) -> Tracks | Any:
        """Return them with their amplitudes and phases fitted to samples `x` at `rate` hertz."""
        return _fitted(lib.phast_signal_refine, [self._handle], x, rate, options)

    @with_options("tracks")
    def fit_orders(self, x: ArrayLike, rate: float, **options: Unpack[Options]) -> Tracks | Any:
        """Return them as guides, with what `x` holds at multiples of their phases as children."""
        return _fitted(lib.phast_signal_fit_orders, [self._handle], x, rate, options)

    def render(self, grid: Grid | None = None) -> Image:
        """Draw them as lines, on their own grid unless one is given."""
        target = c_grid(grid) if grid else ffi.NULL
        return read_image(create("tfr", lib.phast_tracks_render, self._handle, target))

    def synthesize(self, rate: float, length: int | None = None, *, start: float = 0) -> Floats:
        """Return their sound from the time `start`: `length` samples, or until the last ends."""
        if length is None:
            end = max((track.end for track in self), default=start)
            length = max(0, math.ceil((end - start) * rate))
        sound = np.zeros(length, np.float32)
        call(lib.phast_tracks_synthesize, self._handle, start, rate, length, pointer(sound))
        return sound

    def plot(self, ax: Axes | None = None, *, underlay: Image | None = None) -> Axes:
        """Draw their frequencies with matplotlib, over any `underlay`, and return the axes."""
        from ._plot import plot_curves  # noqa: PLC0415 - matplotlib is optional

        span = max((t.end for t in self), default=0) - min((t.start for t in self), default=0)
        curves = []
        for track in self:
            points = 2 + int(_CURVE_POINTS * track.duration / (span or 1))
            times = np.linspace(track.start, track.end, points)
            curves.append((times, track.frequency(times)))
        harmonic = self.info.options["harmonic"]
        return plot_curves(curves, self.unit, ax, underlay, fundamentals=harmonic)

    def plot_orders(self, ax: Axes | None = None) -> Axes:
        """Draw each order's level against its guide's speed, and return the axes."""
        from ._plot import plot_levels  # noqa: PLC0415 - matplotlib is optional

        guides, curves = {track.id: track for track in self}, []
        for track in self:
            if track.parent in guides:
                times = np.linspace(track.start, track.end, _CURVE_POINTS)
                rpm = 60 * guides[track.parent].frequency(times)
                curves.append((track.order, rpm, track.amplitude(times)))
        return plot_levels(curves, ax)

    def __len__(self) -> int:
        return int(lib.phast_tracks_count(self._handle))

    def __getitem__(self, index: int) -> Track:
        return Track(self, range(len(self))[operator.index(index)])

    def __iter__(self) -> Iterator[Track]:
        return (Track(self, index) for index in range(len(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Tracks.from_text, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<phast.Tracks: {len(self)} in {self.unit}>"


def _made_by(function: Any, *arguments: Any, **keywords: Any) -> Tracks:
    made = Tracks.__new__(Tracks)
    made._handle = create("tracks", function, *arguments, **keywords)
    return made


def _fitted(
    function: Any, guides: list[Handle], x: ArrayLike, rate: float, options: Options
) -> Tracks | Any:
    def fit(trial: NDArray[Any]) -> Tracks:
        with c_signal(trial, rate) as signal:
            arguments = *guides, signal, c_options(options)
            found = _made_by(function, *arguments, progress=options.get("progress"))
        announce(found.info)
        return found

    return trials(x, fit)


@with_options("tracks")
def tachometer(x: ArrayLike, rate: float, **options: Unpack[Options]) -> Tracks | Any:
    """Return a shaft's turning as a guide for `fit_orders`, from a tachometer's pulses in `x`."""
    return _fitted(lib.phast_signal_tachometer, [], x, rate, options)


@with_options("tracks")
def tracks(
    x: ArrayLike | Image, rate: float | None = None, **options: Unpack[Options]
) -> Tracks | Any:
    """Find the components of samples `x` at `rate` hertz, as splines refined against them.

    Channels are mixed unless `channel` picks one. Of (trials, channels, samples) it returns a
    list, with the tracks of each trial.

    With `harmonic=True` the tracks are the voices'
    fundamentals, and `partials=True` adds each voice's partials as its children. `x` may instead
    be an image, whose lines are then traced; with no waveform, their phases start at 0.
    """
    if isinstance(x, Image) != (rate is None):
        raise TypeError("tracks takes samples and their rate, or an image alone")
    if isinstance(x, Image):
        arguments = c_image(x), c_options(options)
        return _made_by(lib.phast_tracks_from_tfr, *arguments, progress=options.get("progress"))
    return _fitted(lib.phast_signal_tracks, [], x, rate or 0, options)


@with_options("tracks")
def resynthesize(
    x: ArrayLike,
    rate: float,
    found: Tracks | list[Any] | None = None,
    *,
    only: Choice | None = None,
    semitones: float = 0,
    stretch: float = 1,
    with_residual: bool = False,
    keep_formants: bool = False,
    as_written: bool = False,
    **options: Unpack[Options],
) -> Floats:
    """Rebuild samples `x` at `rate` hertz from the tracks `found` in them, in the shape of `x`.

    The tracks are found first unless given, and are fitted to each channel if there are several,
    unless `as_written`. With `only`, just those tracks or ids sound, and their children. `x` less
    the result is the residual.

    `semitones`, `stretch` and `keep_formants` move them as `Tracks.transform` does. `with_residual`
    adds the rest of `x`, such as noise, attacks and other tracks: stretched, but not transposed.
    """
    array = whole_signal(x)
    if found is None:
        found = tracks(array, rate, **options)
        options["progress"] = None
    # The library refuses a stretch that is no length.
    length = max(round(array.shape[-1] * stretch), 1) if math.isfinite(stretch) else 1
    ids = None if only is None else _ids(only)
    flags = (
        (lib.PHAST_PLAY_WITH_RESIDUAL if with_residual else 0)
        | (lib.PHAST_PLAY_KEEP_FORMANTS if keep_formants else 0)
        | (lib.PHAST_PLAY_AS_WRITTEN if as_written else 0)
    )

    def play(trial: NDArray[Any], own: Tracks | list[Any]) -> Floats:
        if not isinstance(own, Tracks):
            return np.stack([play(*pair) for pair in zip(trial, own, strict=True)])
        shape = length, math.prod(trial.shape[:-1])
        sound = np.zeros(shape, np.complex64 if trial.dtype.kind == "c" else np.float32)
        chosen = own._handle, pointer(ids), 0 if ids is None else ids.size
        with c_signal(trial, rate) as signal:
            moves = semitones, stretch, flags, c_options(options), length, pointer(sound)
            call(lib.phast_signal_play, *chosen, signal, *moves, progress=options.get("progress"))
        return sound.T.reshape(*trial.shape[:-1], length)

    return play(array, found)


@with_options("tracks")
def denoise(x: ArrayLike, rate: float, **options: Unpack[Options]) -> Floats:
    """Return samples `x` at `rate` hertz less their steady noise, in the shape of `x`.

    What stays is the tracks, and what still stands above the noise beside them, such as consonants
    and clicks. `x` less the result is the noise. The keyword `denoise` says how firmly.
    """

    def clean(trial: NDArray[Any]) -> NDArray[Any]:
        shape = trial.shape[-1], math.prod(trial.shape[:-1])
        sound = np.zeros(shape, np.complex64 if trial.dtype.kind == "c" else np.float32)
        with c_signal(trial, rate) as signal:
            arguments = signal, c_options(options), pointer(sound), ffi.NULL
            call(lib.phast_signal_denoise, *arguments, progress=options.get("progress"))
        return sound.T.reshape(trial.shape)

    return np.asarray(trials(x, clean))
