"""The harmonic model's data: voices and instruments, alone and together, in noise and in rooms."""

from dataclasses import replace

import numpy as np

from phast.train.scene import Line, Scene

from . import scores
from .chance import Rng, gain, log_uniform, pick
from .players import Stage, play
from .surroundings import add_mishaps, background, reverberate, rms

# Scenes are short, because a new timbre teaches more than another second of the same one.
FRAMES = 320
LEAD_IN = 64  # frames that are rendered and dropped, so that a scene opens in mid-phrase
SAMPLES_PER_FRAME = (8, 10, 12, 14, 16, 18, 20, 24, 28, 30, 32, 36, 40, 48, 54, 64, 80, 96, 128)

# Chords are what the model finds hardest, so they get the most.
VOICE_COUNTS = {0: 3.5, 1: 39, 2: 13, 3: 19, 4: 24, 5: 1.5}
SOLOISTS = {
    "speech": 19, "song": 36, "wind": 11, "bow": 8, "strike": 6, "synth": 8, "tone": 9, "bird": 3,
}  # fmt: skip
ENSEMBLE_PLAYERS = {"speech": 2, "song": 23, "wind": 29, "bow": 23, "strike": 7, "synth": 16}


def _register(rng: Rng, family: str, fmin: float, fmax: float) -> float:
    """Return the pitch around which a soloist plays."""
    if family == "speech":
        low, high = 70.0, 300.0
    elif family == "bird":
        low, high = 900.0, 4500.0
    elif family == "song":
        low, high = pick(rng, {(85.0, 450.0): 4, (400.0, 1000.0): 1})
    else:
        low, high = pick(rng, {(32.0, 90.0): 3, (80.0, 1000.0): 7, (900.0, 4000.0): 2})
    low = max(low, 1.3 * fmin)
    return scores.semitones(log_uniform(rng, low, min(max(high, 1.5 * low), 0.75 * fmax)))


def _perform(rng: Rng, stage: Stage, voices: int, fmin: float) -> None:
    duration = len(stage.samples) / stage.rate
    families = [pick(rng, SOLOISTS if voices == 1 else ENSEMBLE_PLAYERS) for _ in range(voices)]
    if rng.random() < 0.35:
        families = families[:1] * voices
    if voices > 1 and rng.random() < 0.65:
        bass = log_uniform(rng, max(55, 1.3 * fmin), 400 if voices == 2 else 220)
        parts = scores.chorale(rng, duration, scores.semitones(bass), voices)
        families = ["song" if family == "speech" else family for family in families]
    else:
        centres = [_register(rng, family, fmin, stage.fmax) for family in families]
        parts = [
            scores.syllables(rng, duration, centre)
            if family in {"speech", "bird"}
            else scores.melody(rng, duration, centre, log_uniform(rng, 0.1 + 0.04 * voices, 0.9))
            for family, centre in zip(families, centres, strict=True)
        ]
    imbalance = pick(rng, {3: 3, 9: 1})
    for notes, family in zip(parts, families, strict=True):
        play(rng, stage, notes, family, gain(rng.uniform(-imbalance, imbalance)))


def _noise_level(rng: Rng, voices: int) -> float:
    """Return the noise's share of the voices' amplitude, within the band."""
    loud = 5 if voices == 1 else 0.9
    snr = pick(rng, {(-9.0, 8.0): loud, (8.0, 25.0): 2, (25.0, 65.0): 3, (np.inf, np.inf): 1.5})
    return gain(-rng.uniform(*snr)) if np.isfinite(snr[0]) else 0


def draw(rng: Rng) -> Scene:
    """Draw one scene. Each line is a fundamental, with the sum of its partials in the band."""
    time_scale = pick(rng, {0.0034: 76, 0.0017: 19, log_uniform(rng, 0.0008, 0.006): 5})
    fmin = pick(rng, {24: 4, log_uniform(rng, 36, 65): 4, log_uniform(rng, 65, 120): 2})
    fmax = pick(rng, {rng.uniform(3600, 7000): 1, rng.uniform(6500, 7200): 1})
    per_frame = next(n for n in SAMPLES_PER_FRAME if n >= 2.2 * fmax * time_scale)
    rate = per_frame / time_scale
    if fmax < 5600 and rng.random() < 0.6:
        fmax = rate * rng.uniform(0.45, 0.495)
    cutoff = 0.5 * rate if rng.random() < 0.85 else min(0.5 * rate, rng.uniform(3000, 6000))
    voices = pick(rng, VOICE_COUNTS)
    silence = np.zeros((LEAD_IN + FRAMES) * per_frame, np.float32)
    stage = Stage(silence, rate, fmax, cutoff, solo=voices == 1)
    _perform(rng, stage, voices, fmin)
    level = rms(stage.samples) if stage.lines else 1
    if rng.random() < (0.15 if voices else 0.6):
        add_mishaps(rng, stage.samples, rate, level)
    samples = reverberate(rng, stage.samples, rate) if rng.random() < 0.5 else stage.samples
    samples = samples[LEAD_IN * per_frame :]
    if noise := _noise_level(rng, voices):
        samples = samples + level * noise * background(rng, len(samples), rate)

    lines: list[Line] = [replace(k, time=k.time - LEAD_IN * time_scale) for k in stage.lines]
    heard = [line for line in lines if line.time[-1] > 0]
    return Scene(samples.astype(np.float32), rate, time_scale, fmin, fmax, heard)
