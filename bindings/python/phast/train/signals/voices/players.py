"""Synthesised players: notes into sums of partials, with the line that each phrase leaves."""

from itertools import pairwise

import numpy as np

from phast.train.scene import Floats, Line
from phast.train.signals.chance import Rng, drift, ease, gain, log_uniform, pick

from .gestures import MANNERS, Manner, loudness_curve, pitch_curve
from .scores import Note, phrases
from .stage import RATE, TOP, Stage
from .surroundings import burst, noise
from .timbres import NEPERS_PER_DB, draw_partials, plain_partials, weaken_lowest

STEP = 32  # samples between the points at which frequencies and amplitudes are computed
LEAP_SPEED = 130  # semitones a second: a faster change is a new note, with no line to it


def oscillate(cycles: Floats, amplitudes: Floats) -> Floats:
    """Sum sinusoids whose phases and amplitudes, [point, partial], are linear between points."""
    turn = np.float32(2 * np.pi)
    speed = np.diff(cycles, axis=0).astype(np.float32) * (turn / STEP)
    phase = (cycles[:-1] - np.floor(cycles[:-1])).astype(np.float32) * turn
    amplitude, slope = amplitudes[:-1].copy(), np.diff(amplitudes, axis=0) / STEP
    samples = np.empty((len(phase), STEP), np.float32)
    for i in range(STEP):
        samples[:, i] = np.einsum("tk,tk->t", amplitude, np.cos(phase))
        phase += speed
        amplitude += slope
    return samples.ravel()


def _roughen(rng: Rng, sound: Floats, cycles: Floats, time: Floats) -> Floats:
    """Make every other period weaker now and then, as a rough voice does, short of a new pitch."""
    depth = log_uniform(rng, 0.04, 0.7) * np.clip(1.5 * drift(rng, time, 8), 0, 1)
    half_rate = oscillate(cycles[:, None] / 2, depth[:, None].astype(np.float32))
    return np.asarray(sound * (1 + half_rate))


def _distinct(notes: list[Note]) -> list[Note]:
    """Leave out the notes that are slurred from the same pitch, whose starts cannot be heard."""
    return notes[:1] + [b for a, b in pairwise(notes) if abs(b.pitch - a.pitch) > 0.6]


def _play_phrase(
    rng: Rng,
    stage: Stage,
    notes: list[Note],
    family: str,
    manner: Manner,
    level: float,
    *,
    solo: bool,
) -> None:
    step = STEP / RATE
    release = log_uniform(rng, *manner.release)
    first = max(0, int(notes[0].start / step))
    last = int(min(notes[-1].end + release, stage.duration) / step) + 2
    if last - first < 4:
        return
    time = np.arange(first, last) * step
    pitch = pitch_curve(rng, time, notes, manner)
    loudness = level * loudness_curve(rng, time, notes, manner, release)
    fundamental = 2 ** (pitch / 12)
    if family == "tone":
        partials = plain_partials(rng, fundamental, TOP)
    else:
        partials = draw_partials(rng, family, time, fundamental, loudness, TOP)
        if rng.random() < (0.22 if solo else 0.13):
            partials = weaken_lowest(rng, partials, solo=solo)

    jitter, pace = log_uniform(rng, *manner.jitter), min(float(fundamental.mean()), 300)
    cycles = np.cumsum(fundamental * 2 ** (jitter * drift(rng, time, pace) / 12))
    cycles = (cycles - fundamental / 2) * step  # the trapezoid rule, so that pitch is not early
    hertz = np.outer(fundamental, partials.ratios).astype(np.float32)
    amplitudes = np.exp(partials.decibels * np.float32(NEPERS_PER_DB))
    amplitudes *= ease((1 - hertz / np.float32(TOP)) * 25)
    amplitudes *= loudness[:, None] / max(np.linalg.norm(amplitudes, axis=1).max(), 0.1) ** 0.7
    shimmer = 1 + 0.4 * jitter * drift(rng, time, pace)[:, None]
    sound = oscillate(np.outer(cycles, partials.ratios) + partials.phases, amplitudes * shimmer)
    if family == "song" and rng.random() < 0.2:
        sound = _roughen(rng, sound, cycles, time)
    breath = gain(rng.uniform(*manner.breath_db))
    if breath > gain(-55):
        air = np.repeat(np.linalg.norm(amplitudes[:-1], axis=1), STEP)
        sound += breath * air * noise(rng, len(sound), rng.uniform(-4, 2), 5)
    stage.add_sound(sound, first * STEP)
    gliding = 1 / (1 + (np.gradient(pitch, step) / LEAP_SPEED) ** 4)
    heard = gliding * amplitudes.sum(axis=1)
    if manner.sung:
        sounding = ease(2 + np.log10(loudness / level + 1e-9) / 0.9)
        stage.add_voice(Line(time, fundamental, heard), gliding * sounding)
    else:
        stage.add_line(Line(time, fundamental, heard * (gliding > 0.3)), notes[-1].end)
    stage.onsets += [(note.start, 2 ** (note.pitch / 12)) for note in _distinct(notes)]


def _add_articulation(rng: Rng, stage: Stage, start: float, family: str, level: float) -> None:
    """Add the consonant, breath or thump that comes with the start of a phrase."""
    seconds = log_uniform(rng, 0.02, 0.2)
    if family == "song":
        kind = pick(rng, {"hiss": 2, "breath": 1.5, "knock": 1})
        start -= seconds * rng.uniform(0.6, 1.1)
    else:
        kind = "knock"
    sound = burst(rng, kind, seconds) * level * gain(rng.uniform(-32, -5))
    stage.add_sound(sound, int(start * RATE))


def play(rng: Rng, stage: Stage, notes: list[Note], family: str, *, solo: bool) -> None:
    """Add one player's notes to the stage."""
    # On another string or key, a note rings on under the next one.
    overlaps = rng.random() < {"strike": 0.95, "bow": 0.4, "wind": 0.3, "synth": 0.2}.get(family, 0)
    unevenness = pick(rng, {2: 3, 6: 1})
    # A singing synthesiser is a voice all the same, down to a bare tone with a singer's vibrato.
    programmed = rng.random() < {"song": 0.5, "synth": 0.4 * solo, "tone": 0.25}.get(family, 0)
    manner = MANNERS["programmed song" if programmed else family]
    for phrase in [[note] for note in notes] if overlaps else phrases(notes):
        loudness = gain(phrase[0].level + rng.normal(0, unevenness))
        _play_phrase(rng, stage, phrase, family, manner, loudness, solo=solo)
        if family not in {"synth", "tone"} and rng.random() < 0.6:
            _add_articulation(rng, stage, phrase[0].start, family, loudness)
