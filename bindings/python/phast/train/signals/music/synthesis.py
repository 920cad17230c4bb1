"""The sounds that no font has: drum machines, plain tones, and a voice with words."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, log_uniform, one_of, smooth_noise

from .sampler import Note

RATE = 16000
HOP = 128  # of the voice's filter
VOWELS = (  # the first three formants, in hertz
    (730, 1100, 2450), (530, 1850, 2500), (290, 2250, 3000), (570, 850, 2400), (320, 870, 2250),
    (660, 1700, 2400), (490, 1350, 1700), (400, 2000, 2550),
)  # fmt: skip


def hertz(key: float | Floats) -> Floats:
    """The frequency of a MIDI key."""
    return np.asarray(440 * 2 ** ((key - 69) / 12))


def clock(seconds: float) -> Floats:
    """The time of each sample."""
    return np.arange(max(1, int(seconds * RATE)), dtype=np.float32) / np.float32(RATE)


def add_at(samples: Floats, sound: Floats, seconds: float) -> None:
    """Adds as much of a sound as fits."""
    index = round(seconds * RATE)
    first, last = max(index, 0), min(index + len(sound), len(samples))
    if first < last:
        samples[first:last] += sound[first - index : last - index]


def band_noise(rng: Rng, length: int, centre: float, octaves: float) -> Floats:
    """Noise of unit power in a band."""
    size = 1 << length.bit_length()
    distance = np.log2(np.linspace(1, RATE / 2, size // 2 + 1, dtype=np.float32) / centre) / octaves
    spectrum = rng.standard_normal(size + 2, np.float32).view(np.complex64)
    noise = fft.irfft(spectrum / (1 + distance**4))
    return np.asarray(noise[:length] / noise.std(), np.float32)


def hit(rng: Rng, pitch: float, ring: float, hiss: float, noisy: float) -> Floats:
    """A falling sine of this pitch and a burst of noise about `hiss`, dying in `ring` seconds."""
    time = clock(min(1.5, 6 * ring))
    glide = 1 + rng.uniform(0, 3) * np.exp(-time / log_uniform(rng, 0.004, 0.03)) * (pitch < 300)
    body = np.sin(2 * np.pi * pitch / RATE * np.cumsum(glide)) * np.exp(-time / ring)
    noise = band_noise(rng, len(time), hiss, rng.uniform(0.7, 2.5))
    noise *= np.exp(-time / (ring if noisy > 0.3 else 0.008))
    return np.asarray((1 - noisy) * body + noisy * noise, np.float32)


def tones(rng: Rng, notes: Sequence[Note], seconds: float, gated: float = 0.4) -> Floats:
    """Notes of a few partials, which are plucked, or with this chance switched on and off."""
    count = one_of(rng, (1, 2, 3, 4, 6, 10))
    partials = np.arange(1.0, count + 1) ** -rng.uniform(0.5, 2.5)
    decay = np.inf if rng.random() < gated else log_uniform(rng, 0.05, 1)
    edge, tuning = log_uniform(rng, 0.001, 0.02), rng.uniform(-0.3, 0.3)
    time, waves = clock(3), {}
    samples = np.zeros(round(seconds * RATE), np.float32)
    for start, end, key, velocity in notes:
        if key not in waves:
            pitch = float(hertz(key + tuning))
            heard = [(n, level) for n, level in enumerate(partials, 1) if n * pitch < RATE / 2]
            wave = sum(float(a) * np.sin(2 * np.pi * n * pitch * time) for n, a in heard)
            waves[key] = wave * np.exp(-time / decay) * np.minimum(1, time / edge)
        length = min(len(time), max(16, int((end - start) * RATE)))
        release = np.minimum(1, time[length - 1 :: -1] / edge)
        add_at(samples, waves[key][:length] * release * (velocity / 127) ** 2, start)
    return samples


def _smooth(values: Floats, frames: float) -> Floats:
    window = np.hanning(2 * int(frames) + 3)
    padded = np.pad(values, len(window) // 2, mode="edge")
    return np.convolve(padded, window / window.sum(), "valid")


def _resonances(rng: Rng) -> Floats:
    """A spectrum for each vowel, on the filter's bins."""
    bins = np.linspace(0, RATE / 2, HOP + 1)
    formants = np.column_stack((VOWELS, np.full(len(VOWELS), 3500))) * rng.uniform(0.9, 1.25)
    peaks = 1 / (1 + ((bins - formants[..., None]) / (60 + 0.04 * formants[..., None])) ** 2)
    heights = np.array([1, 1.2, 1.2, 1]) * rng.lognormal(0, 0.4, 4)
    return np.asarray((peaks * heights[:, None]).sum(1) + 0.05 + 0.3 / (1 + bins / 300), np.float32)


