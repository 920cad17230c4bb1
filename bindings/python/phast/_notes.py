"""Notes, as a musician would write them down."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Doubles, c_signal, trials
from ._calls import call
from ._info import announce, read_info
from ._library import Handle, ffi, lib
from ._options import Options, c_options, with_options
from ._table import Table, read_table

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Notes(Table):
    """An entry for each note, in the order of their starts."""

    start_s: Doubles
    end_s: Doubles
    frequency_hz: Doubles
    amplitude: Doubles
    """The sum of its partials, at its loudest."""
    curves: Table
    """An entry per note and frame: `note` (its index), `time_s`, `frequency_hz` and `amplitude`."""

    @property
    def midi(self) -> Doubles:
        """Each note's pitch as a MIDI key, unrounded: 69 is the A at 440 Hz."""
        return np.asarray(69 + 12 * np.log2(self.frequency_hz / 440))

    def to_mir_eval(self) -> tuple[Doubles, Doubles]:
        """Return intervals and pitches for `mir_eval.transcription`."""
        return np.stack([self.start_s, self.end_s], axis=1), self.frequency_hz


class NoteEvents(Table):
    """What a stream of notes gives: an entry when a note starts, and another when it ends."""

    note: Doubles
    """Its number, which both lines have."""
    start_s: Doubles
    end_s: Doubles
    """NaN in the line for its start."""
    frequency_hz: Doubles
    amplitude: Doubles


@with_options("notes")
def notes(x: ArrayLike, rate: float, **options: Unpack[Options]) -> Notes | Any:
    """Find the notes in samples `x` at `rate` hertz.

    Channels are mixed unless `channel` picks one, since each would have its own number of notes.
    Of (trials, channels, samples) it returns a list, with the notes of each trial.
    """
    return trials(x, lambda trial: _notes(trial, rate, options))


def _find(signal: Handle, options: Options) -> tuple[Handle, Handle]:
    """The library's tables of the notes and of their curves."""
    out = ffi.new("phast_table *[2]")
    try:
        arguments = signal, c_options(options), out, out + 1
        call(lib.phast_signal_notes, *arguments, progress=options.get("progress"))
    finally:  # Ctrl-C can come just after a call that succeeded
        table, curves = (ffi.gc(pointer, lib.phast_table_free) for pointer in out)
    announce(read_info(lib.phast_table_info(table)))
    return table, curves


def _notes(x: ArrayLike, rate: float, options: Options) -> Notes:
    with c_signal(x, rate) as signal:
        table, curves = _find(signal, options)
    found = read_table(table, Notes)
    found.curves = read_table(curves, Table)
    return found


@with_options("notes", "midi")
def midi(
    x: ArrayLike, rate: float, *, bends: bool = False, **options: Unpack[Options]
) -> bytes | Any:
    """Return the notes in samples `x` at `rate` hertz as a standard MIDI file.

    Where the music has a pulse, the file has its tempo map and its metre. With `bends`, each note
    keeps its glides and vibrato. Of (trials, channels, samples) it returns a list of files.
    """
    return trials(x, lambda trial: _midi(trial, rate, bends, options))


def _midi(x: ArrayLike, rate: float, bends: bool, options: Options) -> bytes:
    out, size = ffi.new("uint8_t **"), ffi.new("size_t *")
    with c_signal(x, rate) as signal:
        table, curves = _find(signal, options)
        arguments = table, curves if bends else ffi.NULL, signal, c_options(options), out, size
        try:
            call(lib.phast_notes_to_midi, *arguments)
            return bytes(ffi.buffer(out[0], size[0]))
        finally:
            lib.phast_bytes_free(out[0])
