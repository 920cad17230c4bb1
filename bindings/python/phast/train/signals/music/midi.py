"""Reads the scores that packages install: MIDI files, alone or inside a game's WAD archive."""

import collections
import functools
import io
import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from phast.train.scene import Floats

# Debian's freedoom and freedm (BSD) and simutrans-data (Artistic). See docs/training-data.md.
INSTALLED = (
    "/usr/share/games/doom/freedoom1.wad",
    "/usr/share/games/doom/freedoom2.wad",
    "/usr/share/games/doom/freedm.wad",
    "/usr/share/games/simutrans/music",
)
DRUM_CHANNEL, VOLUME = 9, 7
# The columns of a score's notes. Times are in quarter notes, and a level is from 0 to 1.
START, END, KEY, LEVEL, VOLUME_LEVEL, CHANNEL, PROGRAM = range(7)


@dataclass(frozen=True)
class Score:
    """Notes in the order of their starts, and the signatures and tempi, each after its time."""

    notes: Floats
    signatures: list[tuple[float, int, int]]
    tempi: list[tuple[float, float]]  # quarter notes a minute

    def bars(self) -> list[tuple[float, int, int]]:
        """The start and the signature of each bar. A new signature opens a bar."""
        ends = [time for time, _, _ in self.signatures[1:]] + [self.notes[-1, START]]
        return [
            (float(start), count, unit)
            for (first, count, unit), end in zip(self.signatures, ends, strict=True)
            for start in np.arange(first, end - 1e-6, 4 * count / unit)
        ]

    def tempo_at(self, time: float) -> float:
        """In quarter notes a minute."""
        return [bpm for start, bpm in self.tempi if start <= time][-1]


def parse(data: bytes) -> Score:
    """From a standard MIDI file."""
    file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    events = [
        (tick / file.ticks_per_beat, message)
        for track in file.tracks
        for tick, message in zip(np.cumsum([m.time for m in track]).tolist(), track, strict=True)
    ]
    notes: list[list[float]] = []
    signatures, tempi = [(0.0, 4, 4)], [(0.0, 120.0)]
    programs, volumes = [0] * 16, [100] * 16
    held: dict[tuple[int, int], list[list[float]]] = collections.defaultdict(list)
    for time, m in sorted(events, key=lambda event: event[0]):
        if m.type == "note_on" and m.velocity:
            channel = volumes[m.channel] / 127, m.channel, programs[m.channel]
            notes.append([time, time + 1, m.note, m.velocity / 127, *channel])
            held[m.channel, m.note].append(notes[-1])
        elif m.type in {"note_on", "note_off"} and held[m.channel, m.note]:
            held[m.channel, m.note].pop(0)[END] = time
        elif m.type == "program_change":
            programs[m.channel] = m.program
        elif m.type == "control_change" and m.control == VOLUME:
            volumes[m.channel] = m.value
        elif m.type == "time_signature" and m.numerator:
            signatures.append((time, m.numerator, m.denominator))
        elif m.type == "set_tempo" and m.tempo:
            tempi.append((time, 6e7 / m.tempo))
    return Score(np.array(notes, float).reshape(-1, PROGRAM + 1), signatures, tempi)


def _files(path: Path) -> Iterator[bytes]:
    if path.is_dir():
        yield from (file.read_bytes() for file in sorted(path.glob("*.mid")))
    elif (data := path.read_bytes())[1:4] != b"WAD":
        yield data
    else:
        count, directory = struct.unpack_from("<ii", data, 4)
        entries = struct.iter_unpack("<ii8x", data[directory : directory + 16 * count])
        lumps = (data[start : start + size] for start, size in entries)
        yield from (lump for lump in lumps if lump.startswith(b"MThd"))


@functools.cache
def installed() -> list[bytes]:
    """The MIDI files in $PHAST_SCORES, a list of files and folders like $PATH, or else Debian's."""
    listed = os.environ.get("PHAST_SCORES")
    paths = listed.split(os.pathsep) if listed else filter(os.path.exists, INSTALLED)
    files = list(dict.fromkeys(data for path in paths for data in _files(Path(path))))
    if not files:
        raise OSError(
            "there is no score: install freedoom, freedm and simutrans-data, "
            "or name MIDI files or folders in PHAST_SCORES"
        )
    return files


@functools.cache
def score(number: int) -> Score | None:
    """One of those, unless it is empty or has a key signature that mido refuses."""
    try:
        read = parse(installed()[number])
    except mido.KeySignatureError:
        return None
    return read if len(read.notes) else None