def _filter(source: Floats, spectra: Floats) -> Floats:
    """Filters each hop of the source by its own spectrum."""
    halves = np.pad(source, (HOP // 2, HOP // 2)).reshape(-1, HOP)
    frames = np.concatenate((halves[:-1], halves[1:]), 1)
    window = np.sin(np.pi * (np.arange(2 * HOP, dtype=np.float32) + 0.5) / (2 * HOP))
    frames = fft.irfft(fft.rfft(frames * window) * spectra) * window
    halves = np.pad(frames[:, :HOP], ((0, 1), (0, 0))) + np.pad(frames[:, HOP:], ((1, 0), (0, 0)))
    return np.asarray(halves.ravel()[HOP // 2 : -HOP // 2], np.float32)


def voice(rng: Rng, notes: Sequence[Note], seconds: float, manner: str) -> Floats:
    """One line, which is sung, spoken, or slurred as on a bowed or blown instrument."""
    frames = round(seconds * RATE) // HOP
    time = (np.arange(frames) + 0.5) * HOP / RATE
    starts, ends, keys, velocities = np.array(sorted(notes), float).T
    note = np.maximum(np.searchsorted(starts, time) - 1, 0)
    age, spoken = time - starts[note], manner == "spoken"
    level = (age > 0) * (time < ends[note]) * (velocities[note] / 100) ** 2
    level *= np.exp(0.25 * smooth_noise(rng, time, 0.3) - np.maximum(age, 0) * rng.uniform(0, 0.8))
    # A consonant comes ahead of the beat, so that the vowel falls on it.
    coming = np.minimum(np.searchsorted(starts, time), len(starts) - 1)
    worded = rng.random(len(starts)) < (0.3 if manner == "slurred" else 0.75)
    lead = rng.uniform(0.025, 0.1, len(starts)) * worded * (0.4 if manner == "slurred" else 1)
    closed = (starts[coming] - time < lead[coming]) & (starts[coming] > time)
    level *= np.where(closed, rng.uniform(0, 0.4, len(starts))[coming], 1)
    level = _smooth(level, rng.uniform(1, 3 if spoken else 7))

    slide = rng.normal(0, 12, len(starts))[note] * np.minimum(abs(age), 0.3) * spoken
    scoop = rng.exponential(0.7, len(starts))[note] * np.exp(-abs(age) / 0.07) * (manner == "sung")
    pitch = _smooth(keys[note] + slide - scoop, rng.uniform(1, 4 if manner == "slurred" else 10))
    vibrato = np.sin(2 * np.pi * rng.uniform(4.8, 6.8) * time + smooth_noise(rng, time, 0.5))
    pitch += vibrato * np.clip(age / 0.35, 0, 1) * log_uniform(rng, 0.05, 0.8)
    pitch += 0.12 * smooth_noise(rng, time, 0.1)

    cycles = np.cumsum(np.repeat(hertz(pitch) / RATE, HOP))
    source = (cycles - np.floor(cycles)).astype(np.float32) - 0.5
    source += log_uniform(rng, 0.005, 0.15) * (rng.random(len(source), np.float32) - 0.5)
    vowels = rng.integers(len(VOWELS), size=len(starts)) * (manner != "slurred")
    spectra = _resonances(rng)[vowels[note]] * level[:, None].astype(np.float32)
    spectra[1:-1] = (spectra[:-2] + spectra[1:-1] + spectra[2:]) / 3
    samples = _filter(source, spectra)
    if manner != "slurred":
        loudness = float(samples.std()) * log_uniform(rng, 0.15, 0.9)
        hisses = [band_noise(rng, RATE // 8, centre, 0.7) for centre in (1500, 3200, 5500, 6500)]
        for start, length in zip(starts, lead, strict=True):
            if length and rng.random() < 0.55:
                window = np.hanning(int(length * RATE)) * loudness * rng.random()
                add_at(samples, one_of(rng, hisses)[: len(window)] * window, start - length)
    return samples
