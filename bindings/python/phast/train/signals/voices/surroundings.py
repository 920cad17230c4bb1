"""All that has no pitch: noise, breaths, knocks and the room."""

import numpy as np

from phast.train.scene import Floats

from .chance import Rng, drift, gain, log_uniform, pick


def rms(samples: Floats) -> float:
    """Return the root mean square, which is never quite zero."""
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-20


def noise(rng: Rng, length: int, rate: float, slope: float, humps: float) -> Floats:
    """Return noise of unit power that tilts by `slope` dB an octave, with humps of `humps` dB."""
    size = 1 << (length - 1).bit_length()
    octaves = np.linspace(4, np.log2(rate / 2), 160)
    decibels = slope * octaves + humps * drift(rng, octaves, log_uniform(rng, 1, 7))
    hertz = np.linspace(0, rate / 2, size // 2 + 1)
    shape = np.interp(hertz, 2**octaves, 10 ** ((decibels - decibels.max()) / 20), left=0)
    spectrum = rng.standard_normal(2 * len(hertz), np.float32).view(np.complex64)
    samples = np.fft.irfft(spectrum * shape.astype(np.float32))[:length]
    return np.asarray(samples / rms(samples), np.float32)


def background(rng: Rng, length: int, rate: float) -> Floats:
    """Return noise of about unit power: white, coloured or rumbling, and steady or swelling."""
    if rng.random() < 0.35:
        samples: Floats = rng.standard_normal(length, np.float32)
    else:
        samples = noise(rng, length, rate, rng.uniform(-8, 2), rng.uniform(0, 7))
    if rng.random() < 0.3:
        coarse = np.linspace(0, length / rate, 100)
        swell = 10 ** (rng.uniform(1, 8) * drift(rng, coarse, log_uniform(rng, 1, 12)) / 20)
        samples *= np.interp(np.arange(length) / rate, coarse, swell / rms(swell))
    return samples


def burst(rng: Rng, rate: float, kind: str, seconds: float) -> Floats:
    """Return a hiss, a breath, a knock or a click, whose peak power is about 1."""
    length = max(8, int(seconds * rate))
    x = np.linspace(0, 1, length, dtype=np.float32)
    if kind == "click":
        return np.asarray(4 * rng.standard_normal(rng.integers(1, 12), np.float32))
    if kind == "knock":
        return noise(rng, length, rate, rng.uniform(-10, 0), 7) * np.exp(-7 * x) * (1 - x)
    slope, humps = (rng.uniform(1, 9), 4) if kind == "hiss" else (rng.uniform(-4, 1), 9)
    return np.asarray(noise(rng, length, rate, slope, humps) * (4 * x * (1 - x)))


def add_at(samples: Floats, sound: Floats, index: int) -> None:
    """Add as much of `sound` as fits, from `index` on."""
    first, last = max(index, 0), min(index + len(sound), len(samples))
    if first < last:
        samples[first:last] += sound[first - index : last - index]


def add_mishaps(rng: Rng, samples: Floats, rate: float, level: float) -> None:
    """Add a few bursts at any time."""
    for _ in range(rng.integers(1, 6)):
        kind = pick(rng, {"click": 1, "knock": 2, "hiss": 1, "breath": 1})
        sound = burst(rng, rate, kind, log_uniform(rng, 0.03, 0.4))
        add_at(samples, sound * level * gain(rng.uniform(-25, 6)), int(rng.integers(len(samples))))


def reverberate(rng: Rng, samples: Floats, rate: float) -> Floats:
    """Return the sound in a room, at the same power.

    The convolution is circular, so the scene opens on the echo of notes that it does not hold.
    """
    time = np.arange(len(samples), dtype=np.float32) / np.float32(rate)
    decay_time = log_uniform(rng, 0.15, 2.2)
    response = rng.standard_normal(len(samples), np.float32) * np.exp(-6.9 * time / decay_time)
    response[time < rng.uniform(0.003, 0.03)] = 0
    response /= np.linalg.norm(response)
    early = (rng.uniform(0.001, 0.03, 5) * rate).astype(int)
    response[early] += rng.normal(0, rng.uniform(0, 0.5), len(early))
    response *= gain(rng.uniform(-22, 1))
    response[0] = 1
    response /= np.linalg.norm(response)
    return np.fft.irfft(np.fft.rfft(samples) * np.fft.rfft(response), len(samples))
