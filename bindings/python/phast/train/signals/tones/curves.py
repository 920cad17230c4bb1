"""Components that last: glides, swings and stacks of partials."""

import math

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import log_uniform

from .stage import ROWS, ROWS_PER_OCTAVE, Stage, chance, wander


def _course(stage: Stage, width: float) -> Floats:
    """Rows about 0 at each frame: steady, a glide, a swing or a sweep, perhaps with vibrato."""
    rng, count = stage.rng, stage.frames + 1
    time, style = np.arange(count) - count * rng.random(), rng.random()
    step = max(width, 2.5) * log_uniform(rng, 4, 30)
    slope = rng.uniform(0, 1.8) ** 2 if chance(rng, 0.7) else log_uniform(rng, 0.05, 1)
    reach = min(slope * step, rng.uniform(60, 150))
    if style < 0.14:
        rows = wander(rng, count, step) * rng.uniform(0, 0.5)
    elif style < 0.62:
        rows = wander(rng, count, step) * reach
    elif style < 0.82:  # a swing that is even in hertz, and so sharper at its foot
        swing = min(reach / 190, 0.75) * np.sin(time * np.pi / (1.5 * step))
        rows = 190 * swing if stage.row_step else ROWS_PER_OCTAVE * np.log2(1 + swing)
    else:
        sweep = log_uniform(rng, 0.02, 7) * rng.choice((-1, 1))
        rows = np.clip(sweep * time, -300, 300) + wander(rng, count, 3 * step) * reach / 3
    if chance(rng, 0.12):
        period = max(5 * width, log_uniform(rng, 16, 90))
        rows = rows + log_uniform(rng, 0.5, 10) * np.sin(2 * np.pi * time / period)
    return rows


