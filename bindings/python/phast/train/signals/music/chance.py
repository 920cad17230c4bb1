"""The random choices that the composer makes."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from phast.train.scene import Floats

T = TypeVar("T")
Rng = np.random.Generator


def log_uniform(rng: Rng, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())


def one_of(rng: Rng, choices: Sequence[T]) -> T:
    """One of the choices, each as likely as another."""
    return choices[int(rng.random() * len(choices))]


def weighted(rng: Rng, weights: Mapping[T, float]) -> T:
    """One key, in proportion to its weight."""
    bounds = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(bounds, rng.random() * bounds[-1]))]


def smooth_noise(rng: Rng, at: Floats, spacing: float) -> Floats:
    """A curve of about unit size through new values `spacing` apart."""
    knots = np.arange(at.min() - spacing * rng.random(), at.max() + spacing, spacing)
    return np.asarray(np.interp(at, knots, rng.standard_normal(len(knots))))
