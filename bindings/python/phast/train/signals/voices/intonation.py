"""The pitch of speech and of song, in semitones."""

from itertools import pairwise

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, drift, ease, log_uniform, pick

from .scores import Note, phrases


def spoken(rng: Rng, time: Floats, notes: list[Note]) -> Floats:
    """Return a falling line for each phrase, with accents, and a fall or a rise at its end."""
    liveliness = log_uniform(rng, 0.4, 1.7)
    points = []
    for phrase in phrases(notes):
        start, end = phrase[0].start, phrase[-1].end
        fall, tonal = rng.uniform(0, 5), rng.random() < 0.25
        for note in phrase:
            length = note.end - note.start
            base = fall * (0.5 - (note.start - start) / (end - start))
            accent = rng.uniform(2, 8) if rng.random() < 0.3 else rng.normal(0, 0.8)
            slide = rng.normal(-0.5, 3.5 if tonal else 1.3)
            if note is phrase[-1]:
                slide += pick(rng, {-1: 3, 1: 1, 0: 1}) * rng.uniform(2, 8)
            for share, offset in ((0.1, accent), (0.75, accent + slide)):
                height = note.pitch + liveliness * (base + offset)
                points.append((note.start + share * length, height))
    pitch = smooth(np.interp(time, *np.array(points).T), time, rng.uniform(0.035, 0.11))
    return pitch + rng.uniform(0.1, 0.5) * drift(rng, time, rng.uniform(8, 25))


def _ornament(rng: Rng, time: Floats, note: Note, freedom: float, vibrato: float) -> Floats:
    """Return a note's scoop, sag, vibrato and parting fall."""
    since, length = time - note.start, note.end - note.start
    pitch = rng.normal(0, 0.35 * freedom) * (since / length - 0.5)
    if rng.random() < 0.55:
        depth = freedom * rng.normal(-1.6, 1.4)
        pitch += depth * (1 - ease(since / min(log_uniform(rng, 0.04, 0.25), 0.7 * length)))
    if rng.random() < 0.3:
        pitch += freedom * rng.normal(-1.2, 1.5) * ease(1 + (since - length) / 0.12)
    if vibrato:
        speed = rng.uniform(4.2, 7.2) * (1 + 0.08 * drift(rng, time, 5))
        phase = 2 * np.pi * (np.cumsum(speed) * (time[1] - time[0]) + rng.random())
        swell = ease((since - rng.uniform(-0.3, 0.35)) / 0.25) * (1 + 0.25 * drift(rng, time, 4))
        pitch += vibrato * swell * np.sin(phase)
    return pitch


def sung(rng: Rng, time: Floats, notes: list[Note]) -> Floats:
    """Return the notes as a singer joins and colours them, from a steady one to a wayward one."""
    freedom = log_uniform(rng, *pick(rng, {(0.25, 1.4): 4, (0.02, 0.25): 1}))
    vibrato = log_uniform(rng, 0.12, 1.2) if rng.random() < 0.55 else 0
    pitch = notes[0].pitch + _ornament(rng, time, notes[0], freedom, vibrato)
    for before, note in pairwise(notes):
        glide = log_uniform(rng, 0.04, 0.16) * (1 + abs(note.pitch - before.pitch) / 12)
        progress = (time - note.start + rng.uniform(0, 0.04)) / glide
        target = note.pitch + _ornament(rng, time, note, freedom, vibrato)
        pitch += ease(progress + 0.5) * (target - pitch)
        overshoot = np.exp(-3 * (progress - 0.8) ** 2) * np.tanh((note.pitch - before.pitch) / 4)
        pitch += rng.uniform(0, 0.7) * freedom * overshoot
    pitch += freedom * rng.uniform(0.05, 0.3) * drift(rng, time, rng.uniform(3, 9))
    return pitch + log_uniform(rng, 0.025, 0.16) * drift(rng, time, rng.uniform(14, 40))


def smooth(values: Floats, time: Floats, seconds: float) -> Floats:
    """Return a running mean under a Hann window that is `seconds` long."""
    half = max(1, round(seconds / (time[1] - time[0]) / 2))
    window = np.hanning(2 * half + 1)
    return np.convolve(np.pad(values, half, "edge"), window / window.sum(), "valid")
