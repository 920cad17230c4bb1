"""The tonal model's scenes: lines of every shape in noise, on logarithmic and even rows."""

import math

import numpy as np
from numpy.typing import NDArray

from phast.train.scene import Floats, Line, Scene
from phast.train.signals.chance import gain, log_uniform, pick

from . import curves, events
from .stage import ROWS, ROWS_PER_OCTAVE, Stage, chance, wander

FRAME_LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256)
# Most of the training goes to the rows that sound occupies. The low ones are hardest, and at the
# high ones a window is narrower than the step between the pixels that are read.
LOWEST_CYCLES = {(0.05, 0.6): 0.42, (0.06, 4.0): 0.29, (0.01, 14.0): 0.15, (3.0, 14.0): 0.14}
LINEAR_SHARE = 0.18
LINEAR_WIDTHS = (1.8, 9.0)  # of the isotropic kernel on even rows, in pixels; a wide band gets 2


def _filter_db(stage: Stage) -> Floats:
    """The gains of a band-pass filter or of resonances, from 100 rows below the band, at most 0."""
    rng, rows = stage.rng, np.arange(-100.0, ROWS + 100)
    gains = np.zeros_like(rows)
    if chance(rng, 0.5):
        centre = rng.uniform(0, ROWS)
        reach = (stage.width(centre) + 1) * 2 + log_uniform(rng, 4, 200)
        outside = (abs(rows - centre - rng.uniform(-1, 1) * reach) - reach).clip(0)
        return np.asarray((-outside * log_uniform(rng, 0.3, 20)).clip(-rng.uniform(20, 90)))
    for centre in rng.uniform(0, ROWS, rng.integers(1, 5)):
        # Noise that is narrower than the windows is a wavering line.
        half_width = (stage.width(centre) + 0.5) * log_uniform(rng, 1.5, 10)
        gains += gain(rng.uniform(6, 35)) ** 2 / (1 + ((rows - centre) / half_width) ** 2)
    return np.asarray(10 * np.log10((1 + gains) / (1 + gains.max())))


