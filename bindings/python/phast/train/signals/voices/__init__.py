"""The harmonic model's data: voices and instruments, alone and together, in noise and in rooms."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phast.train.scene import Line, Scene
from phast.train.signals.chance import Rng, gain, log_uniform, pick

from . import casts, disturbances
from .speakers import load
from .stage import RATE, TOP, Stage, rms
from .surroundings import add_mishaps, background, colour, reverberate, telephone

FRAMES = 512
LEAD_IN = 3840  # samples that are rendered and dropped, so that a scene opens in mid-phrase
ONSET_FRAMES = 3  # the length of an onset's line: lib/notes counts on it

# Samples in a frame. Pitch and notes have 80, the picture 54, and low latency LIVE.
LIVE = 40
MELODY_SCALES = {80: 56, 54: 13, 108: 4, LIVE: 24, 140: 1, 27: 1, 16: 1}
CHORD_SCALES = {80: 34, 54: 50, 108: 9, 140: 1, LIVE: 5, 27: 1}
NOTE_SCALES = {80: 80, 54: 11, 108: 3, 140: 1, LIVE: 5}
LIVE_SHARES = {LIVE: 0.95, 80: 0.08}  # of the scenes at a scale: live pitch, and live notes


class _Kind(NamedTuple):
    weight: float
    scales: Mapping[int, float]
    disturbed: float  # the chance of something loud behind it
    room: float  # the chance of a room
    most_echo_db: float
    telephone: float = 0.01  # the chance of one


KINDS: dict[Callable[[Rng, Stage, float], None], _Kind] = {
    casts.speaker: _Kind(22, MELODY_SCALES, 0.55, 0.35, 3, 0.18),
    casts.singer: _Kind(13, MELODY_SCALES, 0.3, 0.4, 0, 0.04),
    casts.singer_with_band: _Kind(21, MELODY_SCALES, 0.02, 0, 0),
    casts.band: _Kind(11, MELODY_SCALES, 0.02, 0.3, -3),
    casts.keyboard: _Kind(24, NOTE_SCALES, 0.02, 0.85, 8),
    casts.ensemble: _Kind(15, CHORD_SCALES, 0.04, 0.6, 1),
    casts.soloist: _Kind(9, MELODY_SCALES, 0.25, 0.45, 1),
    casts.laboratory: _Kind(8, MELODY_SCALES, 0.1, 0.1, -3),
    casts.nobody: _Kind(2, MELODY_SCALES, 1, 0.2, 1),
}


def _surround(rng: Rng, stage: Stage, kind: _Kind) -> None:
    """Add the room, the disturbances and the noise floor."""
    if stage.samples.any() and rng.random() < kind.room:
        stage.samples = reverberate(rng, stage.samples, kind.most_echo_db - rng.uniform(0, 17))
    level = rms(stage.samples) if stage.samples.any() else 1
    if rng.random() < 0.12:
        add_mishaps(rng, stage, level)
    loud = rng.random() < kind.disturbed
    if loud or rng.random() < 0.15:
        behind = stage.blank()
        (pick(rng, disturbances.KINDS) if loud else disturbances.hum)(rng, behind)
        ratio = pick(rng, {(-6, 5): 3, (5, 20): 1}) if loud else (20, 50)
        stage.mix(behind, level * gain(-rng.uniform(*ratio)))
    if not loud and rng.random() < 0.22:  # a poor microphone, or a faint source
        hiss = rng.standard_normal(len(stage.samples), np.float32)
        stage.samples += level * gain(-rng.uniform(-8, 12)) * hiss
    if rng.random() < 0.85:
        stage.samples += level * gain(-rng.uniform(22, 70)) * background(rng, len(stage.samples))


def _onset_line(time: float, frequency: float, time_scale: float) -> Line:
    times = time + time_scale * ONSET_FRAMES * np.array((-0.5, 0.5))
    return Line(times, np.full(2, frequency), np.ones(2))


def _in_scene(lines: list[Line]) -> list[Line]:
    lead_in = LEAD_IN / RATE
    return [replace(line, time=line.time - lead_in) for line in lines if line.time[-1] > lead_in]


def draw(rng: Rng, speakers: str = "") -> Scene:
    """Draw one scene. Each line is a fundamental, with the sum of its partials.

    Most voices are those of the speakers in that folder, if one is given.
    """
    cast = pick(rng, {cast: kind.weight for cast, kind in KINDS.items()})
    per_frame = pick(rng, KINDS[cast].scales)
    fmin = pick(rng, {26: 3, log_uniform(rng, 40, 68): 5, log_uniform(rng, 68, 120): 1.5})
    if cast is casts.keyboard and rng.random() < 0.7:
        fmin = 26
    # Pitch and notes look for partials less high than the picture does.
    usual = rng.uniform(6800, 7200) if per_frame == 54 else rng.uniform(3400, 5000)
    fmax = pick(rng, {usual: 3, rng.uniform(3400, 7200): 1})
    stage = Stage(np.zeros(LEAD_IN + FRAMES * per_frame, np.float32))
    stage.speakers = load(speakers) if speakers else ()
    cast(rng, stage, fmin)
    _surround(rng, stage, KINDS[cast])
    highest = pick(rng, {2 * TOP: 8, 1.1 * fmax: 1, rng.uniform(3000, 6000): 1})
    if rng.random() < KINDS[cast].telephone:
        telephone(rng, stage)
    elif highest < TOP or rng.random() < 0.7:
        colour(rng, stage, highest)

    time_scale = per_frame / RATE
    onsets = [_onset_line(time, frequency, time_scale) for time, frequency in stage.onsets]
    planes = {"voice": stage.voices, "onset": onsets, "held": stage.held}
    marks = {name: _in_scene(lines) for name, lines in planes.items()}
    samples = stage.samples[LEAD_IN:].astype(np.float32)
    live = rng.random() < LIVE_SHARES.get(per_frame, 0)
    options = {"harmonic": True, "low_latency": live}
    lines = _in_scene(stage.lines)
    return Scene(samples, RATE, time_scale, fmin, fmax, lines, marks=marks, options=options)
