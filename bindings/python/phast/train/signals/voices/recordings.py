"""Single notes of sampled instruments. Each is measured, since a key may not be its pitch."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phast.train.scene import Floats, Line
from phast.train.signals.chance import Rng
from phast.train.signals.music import sampler

from . import pianos
from .stage import RATE, TOP

SECONDS = 3.0
FONT_RATE = 40000
KEPT_RATE = 2 * RATE  # so that a straight line between samples is a good interpolation
POINTS = 300  # of a note's line
KEY_STEP = 3  # keys between the notes that are kept

# General MIDI programs, counted from 0, with the lowest and the highest key of each.
PIANOS = dict.fromkeys((0, 1), (21, 108))
STRUCK = {
    2: (28, 100), 4: (28, 96), 5: (28, 96), 6: (29, 89), 7: (29, 84), 8: (60, 105), 10: (60, 96),
    11: (53, 89), 12: (45, 96), 15: (48, 88), 45: (36, 90), 46: (26, 100), 105: (48, 84),
    106: (50, 80), 107: (50, 86), 108: (55, 88),
}  # fmt: skip
GUITARS = dict.fromkeys(range(24, 31), (40, 86))
BASSES = dict.fromkeys(range(32, 40), (26, 60))
STRINGS = {40: (55, 100), 41: (48, 88), 42: (36, 79), 43: (28, 62), 110: (55, 93)}
WINDS = {
    22: (55, 93), 56: (53, 86), 57: (38, 74), 58: (28, 60), 59: (55, 84), 60: (38, 77),
    64: (56, 87), 65: (49, 81), 66: (44, 76), 67: (36, 69), 68: (58, 91), 69: (52, 81),
    70: (34, 74), 71: (50, 91), 72: (74, 105), 73: (60, 96), 74: (60, 96), 75: (58, 91),
    77: (55, 86), 78: (67, 100), 79: (60, 88), 111: (55, 84),
}  # fmt: skip
PADS = dict.fromkeys((*range(16, 22), 23, 44, *range(48, 52), 61, 62, 63, 80, 81, 89, 90), (36, 92))
CHOIRS = dict.fromkeys((52, 53, 54), (43, 84))
RANGES = PIANOS | STRUCK | GUITARS | BASSES | STRINGS | WINDS | PADS | CHOIRS
DECAYING = PIANOS | STRUCK | GUITARS | BASSES
VOICE_LIKE = (52, 53, 53, 54, 65, 66, 42, 57, 71)
# The second font took the samples of its other programs from the first.
SECOND_FONT = {0, 1, 5, 10, 38, 39, 42, 45, 50, 51, 62, 63, 80, 81, 89, 90}
FONTS, MODELLED_PIANOS = 2, 8


class Instrument(NamedTuple):
    """A preset of one of the sampler's fonts. The fonts after those are modelled pianos."""

    font: int
    program: int


@dataclass(frozen=True)
class Recording:
    """A held note, whose partials sum to 1 at its loudest."""

    samples: Floats  # at KEPT_RATE
    frequency: float  # its usual pitch
    line: Line
    partials: Floats  # each one's share of the amplitude

    def read(self, seconds: Floats) -> Floats:
        """Return the waveform at these times."""
        position = seconds * KEPT_RATE
        index = position.astype(np.intp)
        before = self.samples.take(index, mode="clip")
        after = self.samples.take(index + 1, mode="clip")
        return np.asarray(before + (position - index).astype(np.float32) * (after - before))


def any_make(rng: Rng, program: int) -> Instrument:
    """Return one of the instruments that can play a program."""
    if program in PIANOS and rng.random() < 0.3:
        return Instrument(FONTS + int(rng.integers(MODELLED_PIANOS)), 0)
    return Instrument(int(program in SECOND_FONT and rng.random() < 0.6), program)


def key_of(hertz: float) -> float:
    """Return the MIDI key of a frequency."""
    return float(69 + 12 * np.log2(hertz / 440))


def _spectrum(sound: Floats, seconds: float) -> np.ndarray:
    """Return the spectrum up to TOP, in amplitudes."""
    fade = round(0.05 * len(sound) / seconds)
    sound[-fade:] *= np.linspace(1, 0, fade)
    spectrum = np.fft.rfft(sound)[: int(TOP * seconds)] * (2 / len(sound))
    edge = len(spectrum) // 12
    spectrum[-edge:] *= np.linspace(1, 0, edge)
    return spectrum


