"""Made-up words: what the mouth and the glottis do, moment by moment."""

from dataclasses import dataclass, replace

import numpy as np

from phast.train.signals.chance import Rng, log_uniform, pick

from .scores import Note

OFF = -80.0
# The first three formants of a man's vowels, in hertz, from close front to close back.
VOWELS = (
    (280, 2250, 3000), (390, 2000, 2600), (450, 2050, 2650), (540, 1820, 2500), (680, 1700, 2450),
    (780, 1300, 2550), (720, 1100, 2500), (620, 1200, 2450), (500, 1450, 2500), (560, 860, 2500),
    (440, 780, 2450), (440, 1050, 2300), (310, 800, 2300), (300, 1750, 2200), (480, 1350, 1750),
)  # fmt: skip
CONSONANTS = {
    "stop": 4, "voiced stop": 3, "fricative": 3.5, "voiced fricative": 2, "nasal": 4,
    "approximant": 4, "h": 1, "glottal stop": 0.7,
}  # fmt: skip


@dataclass(frozen=True)
class Phone:
    """Targets that hold for `seconds`. Levels are in decibels from a plain vowel's."""

    seconds: float
    formants: tuple[float, ...]
    voicing: float = OFF
    aspiration: float = OFF
    friction: float = OFF
    muffle: float = 0  # the loss of upper partials, while the mouth is shut or nearly so
    nasal: float = 0  # from 0 to 1
    bend: float = 0  # semitones by which it pushes the pitch


def _vowel(rng: Rng, seconds: float, level: float, reduction: float) -> Phone:
    target = np.array(VOWELS[rng.integers(len(VOWELS))]) * np.exp(rng.normal(0, 0.06, 3))
    formants = target + reduction * (np.array((500, 1500, 2500)) - target)
    nasal = rng.random() if rng.random() < 0.25 else 0
    return Phone(seconds, tuple(formants), level, nasal=nasal)


def _consonant(rng: Rng, level: float, pace: float) -> list[Phone]:
    kind, between = pick(rng, CONSONANTS), rng.uniform
    place = (between(220, 380), log_uniform(rng, 750, 2300), between(2100, 3000))
    held = Phone(pace * log_uniform(rng, 0.035, 0.11), place)
    release = Phone(between(0.006, 0.025), place, friction=level - between(6, 26))
    if kind == "stop":
        puff = Phone(log_uniform(rng, 0.008, 0.07), place, aspiration=level - between(10, 24))
        return [held, release, replace(puff, bend=between(0, 3))]
    if kind == "voiced stop":
        murmur = replace(held, voicing=level - between(4, 18), muffle=between(25, 45))
        return [
            replace(murmur, bend=-between(0.3, 3)),
            replace(release, voicing=level - 8, muffle=10),
        ]
    if kind == "fricative":
        hiss = replace(held, seconds=1.4 * held.seconds, friction=level - between(2, 28))
        return [replace(hiss, bend=between(0, 2.5))]
    if kind == "voiced fricative":
        buzz = replace(held, voicing=level - between(3, 14), muffle=between(10, 30))
        return [replace(buzz, friction=level - between(10, 32), bend=-between(0.2, 2.2))]
    if kind == "nasal":
        return [replace(held, voicing=level - between(-2, 5), muffle=between(6, 24), nasal=1)]
    if kind == "approximant":
        glide = replace(held, voicing=level - between(0, 5), muffle=between(0, 12))
        return [replace(glide, bend=-between(0, 0.7))]
    if kind == "h":
        voicing = pick(rng, {OFF: 2, level - 12: 1})
        return [replace(held, voicing=voicing, aspiration=level - between(10, 24), muffle=10)]
    return [replace(held, seconds=0.6 * held.seconds, bend=-between(0, 4))]


def _fit(phones: list[Phone], most: float) -> tuple[list[Phone], float]:
    """Hurry the phones so that they take at most `most` seconds, and return how long they take."""
    total = sum(phone.seconds for phone in phones)
    scale = min(1, max(most, 0) / total) if total else 1
    return [replace(phone, seconds=scale * phone.seconds) for phone in phones], scale * total


def _pause(rng: Rng, seconds: float) -> Phone:
    breath = -rng.uniform(20, 42) if seconds > 0.15 and rng.random() < 0.5 else OFF
    return Phone(seconds, (550, 1500, 2500), aspiration=breath)


def pronounce(rng: Rng, notes: list[Note], *, sung: bool) -> list[Phone]:
    """Put a syllable on each note, with its vowel at the note's start. The first is at once."""
    phones: list[Phone] = []
    pace, reduction = log_uniform(rng, 0.7, 1.5), rng.uniform(0, 0.45)
    melisma = pick(rng, {0.15: 5, 0.5: 1.5, 1.0: 0.7}) if sung else 0.06
    vowel = _vowel(rng, 0, 0, reduction)
    for note, following in zip(notes, [*notes[1:], None], strict=True):
        length = note.end - note.start
        gap = following.start - note.end if following else 1.0
        same_syllable = rng.random() < melisma
        lead = [] if same_syllable else _consonant(rng, following.level if following else 0, pace)
        closed = not same_syllable and rng.random() < 0.35
        coda, coda_time = _fit(_consonant(rng, note.level - 2, pace) if closed else [], length / 3)
        lead, lead_time = _fit(lead, gap + 0.55 * (length - coda_time))
        held = length - coda_time - max(lead_time - gap, 0)
        vowel = replace(vowel, seconds=held, voicing=note.level)
        if rng.random() < 0.4 * (1 - melisma):  # a diphthong
            second = _vowel(rng, held * rng.uniform(0.2, 0.6), note.level - 2, reduction)
            phones += [replace(vowel, seconds=held - second.seconds), second]
        else:
            phones.append(vowel)
        phones += [*coda, _pause(rng, max(gap - lead_time, 0)), *lead]
        if not same_syllable:
            vowel = _vowel(rng, 0, 0, reduction)
    return [phone for phone in phones if phone.seconds > 0]
