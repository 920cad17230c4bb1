"""A drum kit of its own for each piece: sampled or synthetic, retuned, damped and balanced anew."""

from collections.abc import Iterable

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, log_uniform, one_of

from .sampler import COARSE_TUNE, DRUMS, Note, Part, Sampler
from .synthesis import RATE, add_at, band_noise, clock, hit

# By letter: General MIDI's keys for it, and its level in decibels.
KEYS = {
    "k": ((35, 36), 0), "s": ((38, 40), -1), "r": ((37, 37, 76), -7), "c": ((39,), -4),
    "h": ((42,), -14), "o": ((46,), -14), "p": ((44,), -15), "d": ((51, 51, 59, 53), -14),
    "y": ((49, 57, 52, 55), -8), "t": ((54,), -13), "m": ((69, 70, 82), -17),
    "g": ((60, 62, 63, 65), -7), "G": ((61, 64, 66), -6), "w": ((56, 75, 67, 76), -11),
    "H": ((48, 50), -3), "M": ((45, 47), -3), "L": ((41, 43), -3), "b": ((38, 39), -8),
    "B": ((40,), -18), "D": ((41, 43, 45, 64, 66, 36), -2),
}  # fmt: skip
ACOUSTIC_KITS, MACHINES, BRUSHES = (0, 1, 3, 5, 8, 10, 12, 16, 17, 32, 34), (24, 25, 25), 40
# What a drum machine makes of a letter: ranges of pitch, ring, the noise's band and its share.
SYNTHETIC = {
    "k": ((40, 75), (0.03, 0.25), (800, 4000), (0.01, 0.25)),
    "s": ((150, 260), (0.025, 0.1), (1200, 5000), (0.35, 0.8)),
    "c": ((800, 1200), (0.02, 0.08), (900, 2200), (0.9, 1)),
    "h": ((5000, 7000), (0.008, 0.04), (6000, 9000), (0.9, 1)),
    "o": ((5000, 7000), (0.05, 0.2), (6000, 9000), (0.9, 1)),
}
# The same for hand drums, of which the fonts have too few.
SKINS = {
    "L": ((55, 140), (0.1, 0.6), (600, 4000), (0.05, 0.3)),
    "D": ((45, 140), (0.015, 0.06), (400, 4000), (0.15, 0.6)),
    "G": ((130, 280), (0.04, 0.25), (800, 4000), (0.1, 0.5)),
    "g": ((220, 520), (0.02, 0.12), (1000, 5000), (0.2, 0.7)),
}
# The drums whose ringing a stroke ends: a hand on the skin, or a hi-hat that closes.
STOPS = {"D": "LGM", "L": "L", "h": "o", "p": "o"}
STOPPING = 0.02  # seconds


def _sound(rng: Rng, sampler: Sampler, letter: str, machine: bool) -> list[Floats]:
    """A soft and a hard stroke on one drum, of about equal peaks."""
    if letter == "B":  # a brush stirred on the snare
        time = clock(0.35)
        return [0.3 * band_noise(rng, len(time), 4000, 1.5) * np.sin(np.pi * time / 0.35) ** 2] * 2
    spans = (SYNTHETIC | SKINS).get(letter)
    if spans and rng.random() < (0.45 if machine or letter in SKINS else 0.1):
        strokes = [hit(rng, *(log_uniform(rng, *span) for span in spans))] * 2
    else:
        kit = one_of(rng, MACHINES if machine and rng.random() < 0.5 else ACOUSTIC_KITS)
        key, tuning = one_of(rng, KEYS[letter][0]), {COARSE_TUNE: round(rng.normal(0, 2), 0)}
        seconds, font = 2 if letter in "yd" else 0.7, int(rng.integers(8))
        kit = BRUSHES if letter == "b" else kit
        parts = (Part(kit, [Note(0, 2, key, v)], DRUMS, font, generators=tuning) for v in (70, 120))
        time = clock(seconds)
        ring = (0.02, 0.07) if letter == "D" else (0.1, 2)  # a hand stops that drum's skin
        damping = np.exp(-time / (seconds * log_uniform(rng, *ring))) * (1 - time / seconds)
        strokes = [sampler.play(part, seconds) * damping for part in parts]
    drive = log_uniform(rng, 0.3, 3)
    return [
        np.tanh(drive * s / (abs(s).max() + 1e-9)) / np.float32(np.tanh(drive)) for s in strokes
    ]


def play(
    rng: Rng,
    sampler: Sampler,
    hits: Iterable[tuple[float, str, float]],
    seconds: float,
    machine: bool,
) -> Floats:
    """The sound of these hits, each a time, a drum's letter and a level."""
    samples = np.zeros(round(seconds * RATE), np.float32)
    kit: dict[str, list[Floats]] = {}
    cymbals = rng.normal(1, 4)
    ends: dict[str, float] = {}
    for time, letter, level in sorted(hits, reverse=True):
        if letter not in kit:
            decibels = KEYS[letter][1] + rng.normal(0, 3) + cymbals * (letter in "hopdy")
            kit[letter] = [10 ** (decibels / 20) * s for s in _sound(rng, sampler, letter, machine)]
        sound = kit[letter][int(level > 0.75)] * float(level) ** 1.7
        if (length := ends.get(letter, time) - time) > STOPPING:
            sound *= np.clip(1 + (length - np.arange(len(sound)) / RATE) / STOPPING, 0, 1)
        add_at(samples, sound, time)
        ends |= dict.fromkeys(STOPS.get(letter, ""), time)
    return samples
