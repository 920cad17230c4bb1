"""The partials of a phrase: frequencies, amplitudes and phases. Arrays are [time, partial]."""

from dataclasses import dataclass, replace

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, drift, ease, gain, log_uniform, pick, wander

NEPERS_PER_DB = np.log(10) / 20
# The centres and the bandwidths of a vowel's formants, in hertz.
FORMANTS = ((250, 900), (800, 2500), (2300, 3300), (3300, 4500))
BANDWIDTHS = ((50, 160), (70, 220), (100, 300), (150, 400))


@dataclass(frozen=True)
class Partials:
    """Multiples of the fundamental, with levels in decibels and phase offsets in cycles."""

    ratios: Floats
    decibels: Floats
    phases: Floats


def _vowels(rng: Rng, time: Floats, hertz: Floats) -> tuple[Floats, Floats]:
    """Pass the partials through moving resonances, whose phases give a voice its ringing pulses."""
    position = wander(rng, time, log_uniform(rng, 1, 14), len(FORMANTS))
    position = 0.5 + 0.5 * np.tanh(0.5 * position + rng.normal(0, 0.7, len(FORMANTS)))
    power, phase = np.ones_like(hertz), np.zeros_like(hertz)
    for i, (low, high) in enumerate(FORMANTS):
        centre = (low * (high / low) ** position[:, i : i + 1]).astype(np.float32)
        ratio = hertz / centre
        real, imaginary = 1 - ratio * ratio, ratio * (rng.uniform(*BANDWIDTHS[i]) / centre)
        power *= real * real + imaginary * imaginary
        phase -= np.arctan2(imaginary, real)
    # The formants above these four would hold up the top of the spectrum.
    higher_formants = rng.uniform(0.9, 1.8) * np.minimum(hertz / 1000, 5) ** 2
    higher_formants += 45 * np.log10(np.maximum(hertz / 5000, 1))
    return higher_formants - 10 * np.log10(power), phase / (2 * np.pi)


def _closures(rng: Rng, time: Floats, hertz: Floats) -> Floats:
    """Return the sudden loss of upper partials while the mouth is shut, as for an m or a b."""
    shut = ease(rng.uniform(2, 8) * (drift(rng, time, log_uniform(rng, 3, 12)) - 0.3))
    return np.asarray(-rng.uniform(8, 35) * shut[:, None] * ease((hertz - 250) / 600))


def _body(rng: Rng, hertz: Floats, family: str) -> Floats:
    """Return an instrument's fixed response: broad humps, and ripples that vibrato sweeps."""
    octaves = np.linspace(4, 14, 600)
    response = rng.uniform(0, 7) * wander(rng, octaves, rng.uniform(1, 4))[:, 0]
    ripple = rng.uniform(2, 7) if family == "bow" else rng.uniform(0, 2)
    response += ripple * wander(rng, octaves, rng.uniform(8, 24))[:, 0]
    knee = np.log2(log_uniform(rng, 500, 5000))
    response -= rng.uniform(0, 22) * np.logaddexp2(0, 3 * (octaves - knee)) / 3
    return np.interp(np.log2(hertz), octaves, response).astype(np.float32)


def _source(rng: Rng, orders: Floats, family: str) -> Floats:
    """Return the levels that follow a partial's number, whatever its frequency."""
    slopes = {"song": (3, 16), "wind": (-3, 12), "bow": (2, 8)}
    levels = -rng.uniform(*slopes.get(family, (0, 14))) * np.log2(orders)
    spread = 2.5 if family == "song" else 6
    if family != "synth" or rng.random() < 0.5:
        levels += rng.normal(0, rng.uniform(0, spread), len(orders))
    if family == "song":
        levels[0] += rng.uniform(-6, 8)  # from pressed to breathy
    elif family == "strike":
        levels += 20 * np.log10(abs(np.sin(np.pi * orders * rng.uniform(0.07, 0.3))) + 0.05)
    elif rng.random() < 0.07:  # nearly the octave above
        levels -= (orders % 2 == 1) * rng.uniform(8, 22)
    elif family != "bow" and rng.random() < 0.25:  # a clarinet, or a square wave
        reach = np.exp(-orders / log_uniform(rng, 5, 200))
        levels -= (orders % 2 == 0) * rng.uniform(15, 70 if family == "synth" else 40) * reach
    return np.asarray(levels)


def _count(rng: Rng, family: str, room: float) -> int:
    few = {"synth": 0.55, "wind": 0.1, "strike": 0.15, "bird": 1}.get(family, 0.02)
    if rng.random() < few:
        wanted = pick(rng, {1: 4, 2: 1, 3: 1, 4: 1, 6: 1.5, 10: 2})
    else:
        wanted = int(log_uniform(rng, 10 if family in {"synth", "song"} else 30, 80))
    return max(1, min(wanted, int(room)))


