"""Components that come and go: calls, sweeps, struck modes, keyed tones and clicks."""

import itertools
import math

import numpy as np

from phast.train.scene import Line
from phast.train.signals.chance import log_uniform

from .stage import ROWS, Stage, chance, wander


def call(stage: Stage) -> None:
    """A short, bent sweep, as of a bat, a bird or a collapse, perhaps trilled or with an octave."""
    rng, centre = stage.rng, stage.rng.uniform(20, ROWS - 20)
    width = stage.width(centre)
    length = int(min(log_uniform(rng, 4 * width + 8, 14 * width + 50), stage.frames - 1))
    share, bend = np.linspace(0, 1, length + 1), rng.uniform(0.1, 4.5)
    swept = np.expm1(bend * share) / math.expm1(bend)
    if chance(rng, 0.3):  # it levels off
        swept = np.tanh(2 * swept)
    rows = centre + (swept - 0.4) * log_uniform(rng, 40, 260) * rng.choice((-1, 1))
    if chance(rng, 0.25):
        rows += wander(rng, length + 1, 2 * width + rng.uniform(1.5, 6)) * rng.uniform(4, 25)
    envelope = abs(np.sin(np.pi * share ** log_uniform(rng, 0.5, 3))) ** rng.uniform(0.3, 1.2)
    if chance(rng, 0.5):
        rows, envelope = rows[::-1], envelope[::-1]
    start, level = int(rng.integers(stage.frames - length)), stage.level()
    frequency = stage.cycles(rows)
    stage.play(start, frequency, level * envelope)
    if chance(rng, 0.25):
        stage.play(start, 2 * frequency, level * envelope * log_uniform(rng, 0.1, 1.5))


def sweeps(stage: Stage) -> None:
    """A train of steep sweeps, as of a radar, a bat or a pulse that a medium has dispersed."""
    rng, span = stage.rng, log_uniform(stage.rng, 80, 400)
    length = int(np.clip(span / log_uniform(rng, 2, 50), 5, stage.frames / 3))
    share, bend = np.linspace(0, 1, length + 1), rng.uniform(-2.5, 2.5)
    rows = rng.uniform(60, ROWS - 60) + span * (np.expm1(bend * share) / math.expm1(bend) - 0.5)
    rows, envelope = (
        rows[:: rng.choice((-1, 1))],
        np.sin(np.pi * share).clip(0) ** rng.uniform(0, 1),
    )
    period = length * chance(rng, 0.8) + (stage.width(ROWS / 4) + 1) * log_uniform(rng, 3, 40)
    level, jitter = stage.level() * log_uniform(rng, 1, 3), rng.uniform(0, 0.3) * chance(rng, 0.5)
    for start in np.arange(rng.uniform(0, min(period, stage.frames / 2)), stage.frames, period):
        late = int(start + jitter * period * rng.random())
        if late < stage.frames:
            stage.play(late, stage.cycles(rows), level * envelope * math.exp(jitter * rng.normal()))


def modes(stage: Stage) -> None:
    """A body that is struck again and again, and rings at a few frequencies."""
    rng, width = stage.rng, stage.width(ROWS / 2)
    decay = (width + 1) * log_uniform(rng, 2, 60)
    gaps = (3 * width + 6 + decay * log_uniform(rng, 1, 6)) * rng.uniform(0.7, 1.5, 12)
    strikes = (np.cumsum(gaps) - gaps[0] + rng.uniform(0, stage.frames / 2)).astype(int)
    for row in rng.uniform(-10, ROWS + 10, rng.integers(1, max(3, int(25 / width)))):
        level, own = stage.level() * 1.5, max(decay * log_uniform(rng, 0.4, 2), stage.width(row))
        sag = rng.uniform(-10, 30) * chance(rng, 0.1)  # a drum starts sharp
        for start, end in itertools.pairwise([*strikes[strikes < stage.frames], stage.frames]):
            envelope = np.exp(-np.arange(min(end - start, int(9 * own)) + 1) / own)
            stage.play(start, stage.cycles(row + sag * envelope), level * envelope)


def keyed(stage: Stage) -> None:
    """A tone that is switched on and off, between frequencies or between phases."""
    rng, centre = stage.rng, stage.rng.uniform(20, ROWS - 20)
    width, level, style = stage.width(centre), stage.level(), rng.random()
    symbol = int(log_uniform(rng, 3 * width + 4, 12 * width + 40))
    tones = centre + (width + 1) * log_uniform(rng, 1.5, 12) * np.arange(
        rng.choice((1, 2, 2, 4, 8))
    )
    start, gap = int(rng.integers(symbol)), symbol * (style < 0.45)
    edge = log_uniform(rng, 0.5, symbol / 4) if gap else 0.5
    while start < stage.frames:
        time = np.arange(symbol * rng.choice((1, 1, 2, 3)) + 1)
        envelope = np.minimum(1, (np.minimum(time, time[::-1]) + 0.5) / edge)
        stage.play(start, stage.cycles(np.full(len(time), rng.choice(tones))), level * envelope)
        start += len(time) - 1 + int(gap * rng.choice((0.5, 1, 1, 3)))


def clicks(stage: Stage) -> None:
    """An impulse is a vertical line, as high as the isotropic member reads it."""
    rng, length = stage.rng, stage.frame_length
    rows = np.linspace(
        stage.row(max(stage.cycles(-30), stage.lowest / 4)), stage.row(stage.highest), 40
    )
    per_height = 2 / (math.sqrt(2 * math.pi) * length * stage.width(rows))
    samples = rng.integers(stage.samples.size, size=rng.integers(1, 5))
    if chance(rng, 0.3):
        period = length * (stage.width(0) + 1) * log_uniform(rng, 4, 30)
        samples = np.arange(samples[0] % period, stage.samples.size, period).astype(int)
    usual = stage.level() * log_uniform(rng, 0.1, 2) / per_height[20]
    for sample in samples:
        height = usual * log_uniform(rng, 0.5, 1.5)
        stage.samples.flat[sample] += height * rng.choice((-1, 1))
        stage.lines.append(
            Line(np.full(40, sample / length), stage.cycles(rows), height * per_height)
        )
