"""Pieces with known pitch, made in ways that the trainer does not use."""

import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, fftconvolve, lfilter

RATE = 44100
LABEL_HOP = 0.01

# General MIDI program, lowest note and highest note.
SOLOISTS = {
    "violin": (40, 55, 88), "viola": (41, 48, 76), "flute": (73, 60, 93), "oboe": (68, 58, 86),
    "clarinet": (71, 50, 84), "saxophone": (65, 49, 78), "trumpet": (56, 54, 82),
    "horn": (60, 41, 72), "guitar": (24, 41, 76), "piano": (0, 48, 90),
}  # fmt: skip
BASSES = {
    "cello": (42, 36, 57), "bassoon": (70, 34, 58), "tuba": (58, 29, 50), "bass": (33, 28, 48),
}  # fmt: skip
QUARTETS = {
    "mixed": (70, 66, 71, 40), "strings": (42, 41, 40, 40), "brass": (57, 60, 56, 56),
    "woodwind": (70, 71, 68, 73),
}  # fmt: skip
QUARTET_RANGES = ((41, 57), (52, 65), (58, 72), (65, 81))
VOWELS = ((730, 1090, 2440), (270, 2290, 3010), (530, 1840, 2480), (570, 840, 2410),
          (300, 870, 2240), (250, 1200, 2300))  # fmt: skip


@dataclass
class Piece:
    """`hertz` is [voice, time], and 0 where that voice rests. Only `scored` times count."""

    name: str
    samples: np.ndarray
    rate: float
    time: np.ndarray
    hertz: np.ndarray
    scored: np.ndarray


def _hertz(note):
    return 440 * 2 ** ((note - 69) / 12)


def _tune(rng, low, high, seconds, lengths=(0.15, 0.25, 0.4, 0.7)):
    """Return (start, end, MIDI note) triples."""
    notes, time, note = [], 0.3, int(rng.integers(low, high + 1))
    while time < seconds - 0.9:
        end = time + rng.choice(lengths)
        notes.append((time, end, note))
        time = end + (rng.uniform(0.3, 0.6) if rng.random() < 0.2 else 0)
        step = int(rng.choice((1, 2, 2, 2, 3, 4, 5, 7, 12)) * rng.choice((-1, 1)))
        note = int(np.clip(note + (step if low <= note + step <= high else -step), low, high))
    return notes