def _running_sum(values: Floats, count: int) -> Floats:
    return np.convolve(values, np.hanning(2 * (count // 2) + 3), "same")


def _measure(spectrum: np.ndarray, nominal: float, *, steady: bool) -> tuple[Line, Floats] | None:
    """Return a note's line and partials, or None if it is not one tone near `nominal` hertz."""
    width = round(nominal * SECONDS)  # bins from one partial to the next
    count = max(1, (len(spectrum) - width // 2) // width)
    bands = np.pad(spectrum, (0, width))[width - width // 2 :][: count * width].reshape(count, -1)
    partials = np.fft.ifft(np.fft.ifftshift(bands, 1), norm="forward")  # a value a period
    sizes = abs(partials)
    power = np.square(sizes).sum(1)
    low, orders = partials[:6], np.arange(1, min(count, 6) + 1)[:, None]
    turns = low * np.roll(low, 1, 1).conj()
    weight, error = abs(turns), np.angle(turns) / orders
    span = max(3, round(0.03 * nominal))
    usual = float((weight * error).sum() / (weight.sum() + 1e-30))
    # Where the note is faint, its pitch is taken to be the usual one.
    doubt = (1e3 if steady else 0.003) * span * weight.sum(0).max() + 1e-30
    excess = _running_sum((weight * (error - usual)).sum(0), span)
    error = usual + excess / (_running_sum(weight.sum(0), span) + doubt)
    harmonic = (turns * np.exp(-1j * orders * error)).real.sum() / (weight.sum() + 1e-30)
    below = np.square(abs(spectrum[width * 12 // 25 : width * 13 // 25 + 1])).sum() * width
    octave_up = power[::2].sum() < 0.015 * power.sum()
    if harmonic < 0.9 or octave_up or below > 0.02 * power.sum() or abs(usual) > 0.25:
        return None
    time, periods = np.linspace(0, SECONDS, POINTS), np.arange(width) * SECONDS / width
    frequency = width / SECONDS * (1 + error / (2 * np.pi))
    amplitude = np.interp(time, periods, sizes.sum(0))
    amplitude[0] = 0
    return Line(time, np.interp(time, periods, frequency), amplitude), sizes.sum(1) / sizes.sum()


@functools.cache
def _record(instrument: Instrument, key: int, velocity: int) -> Recording | None:
    if instrument.font < FONTS:
        note = sampler.Note(0, SECONDS, key, velocity)
        part = sampler.Part(instrument.program, [note], font=instrument.font)
        sound = sampler.sampler(FONT_RATE).play(part, SECONDS)
    else:
        sound = pianos.strike(instrument.font, key, velocity, SECONDS)
    spectrum = _spectrum(sound, SECONDS)
    nominal = 440 * 2 ** ((key - 69) / 12)
    measured = _measure(spectrum, nominal, steady=instrument.program in DECAYING)
    if measured is None:
        return None
    line, partials = measured
    peak = line.amplitude.max()
    samples = np.fft.irfft(spectrum / (2 * peak), int(SECONDS * KEPT_RATE), norm="forward")
    usual = float(np.average(line.frequency, weights=line.amplitude))
    scaled = Line(line.time, line.frequency, line.amplitude / peak)
    return Recording(samples.astype(np.float32), usual, scaled, partials)


def nearest(instrument: Instrument, hertz: float, velocity: float) -> Recording | None:
    """Return the instrument's note nearest to this pitch, unless it has no true one there."""
    lowest, highest = RANGES[instrument.program]
    key = key_of(hertz)
    if not lowest - 5 < key < highest + 5:
        return None
    piano = instrument.program in PIANOS
    layers = (30, 55, 80, 110) if piano else (95,)
    step = 2 if piano else KEY_STEP
    kept = step * round(min(max(key, lowest), highest) / step)
    return _record(instrument, kept, min(layers, key=lambda layer: abs(layer - velocity)))


@functools.cache
def drum(kit: int, key: int) -> Floats:
    """Return one stroke at RATE, with a peak of 1."""
    part = sampler.Part(kit, [sampler.Note(0, 1, key, 100)], bank=sampler.DRUMS)
    samples = np.fft.irfft(_spectrum(sampler.sampler(FONT_RATE).play(part, 1), 1), RATE)
    return np.asarray(samples / (abs(samples).max() + 1e-20), np.float32)
