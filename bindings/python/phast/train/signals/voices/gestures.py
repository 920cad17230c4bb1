"""How a phrase is performed: its pitch and its loudness, moment by moment."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, drift, ease, gain, log_uniform

from .scores import Note

Range = tuple[float, float]


@dataclass(frozen=True)
class Manner:
    """What a family of players does. Ranges are log-uniform; times in s, pitches in semitones."""

    attack: Range
    release: Range
    glide: Range  # from one slurred note to the next
    drift: Range
    drift_pace: Range  # new values a second
    scoop: float  # into a phrase and out of it
    vibrato_chance: float
    vibrato: Range
    jitter: Range  # too fast to count as pitch
    breath_db: Range  # uniform
    sung: bool = False


MANNERS = {
    "song": Manner(
        (0.012, 0.1), (0.02, 0.14), (0.04, 0.2), (0.06, 0.5), (4, 32), 1.5, 0.55, (0.1, 1.3),
        (0.02, 0.2), (-42, -10), sung=True,
    ),
    "programmed song": Manner(
        (0.005, 0.05), (0.005, 0.08), (0.004, 0.12), (0.001, 0.08), (2, 12), 0.1, 0.95, (0.08, 0.9),
        (0.0002, 0.02), (-110, -30), sung=True,
    ),
    "wind": Manner(
        (0.008, 0.08), (0.02, 0.12), (0.006, 0.04), (0.015, 0.12), (3, 16), 0.35, 0.35,
        (0.04, 0.3), (0.005, 0.05), (-50, -15),
    ),
    "bow": Manner(
        (0.02, 0.15), (0.03, 0.25), (0.01, 0.1), (0.015, 0.12), (3, 16), 0.25, 0.7, (0.08, 0.5),
        (0.01, 0.12), (-42, -16),
    ),
    "strike": Manner(
        (0.001, 0.008), (0.02, 0.2), (0.004, 0.02), (0.001, 0.02), (2, 5), 0.08, 0.05, (0.05, 0.3),
        (0.001, 0.002), (-80, -40),
    ),
    "bird": Manner(
        (0.003, 0.03), (0.005, 0.04), (0.02, 0.2), (0.3, 3), (6, 35), 2, 0, (1, 1),
        (0.01, 0.1), (-60, -25),
    ),
    "synth": Manner(
        (0.001, 0.06), (0.002, 0.08), (0.003, 0.5), (0.0005, 0.05), (1, 6), 0, 0.2, (0.05, 1.2),
        (0.0001, 0.001), (-120, -60),
    ),
    "tone": Manner(
        (0.0005, 0.03), (0.001, 0.03), (0.003, 0.5), (0.0001, 0.002), (1, 6), 0, 0, (1, 1),
        (0.0001, 0.0002), (-120, -100),
    ),
}  # fmt: skip


def _vibrato(rng: Rng, time: Floats, start: float, manner: Manner) -> Floats:
    speed = rng.uniform(4, 7.5) * (1 + 0.06 * drift(rng, time, 4))
    phase = 2 * np.pi * (np.cumsum(speed) * (time[1] - time[0]) + rng.random())
    depth = log_uniform(rng, *manner.vibrato) * (1 + 0.2 * drift(rng, time, 3))
    return np.asarray(depth * ease((time - start) / log_uniform(rng, 0.01, 0.6)) * np.sin(phase))


def pitch_curve(rng: Rng, time: Floats, notes: list[Note], manner: Manner) -> Floats:
    """Return the pitch in semitones."""
    pitch = np.full(len(time), notes[0].pitch)
    for before, note in pairwise(notes):
        progress = (time - note.start) / log_uniform(rng, *manner.glide)
        overshoot = 0.12 * min(manner.scoop, 1) * rng.random() * np.exp(-4 * (progress - 0.7) ** 2)
        pitch += (note.pitch - before.pitch) * (ease(progress + 0.5) + overshoot)
    pitch += log_uniform(rng, *manner.drift) * drift(
        rng, time, log_uniform(rng, *manner.drift_pace)
    )
    for distance in (time - notes[0].start, notes[-1].end - time) if rng.random() < 0.6 else ():
        settling = np.exp(-np.maximum(distance, -0.02) / log_uniform(rng, 0.015, 0.08))
        pitch += manner.scoop * rng.normal(-0.4, 0.8) * np.minimum(settling, 1.5)
    if rng.random() < manner.vibrato_chance:
        pitch += _vibrato(rng, time, notes[0].start, manner)
    return pitch


def loudness_curve(
    rng: Rng, time: Floats, notes: list[Note], manner: Manner, release: float
) -> Floats:
    """Return an envelope that falls to zero `release` seconds after the last note."""
    decibels = rng.uniform(0, 4) * drift(rng, time, log_uniform(rng, 2, 12))
    for note in notes[1:]:
        width = log_uniform(rng, 0.008, 0.05)
        decibels += rng.normal(0, 3) * ease((time - note.start) / (2 * width) + 0.5)
        dip = 22 * rng.random() ** 2  # a consonant, the tongue, or a change of bow
        decibels -= dip * np.exp(-(((time - note.start) / width) ** 2))
    attack = ease((time - notes[0].start) / log_uniform(rng, *manner.attack))
    fade = np.clip(1 - (time - notes[-1].end) / release, 0, 1) ** rng.uniform(1, 3)
    return np.asarray(gain(rng.normal(0, 3)) * 10 ** (decibels / 20) * attack * fade)