def _noise(stage: Stage, snr_db: float) -> Floats:
    """Noise that the isotropic member reads at `snr_db` below an amplitude of 1, mid-band."""
    rng, size = stage.rng, stage.samples.size
    noise: NDArray[np.floating] = rng.standard_normal(size, np.float32)
    filtered = chance(rng, 0.15 if stage.lines else 0.75)
    if filtered or chance(rng, 0.4):
        bins = np.arange(size // 2 + 1).clip(1) / stage.frames
        rows = np.clip(stage.row(bins), -100, ROWS + 99)
        colour = wander(rng, ROWS + 200, rng.uniform(30, 120)) * rng.uniform(0, 9)
        colour -= (np.arange(ROWS + 200) - 100 - ROWS / 2) / ROWS_PER_OCTAVE * rng.uniform(-3, 9)
        if filtered:
            colour = _filter_db(stage) + colour * rng.random()
        gains = (10 ** (colour / 20))[(rows + 100).astype(int)]
        noise = np.fft.irfft(np.fft.rfft(noise) * gains.astype(np.float32), size)
    swell = np.ones(stage.frames)
    if chance(rng, 0.2):
        swell = np.exp(wander(rng, stage.frames, log_uniform(rng, 10, 150)) * rng.uniform(0, 1.5))
    for _ in range(rng.integers(1, 4) * chance(rng, 0.12)):  # drums and consonants
        start = rng.integers(stage.frames)
        decay = np.exp(-np.arange(stage.frames - start) / log_uniform(rng, 3, 40))
        swell[start:] += decay * 10 ** (rng.uniform(0.3, 1) * snr_db / 20)
    bandwidth = 1 / (2 * math.sqrt(math.pi) * stage.width(ROWS / 2) * stage.frame_length)
    scaled: Floats = noise.reshape(stage.frames, -1) * swell[:, None].astype(np.float32)
    return scaled * (10 ** (-snr_db / 20) / (2 * math.sqrt(bandwidth)))


def _stage(rng: np.random.Generator, range_db: float, broken: float) -> Stage:
    lowest, row_step = log_uniform(rng, *pick(rng, LOWEST_CYCLES)), 0.0
    top, width = lowest * 2 ** (ROWS / ROWS_PER_OCTAVE), 4.69 / math.sqrt(2 * lowest)
    if chance(rng, LINEAR_SHARE):
        width = 2.0 if chance(rng, 0.25) else log_uniform(rng, *LINEAR_WIDTHS)
        row_step = 1 / (2 * math.pi * width**2)
        lowest = row_step * log_uniform(rng, 8, 200)
        top = lowest + ROWS * row_step
    length = next(n for n in FRAME_LENGTHS if n >= top / 0.3)
    if not row_step and chance(rng, 0.2):  # the band ends near half the rate
        length = min(FRAME_LENGTHS, key=lambda n: abs(math.log(0.48 * n / top)))
        lowest *= min(1.5, rng.uniform(0.45, 0.499) * length / top)
    frames = int(np.clip(40 * width, 384, 768)) // 64 * 64
    return Stage(rng, lowest, row_step, frames, length, range_db, broken)


def _room(stage: Stage) -> float:
    """Wide kernels leave room for fewer lines."""
    return float(min(1.0, 5 / stage.width(ROWS / 2)))


def _interrupt(stage: Stage, samples: Floats) -> None:
    """Silences a stretch. A recording starts and ends so, in the middle of everything at once."""
    length = int(min(20 + 7 * stage.width(0), stage.frames / 4))
    first = int(stage.rng.integers(stage.frames // 6, stage.frames * 5 // 6 - length))
    samples[first : first + length] = 0
    stage.lines = [
        Line(line.time[kept], line.frequency[kept], line.amplitude[kept])
        for line in stage.lines
        for kept in (line.time <= first, line.time >= first + length)
        if kept.sum() > 1
    ]


def _scene(stage: Stage, snr_db: float) -> Scene:
    samples = stage.samples + _noise(stage, snr_db) if snr_db < math.inf else stage.samples
    if chance(stage.rng, 0.45):
        _interrupt(stage, samples)
    options = {"axis": "linear", "row_step": stage.row_step} if stage.row_step else {}
    band = stage.lowest, float(stage.cycles(ROWS))
    return Scene(samples.ravel(), stage.frame_length, 1.0, *band, stage.lines, options=options)


def crossings(rng: np.random.Generator) -> Scene:
    """Glides of like loudness that cross and run close, in loud noise."""
    stage = _stage(rng, range_db=4, broken=0.1)
    curves.glides(stage, max(3, round(rng.uniform(6, 11) * _room(stage) ** 0.6)))
    return _scene(stage, rng.uniform(9, 18))


def draw(rng: np.random.Generator) -> Scene:
    """One scene, on a band of 224 rows."""
    range_db = rng.choice((3, 10, 25, 60), p=(0.42, 0.28, 0.18, 0.12))
    stage, style = _stage(rng, range_db, broken=rng.choice((0.1, 0.3, 0.9))), rng.random()
    room, quiet_db = _room(stage), range_db / 2
    if style < 0.47:
        curves.glides(stage, max(1, round(rng.uniform(3, 11) * room**0.6)))
    elif style < 0.56:
        curves.glides(stage, int(rng.integers(1, 3)))
    elif style < 0.62:
        for _ in range(max(1, round(rng.uniform(3, 14) * room))):
            events.call(stage)
    elif style < 0.8:
        kinds = (curves.trill, curves.trill, events.sweeps, events.modes, events.keyed)
        for kind in rng.integers(len(kinds), size=rng.integers(1, 2 + round(2 * room))):
            kinds[kind](stage)
        curves.glides(stage, int(rng.choice((0, 0, 1, 2))))
    elif style < 0.96:
        for _ in range(rng.choice((1, 2, 3), p=(0.7, 0.22, 0.08))):
            curves.partials(stage)
        quiet_db += rng.uniform(0, 30)
    if chance(rng, 0.1):
        events.clicks(stage)
    if stage.lines and chance(rng, 0.4):
        return _scene(stage, math.inf)
    return _scene(
        stage, quiet_db + (rng.uniform(7, 22) if chance(rng, 0.6) else rng.uniform(22, 50))
    )
