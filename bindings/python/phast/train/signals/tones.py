"""The tonal model's scenes: glides, notes, calls, stacks of partials and clicks, in noise.

The network sees only frequency times time scale, so time here is in frames, frequency is in
cycles a frame, and a place in the band is a row.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from phast.train.scene import Floats, Line, Scene

ROWS_PER_OCTAVE = 96
ROWS = 224
FRAME_LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _chance(rng: np.random.Generator, share: float) -> bool:
    return rng.random() < share


def _wander(rng: np.random.Generator, count: int, step: float) -> Floats:
    """A cubic B-spline with random knots `step` apart, mostly within -1 to 1."""
    place = np.arange(count) / step + rng.random()
    knot, x = place.astype(int), place % 1
    heights = rng.uniform(-1.5, 1.5, knot[-1] + 4)
    weights = ((1 - x) ** 3, 4 - 3 * x * x * (2 - x), 4 - 3 * (1 - x) ** 2 * (1 + x), x**3)
    curve: Floats = np.sum([w * heights[knot + i] for i, w in enumerate(weights)], axis=0) / 6
    return curve


@dataclass
class _Stage:
    """A band and a stretch of time, and what has been played on it."""

    rng: np.random.Generator
    lowest: float
    frames: int
    frame_length: int
    range_db: float  # over which the components' levels spread
    broken: float  # the share of components that do not last the whole scene
    lines: list[Line] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.samples = np.zeros((self.frames, self.frame_length), np.float32)
        self.highest = min(self.cycles(ROWS + 50), 0.49 * self.frame_length)

    def cycles(self, row: float) -> float:
        return float(self.lowest * 2 ** (row / ROWS_PER_OCTAVE))

    def width(self, row: float) -> float:
        """The isotropic kernel's, in pixels."""
        return 4.69 / math.sqrt(self.cycles(row))

    def level(self) -> float:
        return float(10 ** (-self.range_db * self.rng.random() / 20))

    def play(self, start: int, frequency: Floats, amplitude: Floats, rough: Floats | None) -> None:
        """Adds a component, given at each frame from `start`. `rough` turns are not labelled."""
        amplitude = amplitude * np.clip((1 - frequency / self.highest) * 50, 0, 1)
        if not amplitude.any():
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


def _course(stage: _Stage, width: float) -> Floats:
    """Rows about 0 at each frame: steady, a glide, a swing or a sweep, perhaps with vibrato."""
    rng, count = stage.rng, stage.frames + 1
    time, style = np.arange(count) - count * rng.random(), rng.random()
    step = max(width, 2.5) * _log_uniform(rng, 4, 30)
    slope = rng.uniform(0, 1.8) ** 2 if _chance(rng, 0.7) else _log_uniform(rng, 0.05, 1)
    reach = min(slope * step, rng.uniform(60, 150))
    if style < 0.1:
        rows = _wander(rng, count, step) * rng.uniform(0, 0.5)
    elif style < 0.65:
        rows = _wander(rng, count, step) * reach
    elif style < 0.85:  # a swing that is even in hertz, and so sharper at its foot
        swing = min(reach / 190, 0.75) * np.sin(time * np.pi / (1.5 * step))
        rows = ROWS_PER_OCTAVE * np.log2(1 + swing)
    else:
        sweep = _log_uniform(rng, 0.05, 7) * rng.choice((-1, 1))
        rows = np.clip(sweep * time, -300, 300) + _wander(rng, count, 3 * step) * reach / 3
    if _chance(rng, 0.12):
        period = max(5 * width, _log_uniform(rng, 16, 90))
        rows = rows + _log_uniform(rng, 0.5, 10) * np.sin(2 * np.pi * time / period)
    return rows


