"""Mixes stems as a record would have them: equalised, in a room, compressed and noisy."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, log_uniform, one_of, smooth_noise

from .synthesis import RATE, band_noise, clock

OCTAVES = np.linspace(-5, 3, 385)  # from 1 kHz: where an equaliser's curve is given
BLOCK = 64  # samples, of the compressor


@dataclass(frozen=True)
class Stem:
    """One player's sound, and how loud it usually is in a mix."""

    samples: Floats
    decibels: float = 0.0
    dry: bool = False
    dulled: bool = False  # may lose its treble


@functools.cache
def _bins(length: int) -> NDArray[np.intp]:
    """The point of OCTAVES at each bin of a spectrum."""
    octaves = np.log2(np.maximum(fft.rfftfreq(length, 1 / RATE), 1) / 1000)
    return np.minimum(np.searchsorted(OCTAVES, octaves), len(OCTAVES) - 1)


def _equaliser(rng: Rng, length: int, depth: float, top: float = np.inf) -> Floats:
    decibels = depth * (smooth_noise(rng, OCTAVES, 1.2) + rng.normal(0, 0.4) * OCTAVES)
    decibels -= rng.uniform(6, 24) * np.maximum(0, OCTAVES - np.log2(top / 1000))
    return np.asarray((10 ** (decibels / 20)).astype(np.float32)[_bins(length)])


def _loudness(samples: Floats) -> float:
    """The root mean square while it plays."""
    power = np.square(samples[: len(samples) // 4096 * 4096]).reshape(-1, 4096).mean(1)
    return float(np.sqrt(np.square(power, dtype=float).sum() / (power.sum() + 1e-30))) + 1e-9


def amplifier(rng: Rng, samples: Floats) -> Floats:
    """An overdriven amplifier and its cabinet."""
    clipped = np.tanh(samples * (log_uniform(rng, 1.5, 30) / _loudness(samples)))
    cabinet = _equaliser(rng, len(samples), 3, rng.uniform(3000, 5500))
    return np.asarray(fft.irfft(fft.rfft(clipped) * cabinet), np.float32)


def _room(rng: Rng, length: int, beat: float) -> Floats:
    """The impulse response of a room, perhaps with an echo, without the direct sound."""
    decay = log_uniform(rng, 0.25, 2.8)
    time, response = clock(decay), np.zeros(length, np.float32)
    tail = rng.standard_normal(len(time), np.float32) * np.exp(-6.9 * time / decay)
    tail[time < rng.uniform(0.005, 0.04)] = 0
    response[: len(tail)] = tail / np.linalg.norm(tail)
    if rng.random() < 0.2:
        delay = one_of(rng, (rng.uniform(0.07, 0.3), beat / 2, 0.75 * beat, beat))
        response[(delay * RATE * np.arange(1, 4)).astype(int)] += 0.7 * 0.45 ** np.arange(3)
    return response


def _compress(rng: Rng, samples: Floats) -> Floats:
    power = np.square(samples).reshape(-1, BLOCK).mean(1)
    release = np.exp(-np.arange(200) * BLOCK / RATE / log_uniform(rng, 0.03, 0.3))
    level = np.convolve(power, release / release.sum())[: len(power)]
    gain = np.maximum(level / (power.mean() + 1e-20), 0.2) ** -rng.uniform(0.15, 0.45)
    return samples * np.repeat(gain.astype(np.float32), BLOCK)


def mixes(rng: Rng, stems: Sequence[Stem], beat: float, clean: float = 0.05) -> Iterator[Floats]:
    """Endless different mixes. `beat` is in seconds, and `clean` the chance of no effects.

    The room wraps around, so the start holds the echo of the end.
    """
    length = len(stems[0].samples)
    spectra = [fft.rfft(stem.samples / _loudness(stem.samples)) for stem in stems]
    while True:
        left_out = rng.integers(len(stems)) if len(stems) > 3 and rng.random() < 0.35 else -1
        dry, sent = np.zeros_like(spectra[0]), np.zeros_like(spectra[0])
        for number, (stem, spectrum) in enumerate(zip(stems, spectra, strict=True)):
            if number != left_out:
                gain = 10 ** ((stem.decibels + rng.normal(0, 3.5)) / 20)
                top = log_uniform(rng, 1500, 30000) if stem.dulled else np.inf
                shaped = spectrum * (gain * _equaliser(rng, length, 3, top))
                dry += shaped
                sent += shaped * (rng.uniform(0.3, 1.3) * (0.4 if stem.dry else 1))
        if rng.random() < clean:
            yield np.asarray(fft.irfft(dry), np.float32)
            continue
        wet = 10 ** (rng.uniform(-27, 3) / 20) * _equaliser(rng, length, 2, rng.uniform(2e3, 8e3))
        samples = fft.irfft(dry + sent * wet * fft.rfft(_room(rng, length, beat)))
        if rng.random() < 0.55:
            samples = _compress(rng, samples)
        samples /= _loudness(samples)
        if rng.random() < 0.35:
            samples = np.tanh(samples * log_uniform(rng, 0.2, 1.2))
        if rng.random() < 0.5:
            hiss = band_noise(rng, 60000, log_uniform(rng, 60, 5000), rng.uniform(1.5, 5))
            samples += np.resize(hiss, length) * (
                _loudness(samples) * 10 ** rng.uniform(-2.8, -0.8)
            )
        if rng.random() < 0.05:  # a worn record
            samples[rng.integers(length, size=300)] += rng.laplace(0, 1, 300)
        yield np.asarray(samples, np.float32)
