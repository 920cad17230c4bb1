"""From examples to a loss: crops and distorts the features, and says what is true in each frame."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from .examples import FRAMES, NEVER
from .network import FRAME_RATE, OUTPUTS, PHASES, PLACES, ROWS, TEMPI

BEAT_WIDTH = 0.022  # seconds, of the Gaussian around each beat
STRETCH = 0.13  # the most that the logarithm of the tempo changes
SLOWEST, FASTEST = 30.0, 480.0  # BPM, of the classes of tempo
DOWNBEAT_WEIGHT, PULSE_WEIGHT, CLASS_WEIGHT = 1.5, 0.1, 0.025
NEPERS = math.log(10) / 20  # in a decibel


def _uniform(like: Tensor, low: float, high: float, chance: float = 1.0) -> Tensor:
    """A number for each example, or 0 if the chance fails, shaped [example, 1]."""
    first, second = torch.rand(2, len(like), 1, device=like.device)
    return (low + (high - low) * first) * (second < chance)


def _curves(like: Tensor, knots: int, length: int) -> Tensor:
    points = torch.randn(len(like), 1, knots, device=like.device)
    return functional.interpolate(points, length, mode="linear", align_corners=True)[:, 0]


def _crop(features: Tensor, frames: Tensor) -> Tensor:
    """The features between their frames, and a few semitones up or down."""
    examples = torch.arange(len(features), device=features.device)[:, None, None]
    shift = _uniform(features, -3.5, 3.5, 0.8).round().long()
    rows = (torch.arange(ROWS, device=features.device) + shift).clamp(0, ROWS - 1)[:, None]
    frames = frames.clamp(0, FRAMES - 1.001)[..., None]
    before, after = (features[examples, frames.long() + n, rows] for n in (0, 1))
    return before.lerp(after, frames.frac()[..., None])


def _distort(features: Tensor, pulsed: Tensor) -> Tensor:
    """Another tone control, band, level and background. Only music gets music behind it."""
    amplitude = features.expm1()
    clutter = (
        amplitude.roll(1, 0).flip(1)
        * (pulsed * _uniform(features, 0.05, 0.35, 0.15))[..., None, None]
    )
    amplitude = torch.hypot(amplitude, clutter)
    rows = torch.arange(ROWS, device=features.device)
    tone = _curves(features, 7, ROWS) * _uniform(features, 0, 7, 0.8)
    tone += _curves(features, 32, ROWS) * _uniform(features, 0, 4, 0.5)
    tone -= 2 * (_uniform(features, 0, 34, 0.3) - rows).clamp(min=0)
    top = ROWS - _uniform(features, 0, 18, 0.3) - _uniform(features, 0, 66, 0.03)
    heard = (rows <= top) & (rows >= _uniform(features, 0, 60, 0.03).minimum(top - 24))
    heard &= (rows - _uniform(features, 0, ROWS)).abs() >= _uniform(features, 0, 8, 0.25)
    shaped = amplitude * ((NEPERS * tone).exp() * heard)[:, None, :, None]
    norms = [torch.linalg.vector_norm(a, dim=(1, 2, 3)) + 1e-3 for a in (amplitude, shaped)]
    swell = _curves(features, 16, features.shape[1]) * _uniform(features, 0, 4, 0.5)
    gain = (NEPERS * (swell + _uniform(features, -8, 6, 0.7))).exp() * (norms[0] / norms[1])[
        :, None
    ]
    contrast = 1 + _uniform(features, -0.15, 0.15, 0.5)
    return (shaped * gain[..., None, None]).log1p() * contrast[..., None, None]


def prepare(features: Tensor, labels: Tensor, length: int) -> tuple[Tensor, dict[str, Tensor]]:
    """The network's input, and the truth at twice its frame rate.

    The crops stand end to end, some with silence between, so the network never learns to count on
    the padding of its layers, which the library's stream does not have.
    """
    stretch = _uniform(features, -STRETCH, STRETCH, 0.8).exp()
    halves = torch.arange(2 * length, device=features.device) / 2
    frames = _uniform(features, 0, 1) * (FRAMES - 1 - length * stretch) + stretch * halves
    inside = (frames >= 0) & (frames < FRAMES - 1)
    inside &= halves >= _uniform(features, 0, length / 5, 0.3).round()
    inside &= halves < length - _uniform(features, 0, length / 5, 0.3).round()

    time, beats, places = frames / FRAME_RATE, labels[:, 0].contiguous(), labels[:, 1]
    after = torch.searchsorted(beats, time)
    since, until = time - beats.gather(1, after - 1), beats.gather(1, after) - time
    distance = torch.minimum(since, until) / stretch
    beat = (-0.5 * (distance / BEAT_WIDTH) ** 2).exp() * inside
    between = (since + until < NEVER / 2) & inside
    tempo = (60 * stretch / (since + until) / SLOWEST).log() / math.log(FASTEST / SLOWEST)
    classes = {
        "phase": (since / (since + until) * PHASES + 0.5) % PHASES,
        "tempo": (tempo * TEMPI).clamp(0, TEMPI - 1),
        "place": places.gather(1, after - 1).clamp(max=PLACES - 1),
    }
    truth = {
        "beat": beat,
        "downbeat": beat * (places.gather(1, after - (since < until).long()) == 1),
        "pulse": (between | ((distance < 0.15) & inside)).float(),
        **{name: torch.where(between, value.long(), -100) for name, value in classes.items()},
    }
    seen = _distort(_crop(features, frames[:, ::2]), between.any(1, keepdim=True))
    seen = (seen * inside[:, ::2, None, None]).flatten(0, 1)[None].permute(0, 3, 1, 2)
    return seen, {name: values.flatten() for name, values in truth.items()}


def loss_terms(logits: Tensor, truth: dict[str, Tensor]) -> dict[str, Tensor]:
    """Weighted cross-entropies, of logits as [frame, output]."""
    binary = functional.binary_cross_entropy_with_logits
    terms = {
        "beat": binary(logits[:, 0:2].flatten(), truth["beat"]),
        "downbeat": DOWNBEAT_WEIGHT * binary(logits[:, 2:4].flatten(), truth["downbeat"]),
        "pulse": PULSE_WEIGHT * binary(logits[:, 4], truth["pulse"][::2]),
    }
    classes = logits[:, OUTPUTS:].split((PHASES, TEMPI, PLACES), 1)
    for name, own in zip(("phase", "tempo", "place"), classes, strict=True):
        each = functional.cross_entropy(own, truth[name][::2], reduction="none")
        terms[name] = CLASS_WEIGHT * each.mean()
    return terms
