"""Who plays which note when. Pitches are in semitones above 1 Hz."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phast.train.signals.chance import Rng, log_uniform, pick

CHORDS = ((0, 4, 7), (0, 3, 7), (0, 4, 7), (0, 3, 7), (0, 4, 7, 10), (0, 3, 7, 10), (0, 3, 6, 9))
STEPS = {0: 1.5, 1: 2, 2: 4, 3: 1.5, 4: 1.2, 5: 1.2, 7: 1, 9: 0.4, 12: 0.5, 16: 0.1}


@dataclass(frozen=True)
class Note:
    """One note. It is slurred to the next if that starts as it ends."""

    start: float
    end: float
    pitch: float
    level: float = 0  # decibels


def semitones(hertz: float) -> float:
    """Return the pitch of a frequency."""
    return float(12 * np.log2(hertz))


def _onsets(rng: Rng, duration: float, usual: float) -> list[float]:
    times = [-rng.uniform(0, usual)]
    while times[-1] < duration:
        times.append(times[-1] + usual * log_uniform(rng, 0.5, 2))
    return times


def _articulate(rng: Rng, onsets: list[float], pitches: list[float], rests: float) -> list[Note]:
    slurs = rng.choice((0.0, 0.5, 0.9))
    notes = []
    for (start, following), pitch in zip(pairwise(onsets), pitches, strict=False):
        gap = min(log_uniform(rng, 0.01, 0.25), 0.6 * (following - start))
        if rng.random() >= rests:
            notes.append(Note(start, following - (0 if rng.random() < slurs else gap), pitch))
    return notes


def melody(rng: Rng, duration: float, centre: float, usual: float) -> list[Note]:
    """Draw notes of about `usual` seconds, by steps and leaps around `centre`."""
    onsets = _onsets(rng, duration, usual)
    pitches = [centre + rng.uniform(-2, 2)]
    for _ in onsets:
        upward = rng.random() < 0.5 - (pitches[-1] - centre) / 16
        pitches.append(pitches[-1] + pick(rng, STEPS) * (1 if upward else -1) + rng.normal(0, 0.1))
    return _articulate(rng, onsets, pitches, rests=0.12)


def _voicing(rng: Rng, bass: float, voices: int) -> list[float]:
    chord = CHORDS[rng.integers(len(CHORDS))]
    root = -chord[pick(rng, {0: 3, 1: 1, 2: 0.5})]
    tones = [step for step in range(1, 100) if (step - root) % 12 in chord]
    steps = [0]
    for voice in range(1, voices):
        above = [step for step in tones if step > steps[-1] + 1]
        spacing = {0: 1, 1: 2, 2: 1.5, 3: 1} if voice == 1 else {0: 3, 1: 2, 2: 0.6}
        steps.append(above[pick(rng, spacing)])
    return [bass + step for step in steps]


def chorale(rng: Rng, duration: float, bass: float, voices: int) -> list[list[Note]]:
    """Draw chords, whose notes share partials and start nearly together."""
    onsets = _onsets(rng, duration, log_uniform(rng, 0.35, 1.2))
    chords = [_voicing(rng, bass + int(rng.integers(-3, 5)), voices) for _ in onsets]
    mistuning, looseness = log_uniform(rng, 0.012, 0.16), rng.uniform(0, 0.04)
    return [
        _articulate(
            rng,
            [time + rng.uniform(-looseness, looseness) for time in onsets],
            [chord[voice] + rng.normal(0, mistuning) for chord in chords],
            rests=0.05,
        )
        for voice in range(voices)
    ]


def syllables(rng: Rng, duration: float, centre: float, usual: float = 0) -> list[Note]:
    """Draw the syllables of speech, each from its vowel to the next, about `usual` seconds long."""
    usual = usual or log_uniform(rng, 0.14, 0.28)
    notes, time = [], rng.uniform(-0.3, 0.25 * duration)
    while time < duration:
        end = time + usual * log_uniform(rng, 0.55, 1.8)
        notes.append(Note(time, end, centre, rng.normal(-1, 3.5)))
        time = end + (0 if rng.random() < 0.84 else log_uniform(rng, 0.08, 0.7))
    return notes


def phrases(notes: list[Note]) -> list[list[Note]]:
    """Group the notes that are slurred together."""
    groups: list[list[Note]] = []
    for note in notes:
        if groups and groups[-1][-1].end == note.start:
            groups[-1].append(note)
        else:
            groups.append([note])
    return groups