def draw_partials(
    rng: Rng, family: str, time: Floats, fundamental: Floats, loudness: Floats, top: float
) -> Partials:
    """Draw a timbre of `family`, with no partial that stays above `top` hertz."""
    count = _count(rng, family, top / fundamental.min())
    orders = np.arange(1, count + 1, dtype=np.float32)
    stiffness = log_uniform(rng, 1e-5, 1.2e-3) if family == "strike" else 0
    ratios = orders * np.sqrt((1 + stiffness * orders**2) / (1 + stiffness))
    if rng.random() < 0.15:
        ratios[1:] *= 1 + rng.normal(0, log_uniform(rng, 0.0003, 0.003), count - 1)
    hertz = fundamental.astype(np.float32)[:, None] * ratios
    decibels = np.zeros_like(hertz) + _source(rng, orders, family).astype(np.float32)
    phases = np.zeros_like(hertz) + rng.random(count, np.float32) * pick(rng, {0: 1, 0.2: 1, 1: 2})
    if family == "song":
        response, delay = _vowels(rng, time, hertz)
        decibels += pick(rng, {rng.uniform(0.6, 1): 1, rng.uniform(0.15, 0.6): 1}) * response
        phases += delay
    elif family != "synth" or rng.random() < 0.4:
        decibels += _body(rng, hertz, family)
    decibels -= decibels.max(axis=1, keepdims=True)
    if family == "song" and rng.random() < 0.5:
        decibels += _closures(rng, time, hertz)
    if family == "strike":
        decay = log_uniform(rng, 4, 70) * (1 + log_uniform(rng, 0.02, 0.5) * orders)
        decibels -= np.outer(time - time[0], decay * rng.uniform(0.7, 1.4, count))
    elif family != "synth":  # soft is dull
        softness = np.log10(np.maximum(loudness / (loudness.max() + 1e-9), gain(-40)))
        decibels += np.outer(rng.uniform(0, 7) * softness, np.log2(orders))
    if rng.random() < {"synth": 0, "song": 0.5}.get(
        family, 0.7
    ):  # beating strings, a section, an unsteady tone
        flutter = log_uniform(rng, 0.1, 1.5) * np.minimum(orders, 12) ** 0.5
        pace = log_uniform(rng, 3, 40)
        decibels += flutter * wander(rng, time, pace, count)
        phases += flutter * (NEPERS_PER_DB / (2 * np.pi)) * wander(rng, time, pace, count)
    return Partials(ratios, decibels, phases)


def weaken_lowest(rng: Rng, partials: Partials, *, solo: bool) -> Partials:
    """Take the fundamental down or away, if enough partials are left to imply it.

    In a chord it only goes down, or every fifth would suggest a voice an octave under it.
    """
    missing = pick(rng, {1: 8, 2: 2, 3: 1} if solo else {1: 8, 2: 1})
    if len(partials.ratios) < 2 * missing + 3:
        return partials
    decibels = partials.decibels.copy()
    decibels[:, :missing] -= rng.uniform(10, 90 if solo and rng.random() < 0.4 else 28)
    peak_before, peak = (d.max(axis=1, keepdims=True) for d in (partials.decibels, decibels))
    return replace(partials, decibels=decibels + peak_before - peak)


def plain_partials(rng: Rng, fundamental: Floats, top: float) -> Partials:
    """Draw a laboratory's tone: a run of exact partials, level or falling, from any low order."""
    room = max(1, int(top / fundamental.min()))
    lowest = pick(rng, {1: 6, 2: 3, 3: 2.5, 4: 1})
    count = pick(rng, {3: 0.5, 4: 1.5, 5: 2, 6: 1.5, 7: 1.5, 9: 2, 14: 1.5, 40: 2})
    if room < 2 * lowest + 1:
        lowest = 1
    orders = np.arange(lowest, min(lowest + count, room + 1), dtype=np.float32)
    levels = -pick(rng, {0: 2, 3: 0.5, 6: 2}) * np.log2(orders / lowest)
    if lowest == 1 and len(orders) > 4:  # nearly the octave above, or a square wave
        levels -= pick(rng, {0: 2, rng.uniform(8, 24): 2}) * (orders % 2)
        levels -= pick(rng, {0: 6, 80: not levels[0]}) * (1 - orders % 2)
    shape = (len(fundamental), len(orders))
    phases = rng.random(len(orders), np.float32) * rng.integers(2) + rng.integers(2) / 4
    return Partials(orders, np.broadcast_to(levels, shape), np.broadcast_to(phases, shape))