def _vocal_tract(rng, source, scale):
    """Filter by vowels that fade into each other."""
    turn = np.repeat(rng.integers(len(VOWELS), size=len(source) // 11000 + 1), 110)
    sound = np.zeros_like(source)
    for i, formants in enumerate(VOWELS):
        vowel = source
        for centre in (*formants, 3500, 4500, 5500, 6500):
            pole = np.exp((2j * centre * scale - 60 - 0.04 * centre) * np.pi / RATE)
            denominator = np.poly([pole, pole.conjugate()]).real
            vowel = lfilter([denominator.sum()], denominator, vowel)
        share = gaussian_filter1d((turn == i).astype(float), 8)
        sound += vowel / vowel.std() * np.interp(np.arange(len(source)) / 100, *_indexed(share))
    return sound


def _indexed(values):
    return np.arange(len(values)), values


def glottal(name, rng, low, high, *, speaks=False, seconds=6):
    """Return a voice made of glottal pulses and a vocal tract, in a small room."""
    time = np.arange(0, seconds, 0.001)
    notes = _tune(rng, low, high, seconds, (0.08, 0.12, 0.2) if speaks else (0.2, 0.35, 0.5, 0.9))
    note, level = np.full(len(time), float(notes[0][2])), np.zeros(len(time))
    for start, end, number in notes:
        note[time >= start - 0.001] = number
        pause = 0.05 if rng.random() < 0.4 and end - start > 0.1 else 0
        level[(time >= start) & (time < end - pause)] = 10 ** (rng.uniform(-14, 0) / 20)
    unsteady = gaussian_filter1d(rng.standard_normal(len(time)), 25)
    note = gaussian_filter1d(note, 45 if speaks else 22) + unsteady * (6 if speaks else 1.6)
    note += (0 if speaks else rng.uniform(0.1, 0.7)) * np.sin(2 * np.pi * 5.6 * time)

    fine = np.arange(seconds * RATE) / RATE
    jitter = 0.04 * gaussian_filter1d(rng.standard_normal(len(fine)), 30)
    cycle = np.cumsum(np.interp(fine, time, _hertz(note)) * (1 + jitter)) / RATE % 1
    opening = np.minimum(cycle / rng.uniform(0.5, 0.8), 1)
    flow = opening**2 * (1 - opening)
    source = np.gradient(flow)
    source += 0.5 * source.std() * flow * rng.standard_normal(len(fine))
    source *= np.interp(fine, time, gaussian_filter1d(level, 6))
    sound = _vocal_tract(rng, lfilter(*butter(1, 2500, fs=RATE), source), 1.15 if low > 52 else 1)
    room = 0.004 * rng.standard_normal(RATE // 3) * np.exp(-np.arange(RATE // 3) / 2200)
    room[0] = 1
    sound = fftconvolve(sound, room)[: len(fine)]
    sound += 0.003 * sound.std() * rng.standard_normal(len(fine))
    hertz = np.where(level > 0, _hertz(note), 0)[None, ::10]
    return Piece(name, sound, RATE, time[::10], hertz, np.ones(hertz.shape[1], bool))


def _midi(programs, parts, seconds):
    """Return a standard MIDI file with a tick of a millisecond."""
    events = [(0, bytes([0xC0 + i, program])) for i, program in enumerate(programs)]
    for i, notes in enumerate(parts):
        for start, end, note in notes:
            events.append((round(1000 * start), bytes([0x90 + i, note, 70 + note * 7 % 30])))
            events.append((round(1000 * end) - 1, bytes([0x80 + i, note, 0])))
    events.append((round(1000 * seconds), b"\xff\x2f\0"))
    track, now = b"", 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        track += bytes([0x80 | (tick - now) >> 7, (tick - now) & 0x7F]) + message
        now = tick
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track


def rendered(name, font, programs, parts, seconds):
    """Return notes played by FluidSynth.

    A sample swells and rings for a time that the score does not give, so the first 50 ms of each
    note and the first 250 ms of each rest are not scored.
    """
    with tempfile.TemporaryDirectory() as folder:
        score, wave = Path(folder, "score.mid"), Path(folder, "sound.wav")
        score.write_bytes(_midi(programs, parts, seconds))
        flags = f"-niq -C0 -O float -r {RATE} -o synth.dynamic-sample-loading=1 -F".split()
        subprocess.run(["fluidsynth", *flags, wave, font, score], check=True, capture_output=True)
        samples = soundfile.read(wave)[0].mean(axis=1)[: int(seconds * RATE)]
    time = np.arange(0, seconds, LABEL_HOP)
    hertz, scored = np.zeros((len(parts), len(time))), np.ones(len(time), bool)
    for voice, notes in enumerate(parts):
        for start, end, note in notes:
            hertz[voice, (time >= start) & (time < end)] = _hertz(note)
        for start, end, _ in notes:
            scored &= ~((time >= start) & (time < start + 0.05))
            scored &= ~((time >= end) & (time < end + 0.25) & (hertz[voice] == 0))
    return Piece(name, samples, RATE, time, hertz, scored)


def _chorale(rng, seconds):
    parts, time = [[] for _ in QUARTET_RANGES], 0.3
    while time < seconds - 1.2:
        end, root, below = time + rng.choice((0.4, 0.8)), rng.choice((0, 2, 4, 5, 7, 9)), 0
        triad = {root, (root + (4 if root in (0, 5, 7) else 3)) % 12, (root + 7) % 12}
        for notes, (low, high) in zip(parts, QUARTET_RANGES, strict=True):
            choices = [n for n in range(max(low, below + 1), high + 1) if n % 12 in triad]
            below = int(rng.choice(choices))
            notes.append((time, end, below))
        time = end
    return parts


def voices(rng):
    """Return singers and speakers."""
    singers = {"baritone": (43, 62), "alto": (53, 74), "soprano": (60, 81)}
    speakers = {"man": (43, 51), "woman": (53, 61)}
    return [
        glottal(name, rng, *span, speaks=name in speakers)
        for name, span in (singers | speakers).items()
    ]


def solos(rng, font, players, seconds=5):
    """Return a tune on each instrument."""
    return [
        rendered(name, font, [program], [_tune(rng, low, high, seconds)], seconds)
        for name, (program, low, high) in players.items()
    ]


def quartets(rng, font, seconds=7):
    """Return four-part chords, in which one note usually doubles another at the octave."""
    return [
        rendered(name, font, programs, _chorale(rng, seconds), seconds)
        for name, programs in QUARTETS.items()
    ]


def recording(sound, labels):
    """Return a recording with its labels: lines of seconds and hertz, with 0 for unvoiced."""
    samples, rate = soundfile.read(sound, always_2d=True)
    time, hertz = np.loadtxt(labels, delimiter="," if labels.suffix == ".csv" else None).T[:2]
    scored = np.ones(len(time), bool)
    return Piece(sound.stem, samples.mean(axis=1), rate, time, np.maximum(hertz, 0)[None], scored)