def _notes(stage: _Stage, width: float) -> list[tuple[int, Floats]]:
    """When one voice sounds: each note's first frame and its envelope."""
    rng, frames = stage.rng, stage.frames
    spans = [(0, frames)]
    if _chance(rng, stage.broken):
        spans, start = [], 0 if _chance(rng, 0.4) else int(rng.integers(frames * 3 // 4))
        longest = frames if _chance(rng, 0.5) else frames / 3
        while start < frames - 4 * width - 6:
            end = min(frames, start + int(_log_uniform(rng, 4 * width + 6, 4 * width + longest)))
            spans.append((start, end))
            start = end + int(_log_uniform(rng, 2, 2 * frames))
    notes = []
    for start, end in spans:
        time = np.arange(end - start + 1)
        envelope = np.exp(
            _wander(rng, len(time), (width + 2) * _log_uniform(rng, 4, 50))
            * rng.uniform(0, 0.8) ** 2
        )
        if _chance(rng, 0.25 * stage.broken + 0.05):
            envelope *= np.exp(-time / _log_uniform(rng, 3 * width + 6, 300 + 10 * width))
        for since in (time, time[::-1]):
            if _chance(rng, 0.6):
                envelope *= np.sin(np.pi / 2 * np.minimum(1, since / _log_uniform(rng, 1, 30)))
        notes.append((start, envelope))
    return notes


def _roughness(stage: _Stage, count: int, width: float, turns: float) -> Floats | None:
    """The unlabelled wobble of phase that a room or a breath gives a real partial."""
    if not turns:
        return None
    wobble: Floats = turns * np.diff(
        _wander(stage.rng, count + 1, (width + 1) * stage.rng.uniform(2, 6))
    )
    return wobble


def _companion(stage: _Stage, rows: Floats) -> Floats:
    """A course beside another, a fixed way off in rows or in hertz."""
    rng, middle = stage.rng, float(np.median(rows.clip(0, ROWS)))
    slant = math.hypot(1, min(2.0, float(np.median(abs(np.diff(rows))))))
    gap = (stage.width(middle) + 1) * slant * _log_uniform(rng, 1.3, 6)
    if _chance(rng, 0.5):
        return rows + gap
    offset = 2 ** ((middle + gap) / ROWS_PER_OCTAVE) - 2 ** (middle / ROWS_PER_OCTAVE)
    beside: Floats = ROWS_PER_OCTAVE * np.log2(2 ** (rows / ROWS_PER_OCTAVE) + offset)
    return beside


def _glides(stage: _Stage, count: int) -> None:
    rng, rows, level = stage.rng, None, 1.0
    for _ in range(count):
        if rows is not None and _chance(rng, 0.36):
            rows = _companion(stage, rows)
            width = stage.width(float(np.median(rows.clip(0, ROWS))))
            # Equal neighbours beat the deepest, and are the hardest to part.
            level = level * rng.uniform(0.85, 1.15) if _chance(rng, 0.4) else stage.level()
        else:
            centre = rng.uniform(-10, ROWS + 10)
            width, level = stage.width(centre), stage.level()
            rows = centre + _course(stage, width)
        turns = rng.uniform(0, 0.1) * _chance(rng, 0.1)
        for start, envelope in _notes(stage, width):
            frequency = stage.lowest * 2 ** (rows[start : start + len(envelope)] / ROWS_PER_OCTAVE)
            stage.play(
                start, frequency, level * envelope, _roughness(stage, len(envelope), width, turns)
            )


def _call(stage: _Stage) -> None:
    """A short, bent sweep, as of a bat, a bird or a collapse, perhaps trilled or with an octave."""
    rng, centre = stage.rng, stage.rng.uniform(20, ROWS - 20)
    width = stage.width(centre)
    length = int(min(_log_uniform(rng, 4 * width + 8, 14 * width + 50), stage.frames - 1))
    share, bend = np.linspace(0, 1, length + 1), rng.uniform(0.1, 4.5)
    swept = np.expm1(bend * share) / math.expm1(bend)
    if _chance(rng, 0.3):  # it levels off
        swept = np.tanh(2 * swept)
    rows = centre + (swept - 0.4) * _log_uniform(rng, 40, 260) * rng.choice((-1, 1))
    if _chance(rng, 0.25):
        rows += _wander(rng, length + 1, 2 * width + rng.uniform(1.5, 6)) * rng.uniform(4, 25)
    envelope = abs(np.sin(np.pi * share ** _log_uniform(rng, 0.5, 3))) ** rng.uniform(0.3, 1.2)
    if _chance(rng, 0.5):
        rows, envelope = rows[::-1], envelope[::-1]
    start, level = int(rng.integers(stage.frames - length)), stage.level()
    frequency = stage.lowest * 2 ** (rows / ROWS_PER_OCTAVE)
    stage.play(start, frequency, level * envelope, None)
    if _chance(rng, 0.25):
        stage.play(start, 2 * frequency, level * envelope * _log_uniform(rng, 0.1, 1.5), None)


def _partials(stage: _Stage) -> None:
    """One voice or instrument, with those of its partials that reach the band."""
    rng, top = stage.rng, stage.cycles(ROWS)
    pitch = _log_uniform(rng, max(top / 45, min(0.2, top / 4)), min(top / 2.5, 5))
    width, count = stage.width(ROWS / 2), stage.frames + 1
    rows = _wander(rng, count, (width + 4) * _log_uniform(rng, 5, 30)) * _log_uniform(rng, 0.2, 35)
    if _chance(rng, 0.45):
        period = max(5 * width, rng.uniform(35, 75))
        rows += _log_uniform(rng, 0.5, 9) * np.sin(2 * np.pi * np.arange(count) / period)
    rows += _wander(rng, count, 2 * width + rng.uniform(3, 8)) * rng.uniform(0, 0.8) ** 2
    formants = _wander(rng, ROWS + 200, rng.uniform(12, 60)) * rng.uniform(3, 16)
    formants -= np.arange(len(formants)) / ROWS_PER_OCTAVE * rng.uniform(-2, 18)
    formants = stage.level() * 10 ** ((formants - formants[100 : 100 + ROWS].max()) / 20)
    stretch, turns = _log_uniform(rng, 1e-6, 4e-4), rng.uniform(0, 0.15) * _chance(rng, 0.5)
    scatter = rng.uniform(0, 0.8)
    for start, envelope in _notes(stage, width):
        course = pitch * 2 ** (
            rows[start : start + len(envelope)] / ROWS_PER_OCTAVE + rng.uniform(-0.2, 0.2)
        )
        first = max(1, int(stage.cycles(-40) / course.max()))
        for n in range(first, min(int(stage.highest / course.min()), first + 60) + 1):
            frequency = course * n * math.sqrt(1 + stretch * n * n)
            place = np.log2(frequency / stage.lowest) * ROWS_PER_OCTAVE + 100
            amplitude = envelope * np.interp(place, np.arange(len(formants)), formants)
            amplitude *= math.exp(scatter * rng.normal())
            if turns:
                amplitude *= np.exp(5 * turns * _wander(rng, len(envelope), 4 * width + 6))
            stage.play(start, frequency, amplitude, _roughness(stage, len(envelope), width, turns))


def _clicks(stage: _Stage) -> None:
    """An impulse is a vertical line, as high as the isotropic member reads it."""
    rng, length = stage.rng, stage.frame_length
    frequency = np.geomspace(stage.cycles(-30), stage.highest, 40)
    per_height = 2 / (math.sqrt(2 * math.pi) * length * 4.69 / np.sqrt(frequency))
    for sample in rng.integers(stage.samples.size, size=rng.integers(1, 4)):
        height = stage.level() * _log_uniform(rng, 0.1, 1.5) / per_height[20]
        stage.samples.flat[sample] += height * rng.choice((-1, 1))
        stage.lines.append(Line(np.full(40, sample / length), frequency, height * per_height))


def _noise(stage: _Stage, snr_db: float) -> Floats:
    """Noise that the isotropic member reads at `snr_db` below an amplitude of 1, mid-band."""
    rng, size = stage.rng, stage.samples.size
    noise: NDArray[np.floating] = rng.standard_normal(size, np.float32)
    if _chance(rng, 0.45):
        bins = np.arange(size // 2 + 1).clip(1) / stage.frames
        rows = np.clip(np.log2(bins / stage.lowest) * ROWS_PER_OCTAVE, -100, ROWS + 99)
        colour = _wander(rng, ROWS + 200, rng.uniform(30, 120)) * rng.uniform(0, 9)
        colour -= (np.arange(ROWS + 200) - 100 - ROWS / 2) / ROWS_PER_OCTAVE * rng.uniform(-3, 9)
        gains = (10 ** (colour / 20))[(rows + 100).astype(int)]
        noise = np.fft.irfft(np.fft.rfft(noise) * gains.astype(np.float32), size)
    swell = np.ones(stage.frames)
    if _chance(rng, 0.2):
        swell = np.exp(_wander(rng, stage.frames, _log_uniform(rng, 10, 150)) * rng.uniform(0, 1.5))
    for _ in range(rng.integers(1, 4) * _chance(rng, 0.12)):  # drums and consonants
        start = rng.integers(stage.frames)
        decay = np.exp(-np.arange(stage.frames - start) / _log_uniform(rng, 3, 40))
        swell[start:] += decay * 10 ** (rng.uniform(0.3, 1) * snr_db / 20)
    bandwidth = 1 / (2 * math.sqrt(math.pi) * stage.width(ROWS / 2) * stage.frame_length)
    scaled: Floats = noise.reshape(stage.frames, -1) * swell[:, None].astype(np.float32)
    return scaled * (10 ** (-snr_db / 20) / (2 * math.sqrt(bandwidth)))


def _stage(rng: np.random.Generator) -> _Stage:
    # Most of the training goes to the rows that sound occupies, and the low ones are hardest.
    bands = ((0.06, 0.6), (0.06, 4), (0.01, 14))
    lowest = _log_uniform(rng, *bands[rng.choice(3, p=(0.3, 0.45, 0.25))])
    top = lowest * 2 ** (ROWS / ROWS_PER_OCTAVE)
    needed = top / (0.45 if _chance(rng, 0.2) else 0.3)
    length = next(length for length in FRAME_LENGTHS if length >= needed)
    frames = int(np.clip(40 * 4.69 / math.sqrt(2 * lowest), 352, 768)) // 32 * 32
    range_db = rng.choice((4, 10, 25, 60), p=(0.42, 0.28, 0.18, 0.12))
    return _Stage(rng, lowest, frames, length, range_db, broken=rng.choice((0.1, 0.3, 0.9)))


def draw(rng: np.random.Generator) -> Scene:
    """One scene, on a band of 2.3 octaves."""
    stage, style = _stage(rng), rng.random()
    room = min(1.0, 5 / stage.width(ROWS / 2))  # wide kernels leave room for fewer lines
    if style < 0.63:
        _glides(stage, max(1, round(rng.uniform(3, 11) * room**0.6)))
    elif style < 0.67:
        _glides(stage, int(rng.integers(1, 3)))
    elif style < 0.76:
        for _ in range(max(1, round(rng.uniform(3, 14) * room))):
            _call(stage)
    elif style < 0.98:
        for _ in range(rng.choice((1, 2, 3), p=(0.7, 0.22, 0.08))):
            _partials(stage)
    if _chance(rng, 0.08):
        _clicks(stage)
    samples: NDArray[np.floating] = stage.samples
    if _chance(rng, 0.78) or not stage.lines:
        snr_db = rng.uniform(7, 22) if _chance(rng, 0.6) else rng.uniform(22, 50)
        quiet_db = stage.range_db / 2 + (rng.uniform(0, 30) if style >= 0.76 else 0)
        samples = samples + _noise(stage, snr_db + quiet_db)
    return Scene(
        samples.ravel(), stage.frame_length, 1.0, stage.lowest, stage.cycles(ROWS), stage.lines
    )
