"""A band and a stretch of time, on which components are played.

The network sees only pixels, so time here is in frames, frequency is in cycles a frame, and a
place in the band is a row.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phast.train.scene import Floats, Line

ROWS_PER_OCTAVE = 96
ROWS = 224


def chance(rng: np.random.Generator, share: float) -> bool:
    return rng.random() < share


def wander(rng: np.random.Generator, count: int, step: float) -> Floats:
    """A cubic B-spline with random knots `step` apart, mostly within -1 to 1."""
    place = np.arange(count) / step + rng.random()
    knot, x = place.astype(int), place % 1
    heights = rng.uniform(-1.5, 1.5, knot[-1] + 4)
    weights = ((1 - x) ** 3, 4 - 3 * x * x * (2 - x), 4 - 3 * (1 - x) ** 2 * (1 + x), x**3)
    curve: Floats = np.sum([w * heights[knot + i] for i, w in enumerate(weights)], axis=0) / 6
    return curve


@dataclass
class Stage:
    """The band, and what has been played on it."""

    rng: np.random.Generator
    lowest: float
    row_step: float  # of evenly spaced rows; 0 if they are logarithmic
    frames: int
    frame_length: int
    range_db: float  # over which the components' levels spread
    broken: float  # the share of components that do not last the whole scene
    lines: list[Line] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.samples = np.zeros((self.frames, self.frame_length), np.float32)
        self.highest = min(self.cycles(ROWS + 50), 0.495 * self.frame_length)
        self.deepest = min(self.lowest / 4, 4 * self.row_step) if self.row_step else 0

    def cycles(self, row: Any) -> Any:
        """The frequency of a row, or of an array of them."""
        if self.row_step:
            return self.lowest + row * self.row_step
        return self.lowest * 2 ** (row / ROWS_PER_OCTAVE)

    def row(self, cycles: Any) -> Any:
        """The inverse."""
        if self.row_step:
            return (cycles - self.lowest) / self.row_step
        return ROWS_PER_OCTAVE * np.log2(cycles / self.lowest)

    def width(self, row: Any) -> Any:
        """The isotropic kernel's, in pixels."""
        spacing = self.cycles(row + 0.5) - self.cycles(row - 0.5)
        return (2 * math.pi * spacing) ** -0.5

    def level(self) -> float:
        return float(10 ** (-self.range_db * self.rng.random() / 20))

    def play(
        self, start: int, frequency: Floats, amplitude: Floats, rough: Floats | None = None
    ) -> None:
        """Adds a component, given at each frame from `start`. `rough` turns are not labelled."""
        frequency, amplitude = (k[: self.frames + 1 - start] for k in (frequency, amplitude))
        amplitude = amplitude * np.clip((1 - frequency / self.highest) * 100, 0, 1)
        if self.deepest:
            amplitude *= np.clip(frequency / self.deepest - 1, 0, 1)
        if len(amplitude) < 2 or not amplitude.any():
            return
        self.lines.append(
            Line(start + np.arange(len(frequency), dtype=float), frequency, amplitude)
        )
        if rough is not None:
            frequency = frequency + rough
        steps = (frequency[1:] + frequency[:-1]) / 2
        turns = (np.cumsum(steps) - steps + self.rng.random()) % 1
        within = np.arange(self.frame_length, dtype=np.float32) / self.frame_length
        powers = np.stack([np.ones_like(within), within, within**2])
        phase = 2 * np.pi * np.stack([turns, frequency[:-1], np.diff(frequency) / 2], 1)
        envelope = np.stack([amplitude[:-1], np.diff(amplitude)], 1).astype(np.float32) @ powers[:2]
        self.samples[start : start + len(steps)] += envelope * np.cos(
            phase.astype(np.float32) @ powers
        )
