"""Sounds that nobody would tap to: noise, speech, held tones, calls, and knocks at random."""

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, log_uniform, one_of, smooth_noise

from .sampler import Note, Part, Sampler
from .synthesis import RATE, add_at, band_noise, clock, hit, tones, voice


def _noise(rng: Rng, _: Sampler, seconds: float) -> Floats:
    time = clock(seconds)
    if rng.random() < 0.3:
        return rng.standard_normal(len(time), np.float32)
    noise = band_noise(rng, len(time), log_uniform(rng, 60, 6000), log_uniform(rng, 0.3, 6))
    swell = one_of(rng, (0, 0.2, 0.8)) * smooth_noise(rng, time, log_uniform(rng, 0.1, 4))
    return np.asarray(noise * np.exp(swell), np.float32)


def _speech(rng: Rng, _: Sampler, seconds: float) -> Floats:
    notes, time = [], rng.uniform(0, 2)
    key, syllable = rng.uniform(42, 60), rng.uniform(0.15, 0.26)
    while time < seconds:
        for n in range(rng.integers(2, 18)):
            stressed = rng.random() < 0.35
            length = syllable * rng.lognormal(0.3 * stressed - 0.15, 0.35)
            pitch = round(key + 2 * stressed - 0.25 * n + rng.normal(0, 1.2))
            notes.append(Note(time, time + length, pitch, int(rng.uniform(60, 90)) + 25 * stressed))
            time += length
        time += log_uniform(rng, 0.1, 1.3)
    return voice(rng, notes, seconds, "spoken")


def _held(rng: Rng, sampler: Sampler, seconds: float) -> Floats:
    notes, time, key = [], rng.uniform(0, 2), int(rng.integers(40, 85))
    chord = (0, 7, 4)[: one_of(rng, (1, 1, 2, 3))]
    while time < seconds:
        length = log_uniform(rng, 2, 40)
        notes += [Note(time, time + length, key + step, 90) for step in chord]
        time += length + one_of(rng, (0, rng.exponential(1)))
        key += int(rng.integers(-4, 5))
    if len(chord) == 1 and rng.random() < 0.4:
        return voice(rng, notes, seconds, one_of(rng, ("sung", "slurred")))
    return sampler.play(Part(int(rng.integers(104)), notes), seconds)


def _tone(rng: Rng, _: Sampler, seconds: float) -> Floats:
    """A hum, a sweep or a tone with vibrato."""
    time = clock(seconds).astype(float)
    octaves = one_of(rng, (0, 0, 0.1, 0.7)) * smooth_noise(rng, time, log_uniform(rng, 1, 20))
    depth = one_of(rng, (0, log_uniform(rng, 0.005, 0.08)))
    octaves += depth * np.sin(2 * np.pi * rng.uniform(4, 8) * time)
    phase = 2 * np.pi * np.cumsum(log_uniform(rng, 50, 2500) * 2**octaves) / RATE
    wave = np.sin((phase % (2 * np.pi)).astype(np.float32))
    return np.asarray(np.tanh(3 * wave + 1) - 0.3 if rng.random() < 0.4 else wave, np.float32)


def _random_events(rng: Rng, _: Sampler, seconds: float) -> Floats:
    """Rain, applause, knocks or wind chimes."""
    times = rng.uniform(0, seconds, 1 + int(seconds * log_uniform(rng, 0.03, 25)))
    if rng.random() < 0.25:
        keys = rng.integers(55, 100, 6)
        notes = [Note(t, t + 0.3, int(rng.choice(keys)), int(rng.integers(60, 120))) for t in times]
        return tones(rng, notes, seconds)
    sounds = [
        hit(rng, log_uniform(rng, 60, 4000), log_uniform(rng, 0.001, 0.06), 2000, noisy)
        for noisy in [one_of(rng, (0, 0.5, 1))] * one_of(rng, (1, 4))
    ]
    samples, uneven = np.zeros(round(seconds * RATE), np.float32), one_of(rng, (0, 0.4, 0.9))
    for time in times:
        add_at(samples, one_of(rng, sounds) * rng.lognormal(0, uneven), time)
    return samples


def play(rng: Rng, sampler: Sampler, seconds: float) -> Floats:
    """One such sound."""
    kinds = (_noise, _speech, _speech, _speech, _held, _tone, _random_events, _random_events)
    return one_of(rng, kinds)(rng, sampler, seconds)
