"""Samples in, frames out."""

from __future__ import annotations

import re
import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import interleave, pointer
from ._calls import call, create
from ._errors import InputError, StateError, error_for
from ._grid import Grid, code_of, read_grid
from ._image import Image
from ._info import Info, announce, read_info
from ._library import ffi, lib
from ._notes import NoteEvents
from ._options import Options, c_options, with_options
from ._table import Pitch
from ._tracks import Tracks, _made_by

if TYPE_CHECKING:
    from typing_extensions import Unpack

Frames = TypeVar("Frames", Image, Pitch, NoteEvents, list[Tracks])

_KINDS: dict[int, str] = {
    lib.PHAST_STREAM_ITFR: "tfr",
    lib.PHAST_STREAM_CLAWT: "clawt",
    lib.PHAST_STREAM_PITCH: "pitch",
    lib.PHAST_STREAM_TRACKS: "tracks",
    lib.PHAST_STREAM_NOTES: "notes",
}
_DOUBLE_PULLS = {"pitch": lib.phast_stream_pull_pitch, "notes": lib.phast_stream_pull_notes}
# Frames asked for at a time: enough that the calls cost nothing beside the work.
_PULL_FRAMES = 64
# A warning's figures and its place in the list change as more is heard, so its words identify it.
_FIGURES = re.compile(r"[\d.]+(e[-+]\d+)?")


