"""The random numbers and curves that the generators draw on."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from phast.train.scene import Floats

T = TypeVar("T")
Rng = np.random.Generator


def log_uniform(rng: Rng, low: float, high: float) -> float:
    """Return a number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())


def one_of(rng: Rng, choices: Sequence[T]) -> T:
    """Return one of the choices, each as likely as another."""
    return choices[int(rng.random() * len(choices))]


def pick(rng: Rng, weights: Mapping[T, float]) -> T:
    """Return one key, in proportion to its weight."""
    bounds = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(bounds, rng.random() * bounds[-1]))]


def gain(decibels: float) -> float:
    """Return the ratio of amplitudes."""
    return float(10 ** (decibels / 20))


def ease(x: Floats) -> Floats:
    """Rise smoothly from 0 at x = 0 to 1 at x = 1."""
    x = np.clip(x, 0, 1)
    return np.asarray(x * x * (3 - 2 * x))


def wander(rng: Rng, time: Floats, pace: float, curves: int = 1) -> Floats:
    """Return smooth noise, [time, curve], of about unit size, with `pace` new values a second."""
    position = (time - time[0]) * pace + rng.random()
    index = position.astype(np.intp)
    knots = rng.standard_normal((index[-1] + 4, curves), np.float32)
    x = (position - index).astype(np.float32)[:, None]
    quadratic_spline = (
        (1 - x) ** 2 * knots[index] + (1 + 2 * x * (1 - x)) * knots[index + 1]
    ) + x**2 * knots[index + 2]
    return np.asarray(0.67 * quadratic_spline)


def drift(rng: Rng, time: Floats, pace: float) -> Floats:
    """Return one curve of `wander`."""
    return wander(rng, time, pace)[:, 0]


def smooth_noise(rng: Rng, at: Floats, spacing: float) -> Floats:
    """Return a curve of about unit size through new values `spacing` apart."""
    knots = np.arange(at.min() - spacing * rng.random(), at.max() + spacing, spacing)
    return np.asarray(np.interp(at, knots, rng.standard_normal(len(knots))))
