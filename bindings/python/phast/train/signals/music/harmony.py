"""Keys, chords and when they change."""

import bisect
from dataclasses import dataclass

from phast.train.signals.chance import Rng, one_of, pick

from .form import Bar

MAJOR, MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
DORIAN, MIXOLYDIAN = (0, 2, 3, 5, 7, 9, 10), (0, 2, 4, 5, 7, 9, 10)
PHRYGIAN, HARMONIC_MINOR = (0, 1, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 8, 11)
MODES = {
    "song": {MAJOR: 6, MINOR: 3, MIXOLYDIAN: 1, DORIAN: 1},
    "vamp": {MINOR: 4, DORIAN: 3, MIXOLYDIAN: 2, PHRYGIAN: 1, MAJOR: 1},
    "blues": {MIXOLYDIAN: 4, DORIAN: 1},
    "jazz": {MAJOR: 3, DORIAN: 1, HARMONIC_MINOR: 1},
    "classical": {MAJOR: 2, HARMONIC_MINOR: 1},
    "chorale": {MAJOR: 2, HARMONIC_MINOR: 1},
}
# Chords in a bar; 0 stands for one on nearly every beat.
PACES: dict[str, dict[float, float]] = {
    "song": {1: 6, 0.5: 2.5, 2: 2},
    "vamp": {1: 2, 0.5: 2, 0.25: 2, 0.01: 3, 2: 1},
    "blues": {1: 1},
    "jazz": {1: 4, 2: 4, 0.5: 1},
    "classical": {1: 5, 2: 3, 0.5: 1.5, 0: 1},
    "chorale": {0: 4, 2: 2, 1: 1},
}
# The degrees that follow each degree of the scale, counted from 0, in tonal music.
FOLLOWERS = (
    (3, 3, 4, 4, 5, 1, 2, 6), (4, 4, 4, 6, 0, 3), (5, 5, 3, 1), (4, 4, 0, 0, 1, 5),
    (0, 0, 0, 5, 3), (1, 3, 3, 4, 2, 6), (0, 0, 2, 5),
)  # fmt: skip
TWELVE_BARS = (0, 0, 0, 0, 3, 3, 0, 0, 4, 3, 0, 4)


@dataclass(frozen=True)
class Chord:
    """A chord, with the scale that goes with it."""

    root: int  # a pitch class
    steps: tuple[int, ...]  # the scale, in semitones from the root
    size: int  # 3 for a triad, 4 with the seventh, 5 with the ninth
    inversion: int = 0

    def tones(self) -> list[int]:
        """Its pitch classes."""
        return [(self.root + self.steps[2 * n % 7]) % 12 for n in range(self.size)]

    def scale(self) -> list[int]:
        """Its scale's pitch classes."""
        return [(self.root + step) % 12 for step in self.steps]


@dataclass(frozen=True)
class Harmony:
    """Chords, and the beats on which they start."""

    starts: list[float]
    chords: list[Chord]

    def at(self, beat: float) -> Chord:
        """The chord that sounds then."""
        return self.chords[max(0, bisect.bisect_right(self.starts, beat + 1e-6) - 1)]

    def next_change(self, beat: float) -> float:
        """The beat on which the next chord starts."""
        index = bisect.bisect_right(self.starts, beat + 1e-6)
        return self.starts[index] if index < len(self.starts) else beat + 64


def _chord(rng: Rng, idiom: str, tonic: int, mode: tuple[int, ...], degree: int) -> Chord:
    steps = tuple((mode[(degree + n) % 7] - mode[degree]) % 12 for n in range(7))
    learned = idiom in {"classical", "chorale"}
    secondary = degree > 0 and rng.random() < (0.25 if idiom == "jazz" else 0.1)
    if idiom == "blues":
        steps = mode
    elif secondary:
        steps = MIXOLYDIAN
    size = one_of(rng, (4, 4, 5)) if idiom == "jazz" else 3 + (rng.random() < 0.25)
    inversion = one_of(rng, (1, 1, 2)) if rng.random() < (0.35 if learned else 0.07) else 0
    return Chord((tonic + mode[degree]) % 12, steps, size, inversion)


def _changes(rng: Rng, bar: Bar, pace: float) -> list[int]:
    """The beats of a bar on which a chord starts."""
    if not pace:
        return [beat for beat in range(bar.beats) if not beat or (bar.left and rng.random() < 0.8)]
    if pace < 1 and bar.index % round(1 / pace) and (bar.left or rng.random() < 0.7):
        return []
    second = bar.groups[0] if len(bar.groups) > 1 else bar.beats - 1
    twice = rng.random() < (0.7 if pace == 2 else 0.25 if bar.left < 2 else 0.05)
    return [0, second if rng.random() < 0.85 else bar.beats - 1] if twice else [0]


def harmonise(rng: Rng, idiom: str, bars: list[Bar]) -> Harmony:
    """Chords for these bars. In songs and vamps each section goes round its own."""
    tonic, mode = int(rng.integers(12)), pick(rng, MODES[idiom])
    paces = [pick(rng, PACES[idiom]) for _ in range(2)]
    loop = one_of(rng, (2, 4, 4, 8, 8)) if idiom in {"song", "vamp"} else len(bars)
    push = 0.5 * (idiom in {"song", "vamp", "jazz"} and rng.random() < 0.25)
    first, degree = int(rng.integers(3)) * 4, 0
    written: dict[tuple[int, ...], list[tuple[float, Chord]]] = {}
    harmony = Harmony([], [])
    for number, bar in enumerate(bars):
        place = (bar.section, bar.index % loop if loop < len(bars) else number, bar.beats)
        if idiom == "blues":
            degree = TWELVE_BARS[(first + number) % 12]
            written[place] = [(0, _chord(rng, idiom, tonic, mode, degree))]
        elif place not in written:
            written[place] = []
            if loop == len(bars) and rng.random() < 0.08:
                tonic += one_of(rng, (5, 7, 3, 10))
            for beat in _changes(rng, bar, paces[bar.section]):
                home = not bar.index and not beat and rng.random() < 0.6
                falling = idiom == "jazz" and rng.random() < 0.6
                degree = (degree + 3) % 7 if falling else one_of(rng, FOLLOWERS[degree])
                degree = 0 if home else degree
                early = push * (rng.random() < (0.7 if beat else 0.35))
                written[place].append((beat - early, _chord(rng, idiom, tonic, mode, degree)))
        for offset, chord in written[place]:
            if not harmony.chords or chord != harmony.chords[-1]:
                harmony.starts.append(bar.start + offset)
                harmony.chords.append(chord)
    return harmony
