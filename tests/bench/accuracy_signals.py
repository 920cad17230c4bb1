"""Signals whose components are known exactly: the paper's two, and random ones."""

from typing import NamedTuple

import numpy as np

RATE = 44100


class Component(NamedTuple):
    """It sounds as amplitude * cos(phase), at the samples from `first` on."""

    first: int
    hertz: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray

    @property
    def time(self):
        return (self.first + np.arange(len(self.hertz))) / RATE

    def sound(self, length):
        wave = self.amplitude * np.cos(self.phase)
        return np.pad(wave, (self.first, length - self.first - len(wave)))


def swinging_sine(length, centre, rise, swing, delay=0.0, phase=0.0):
    """A sine at centre + rise t / T + swing sin(2 pi t) hertz, with t counted from `delay`."""
    t, slope = np.arange(length) / RATE - delay, rise * RATE / (length - 1)
    radians = np.pi * t * (2 * centre + slope * t) + swing * (1 - np.cos(2 * np.pi * t)) + phase
    hertz = centre + slope * t + swing * np.sin(2 * np.pi * t)
    return Component(0, hertz, np.ones(length), radians - np.pi / 2)


def x1():
    low = [(175.5, 45, 90, 0), (139.5, 45, 90, 0), (292.5, 45, 0, 0), (22.5, 45, 0, 0)]
    high = [(570, 0, 210, 1 / 16), (570, 0, -210, 1 / 16), (381, 378, 0, 1 / 16)]
    return [swinging_sine(153600, *law, 5 * np.pi * i / 7) for i, law in enumerate(low + high)]


def x2():
    low = [(127.5, 75, 75), (97.5, 75, 75), (225, 75, 0), (15, 60, 0)]
    high = [(600, 0, 300), (600, 0, -300), (300, 600, 0)]
    return [swinging_sine(154624, *law) for law in low + high]


def tangle(rng, count=6, length=150000):
    """Curves that wander across each other, up to 10 dB apart. Every third has a shorter life."""

    def drift(t, fastest):
        rates, phases = rng.uniform(0.1, fastest, (3, 1)), rng.uniform(size=(3, 1))
        return np.sin(2 * np.pi * (rates * t + phases)).mean(0)

    components = []
    for i in range(count):
        first, cut = rng.integers(length // 3, size=2) if i % 3 == 2 else (0, 0)
        t = np.arange(first, length - cut) / RATE
        hertz = rng.uniform(120, 660) * 2 ** (rng.uniform(0.1, 0.6) * drift(t, 1.5))
        amplitude = 10 ** (rng.uniform(-0.5, 0) + 0.15 * drift(t, 1))
        phase = 2 * np.pi * (rng.uniform() + (np.cumsum(hertz) - hertz / 2) / RATE)
        components.append(Component(int(first), hertz, amplitude, phase))
    return components


def total_sound(components):
    length = max(one.first + len(one.hertz) for one in components)
    return sum(one.sound(length) for one in components)


def in_noise(x, snr_db, rng):
    """White Gaussian noise up to half the rate, relative to the whole signal's power."""
    return x + rng.standard_normal(len(x)) * np.sqrt(np.mean(x**2)) * 10 ** (-snr_db / 20)