def notes(stage: Stage, width: float) -> list[tuple[int, Floats]]:
    """When one voice sounds: each note's first frame and its envelope."""
    rng, frames = stage.rng, stage.frames
    spans = [(0, frames)]
    if chance(rng, stage.broken):
        spans, start = [], 0 if chance(rng, 0.4) else int(rng.integers(frames * 3 // 4))
        longest = frames if chance(rng, 0.5) else frames / 3
        while start < frames - 4 * width - 6:
            end = min(frames, start + int(log_uniform(rng, 4 * width + 6, 4 * width + longest)))
            spans.append((start, end))
            start = end + int(log_uniform(rng, 2, 2 * frames))
    notes = []
    for start, end in spans:
        time = np.arange(end - start + 1)
        envelope = np.exp(
            wander(rng, len(time), (width + 2) * log_uniform(rng, 4, 50)) * rng.uniform(0, 0.8) ** 2
        )
        if chance(rng, 0.25 * stage.broken + 0.05):
            envelope *= np.exp(-time / log_uniform(rng, 3 * width + 6, 300 + 10 * width))
        for since in (time, time[::-1]):
            if chance(rng, 0.6):
                fade = log_uniform(rng, 1, 30 if chance(rng, 0.7) else 30 + len(time) / 2)
                envelope *= np.sin(np.pi / 2 * np.minimum(1, since / fade)) ** rng.uniform(1, 3)
        notes.append((start, envelope))
    return notes


def roughness(stage: Stage, count: int, width: float, turns: float) -> Floats | None:
    """The unlabelled wobble of phase that a room or a breath gives a real partial."""
    if not turns:
        return None
    wobble: Floats = turns * np.diff(
        wander(stage.rng, count + 1, (width + 1) * stage.rng.uniform(2, 6))
    )
    return wobble


def _companion(stage: Stage, rows: Floats) -> Floats:
    """A course beside another, a fixed way off in rows or in hertz."""
    rng, middle = stage.rng, float(np.median(rows.clip(0, ROWS)))
    slant = math.hypot(1, min(2.0, float(np.median(abs(np.diff(rows))))))
    gap = (stage.width(middle) + 1) * slant * log_uniform(rng, 1.3, 6)
    if chance(rng, 0.5):
        return rows + gap
    beside: Floats = stage.row(
        stage.cycles(rows) + stage.cycles(middle + gap) - stage.cycles(middle)
    )
    return beside


def glides(stage: Stage, count: int) -> None:
    """Lines that wander, cross and run side by side."""
    rng, rows, level = stage.rng, None, 1.0
    for _ in range(count):
        if rows is not None and chance(rng, 0.36):
            rows = _companion(stage, rows)
            width = stage.width(float(np.median(rows.clip(0, ROWS))))
            # Equal neighbours beat the deepest, and are the hardest to part.
            level = level * rng.uniform(0.85, 1.15) if chance(rng, 0.4) else stage.level()
        else:
            centre = rng.uniform(-10, ROWS + 10)
            width, level = stage.width(centre), stage.level()
            rows = centre + _course(stage, width)
        turns = rng.uniform(0, 0.1) * chance(rng, 0.1)
        for start, envelope in notes(stage, width):
            frequency = stage.cycles(rows[start : start + len(envelope)])
            stage.play(
                start, frequency, level * envelope, roughness(stage, len(envelope), width, turns)
            )


def partials(stage: Stage) -> None:
    """One voice or instrument, with those of its partials that reach the band."""
    rng, top = stage.rng, stage.cycles(ROWS)
    pitch = log_uniform(rng, max(top / 45, min(0.2, top / 4)), min(top / 2.5, 5))
    width, count = stage.width(ROWS / 2), stage.frames + 1
    if stage.row_step:
        pitch = stage.row_step * log_uniform(rng, 2 * width, 80)
    rows = wander(rng, count, (width + 4) * log_uniform(rng, 5, 30)) * log_uniform(rng, 0.2, 35)
    if chance(rng, 0.45):
        period = max(5 * width, rng.uniform(35, 75))
        rows += log_uniform(rng, 0.5, 9) * np.sin(2 * np.pi * np.arange(count) / period)
    rows += wander(rng, count, 2 * width + rng.uniform(3, 8)) * rng.uniform(0, 0.8) ** 2
    if stage.row_step:  # as many rows at the top of the band as there would be in octaves
        rows *= min(1.0, 2 * stage.row_step / (top * math.log(2) / ROWS_PER_OCTAVE))
    formants = wander(rng, ROWS + 200, rng.uniform(12, 60)) * rng.uniform(3, 16)
    formants -= np.arange(len(formants)) / ROWS_PER_OCTAVE * rng.uniform(-2, 18)
    formants = stage.level() * 10 ** ((formants - formants[100 : 100 + ROWS].max()) / 20)
    stretch, turns = log_uniform(rng, 1e-6, 4e-4), rng.uniform(0, 0.15) * chance(rng, 0.5)
    scatter = rng.uniform(0, 0.8)
    for start, envelope in notes(stage, width):
        course = pitch * 2 ** (
            rows[start : start + len(envelope)] / ROWS_PER_OCTAVE + rng.uniform(-0.2, 0.2)
        )
        first = max(1, int(stage.cycles(-40) / course.max()))
        for n in range(first, min(int(stage.highest / course.min()), first + 60) + 1):
            frequency = course * n * math.sqrt(1 + stretch * n * n)
            place = stage.row(frequency) + 100
            amplitude = envelope * np.interp(place, np.arange(len(formants)), formants)
            amplitude *= math.exp(scatter * rng.normal())
            if turns:
                amplitude *= np.exp(5 * turns * wander(rng, len(envelope), 4 * width + 6))
            stage.play(start, frequency, amplitude, roughness(stage, len(envelope), width, turns))


def trill(stage: Stage) -> None:
    """A fast, regular swing, as of a bird, a siren or a modulated carrier."""
    rng, centre = stage.rng, stage.rng.uniform(20, ROWS - 20)
    width, count = stage.width(centre), stage.frames + 1
    period = log_uniform(rng, 3 * width + 4, 12 * width + 30)
    turns = np.cumsum(np.exp(wander(rng, count, 6 * period) * rng.uniform(0, 0.5) ** 2) / period)
    angle, style = 2 * np.pi * (turns + rng.random()), rng.random()
    if style < 0.65:
        swing = np.sin(angle)
    elif style < 0.8:
        swing = np.arcsin(0.98 * np.sin(angle)) / 1.37
    else:  # skewed, towards a sawtooth
        skew = rng.uniform(0.3, 0.8) * rng.choice((-1, 1))
        swing = np.arctan2(skew * np.sin(angle), 1 - skew * np.cos(angle)) / math.asin(skew)
    depth = log_uniform(rng, 0.7 * width + 1, min(90, 2.5 * period))
    rows = centre + depth * swing + wander(rng, count, 8 * period) * log_uniform(rng, 1, 40)
    level, tremolo = stage.level(), np.exp(np.cos(angle + 7 * style) * rng.uniform(0, 0.8) ** 2)
    for start, envelope in notes(stage, width):
        span = slice(start, start + len(envelope))
        stage.play(start, stage.cycles(rows[span]), level * envelope * tremolo[span])