class Stream(Generic[Frames]):
    """An analysis of endless input in bounded memory, with the numbers of the batch call.

    `push` and `flush` return the frames that became ready, which may be none: an `Image` for the
    kinds "tfr" and "clawt", a `Pitch` for "pitch", and `NoteEvents` for "notes". For "tracks" they
    return a list of `Tracks`, one for each window that became final. A long track has a piece in
    several, under one id.
    """

    @overload
    def __init__(
        self: Stream[Image],
        kind: Literal["tfr", "clawt"],
        rate: float,
        *,
        channels: int = 1,
        expected_length: int | None = None,
        is_complex: bool = False,
        **options: Unpack[Options],
    ) -> None: ...

    @overload
    def __init__(
        self: Stream[Pitch],
        kind: Literal["pitch"],
        rate: float,
        *,
        channels: int = 1,
        expected_length: int | None = None,
        is_complex: bool = False,
        **options: Unpack[Options],
    ) -> None: ...

    @overload
    def __init__(
        self: Stream[list[Tracks]],
        kind: Literal["tracks"],
        rate: float,
        *,
        channels: int = 1,
        expected_length: int | None = None,
        is_complex: bool = False,
        **options: Unpack[Options],
    ) -> None: ...

    @overload
    def __init__(
        self: Stream[NoteEvents],
        kind: Literal["notes"],
        rate: float,
        *,
        channels: int = 1,
        expected_length: int | None = None,
        is_complex: bool = False,
        **options: Unpack[Options],
    ) -> None: ...

    @with_options("tfr", "clawt", "pitch", "tracks", "notes")
    def __init__(
        self,
        kind: str,
        rate: float,
        *,
        channels: int = 1,
        expected_length: int | None = None,
        is_complex: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """Open a stream. Its channels are mixed unless `channel` picks one.

        `expected_length`, in samples, only chooses the default grid, as a batch call's does. With
        `is_complex` it takes complex samples, and has signed frequencies.
        """
        self.kind, self.rate, self.channels = kind, rate, channels
        length = -1 if expected_length is None else expected_length
        arguments = code_of(kind, _KINDS), channels, rate, length, c_options(options)
        self.is_complex = is_complex
        opener = lib.phast_stream_open_complex if is_complex else lib.phast_stream_open
        self._handle = create("stream", opener, *arguments)
        self._progress = options.get("progress")
        self._lock = threading.Lock()
        self._type = np.float64 if kind in _DOUBLE_PULLS else np.float32
        self._pulled = 0
        self._ready: list[Any] = []  # kept here, so that a call that raises loses none
        info = self._info = self.info
        self._warned_at_open = {_FIGURES.sub("", warning) for warning in info.warnings}
        self._warned = set(self._warned_at_open)
        announce(info)

    @property
    def grid(self) -> Grid:
        """The rows, and the times of the frames since it was opened or reset."""
        with self._lock:
            return read_grid(lib.phast_stream_grid(self._handle))

    @property
    def info(self) -> Info:
        """The resolved options, and the warnings so far."""
        with self._lock:
            return read_info(lib.phast_stream_info(self._handle))

    @property
    def latency(self) -> float:
        """A frame is returned at most this many seconds of input after its time."""
        return float(lib.phast_stream_latency(self._handle))

    def push(self, x: ArrayLike) -> Frames:
        """Take samples, shaped (samples,) or (channels, samples), and return the new frames."""
        block = interleave(np.multiply(x, np.complex64(1)) if self.is_complex else x)
        if block.dtype.kind == "c" and not self.is_complex:
            raise TypeError("x is complex: open the stream with is_complex=True")
        if block.shape[1] != self.channels:
            raise InputError(
                f"the stream has {self.channels} channels, but x has {block.shape[1]}: "
                "time goes on the last axis"
            )
        if not np.isfinite(block).all():
            raise InputError("x holds a sample that is not finite, so none of it was taken")
        taken = ffi.new("int64_t *")
        doubles = block.real.dtype == np.float64
        push = lib.phast_stream_push_doubles if doubles else lib.phast_stream_push
        with self._lock:
            while len(block):
                status = push(self._handle, pointer(block), len(block), taken)
                if status == lib.PHAST_ERROR_STATE:
                    raise StateError("the stream has been flushed: reset it to push again")
                if status:
                    raise error_for(status)
                block = block[taken[0] :]
                self._pull()
            return self._hand_over()

    def flush(self) -> Frames:
        """End the input, and return the last frames."""
        with self._lock:
            if status := lib.phast_stream_flush(self._handle):
                raise error_for(status)
            self._pull()
            self._read_info()
            return self._hand_over()

    def reset(self, time_s: float = 0) -> None:
        """Forget all input, for a seek: the next sample is at this time."""
        with self._lock:
            call(lib.phast_stream_reset, self._handle, time_s)
            self._pulled, self._ready, self._warned = 0, [], set(self._warned_at_open)
            self._read_info()

    def _pull(self) -> None:
        if self.kind == "tracks":
            pull = lib.phast_stream_pull_tracks
            while len(pieces := _made_by(pull, self._handle, progress=self._progress)):
                self._ready.append(pieces)
            return
        pull = _DOUBLE_PULLS.get(self.kind, lib.phast_stream_pull)
        size = lib.phast_stream_frame_size(self._handle)
        count = ffi.new("int64_t *", _PULL_FRAMES)
        while count[0] == _PULL_FRAMES:
            frames, count[0] = np.empty((_PULL_FRAMES, size), self._type), 0
            try:
                arguments = self._handle, pointer(frames), _PULL_FRAMES, count
                call(pull, *arguments, progress=self._progress)
            finally:
                if count[0]:
                    self._ready.append(frames[: count[0]])

    def _announce_new(self, info: Info) -> None:
        for warning in info.warnings:
            if (words := _FIGURES.sub("", warning)) not in self._warned:
                self._warned.add(words)
                announce(replace(info, warnings=(warning,)))

    def _read_info(self) -> None:
        self._info = read_info(lib.phast_stream_info(self._handle))

    def _hand_over(self) -> Frames:
        # Between a reset and a flush only the warnings change, and a block may last milliseconds.
        if self._info.warnings or lib.phast_info_warning_count(lib.phast_stream_info(self._handle)):
            self._read_info()
        self._announce_new(self._info)  # first, since a filter may make it raise
        if self.kind == "tracks":
            pieces, self._ready = self._ready, []
            return cast("Frames", pieces)
        size = lib.phast_stream_frame_size(self._handle)
        frames = np.concatenate([np.empty((0, size), self._type), *self._ready])
        whole = read_grid(lib.phast_stream_grid(self._handle))
        grid = replace(whole, start=whole.start + self._pulled * whole.hop, frames=len(frames))
        self._pulled, self._ready = self._pulled + len(frames), []
        result: Frames = self._wrap(frames, grid, self._info)
        return result

    def _wrap(self, frames: NDArray[Any], grid: Grid, info: Info) -> Any:
        if self.kind == "notes":
            fields = "note", "start_s", "end_s", "frequency_hz", "amplitude"
            return NoteEvents(dict(zip(fields, frames.T, strict=True)), info)
        if self.kind == "pitch":
            names = "frequency_hz", "confidence", "guess_hz"
            columns = dict(zip(names, frames.T, strict=True))
            return Pitch({"time_s": grid.time_s} | columns, info)
        if self.kind == "clawt":
            planes = frames.shape[1] // grid.rows
            return Image(frames.reshape(grid.frames, grid.rows, planes).T, grid, "clawt", info)
        return Image(frames.T, grid, "harmonic" if info.options["harmonic"] else "tonal", info)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Stream cannot be pickled or copied: open one where it is to run")
