"""From scenes to batches. The features come from the C library, so the two cannot drift."""

import importlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

import phast

from .config import Config
from .network import INPUT_CHANNELS, ROWS_PER_OCTAVE
from .raster import rasterise
from .scene import Generator, Scene

HEADROOM = 1.5
HARMONIC_SHIFTS = [round(ROWS_PER_OCTAVE * math.log2(n)) for n in range(1, 17)]
ISOTROPIC, LOUDNESS = 12, 15  # channels
MIRRORED_CHANNELS = torch.tensor([c ^ 1 if c < ISOTROPIC else c for c in range(INPUT_CHANNELS)])
QUIETEST = 5e-5  # of the level: the library draws nothing under a lower ceiling


@dataclass(frozen=True)
class Batch:
    """Crops, or one whole scene: features [batch, frames, rows, 16], the rest with no channels."""

    features: Tensor
    octaves: Tensor  # [batch, rows]
    ceiling: Tensor
    mask: Tensor
    heard: Tensor  # 1 where the network's answer reaches the picture

    def to(self, device: torch.device) -> "Batch":
        """The same on a device."""
        return Batch(*(getattr(self, field.name).to(device) for field in fields(self)))


def ceiling_of(largest: Tensor, *, fundamentals: bool) -> Tensor:
    """What a mask of 1 stands for, from the largest member [..., rows]."""
    total = largest.clone()
    for shift in HARMONIC_SHIFTS[1:] if fundamentals else []:
        total[..., :-shift] += largest[..., shift:]
    return HEADROOM * total


def _isotropic_only(features: Tensor, largest: Tensor) -> tuple[Tensor, Tensor]:
    share = ((features[..., ISOTROPIC] + 3) / 4).square().clamp(min=1e-6)
    alone = torch.zeros_like(features)
    alone[..., LOUDNESS] = (features[..., LOUDNESS] + share.log2() / 4).clamp(min=-2.75)
    return alone, largest * share


def prepare(scene: Scene, config: Config) -> Batch:
    """A scene's features and target."""
    image = phast.features(
        scene.samples,
        scene.rate,
        time_scale=scene.time_scale,
        fmin=scene.fmin,
        fmax=scene.fmax,
        threads=1,
    )
    planes = torch.from_numpy(image.values.T)
    features, largest = planes[..., :INPUT_CHANNELS], planes[..., INPUT_CHANNELS].contiguous()
    peaks, peak_rows = largest.max(1, keepdim=True)
    level = peaks / torch.exp2(4 * (features[..., LOUDNESS].gather(1, peak_rows) - 1))
    if not config.all_members:
        features, largest = _isotropic_only(features, largest)
    hop, lowest = image.time_s[1] - image.time_s[0], image.frequency_hz[0]
    lines = (
        (line.time / hop, ROWS_PER_OCTAVE * np.log2(line.frequency / lowest), line.amplitude)
        for line in scene.lines
    )
    target = torch.from_numpy(rasterise(lines, *largest.shape))
    ceiling = ceiling_of(largest, fundamentals=config.kind != "tonal")
    mask = (target if scene.relative else target / ceiling.clamp(min=1e-30)).clamp(0, 1)
    octaves = torch.from_numpy(np.log2(image.frequency_hz * hop)).float()
    heard = ceiling > QUIETEST * level
    return Batch(features.half()[None], octaves[None], ceiling[None], mask[None], heard[None])


def load_generator(name: str) -> Generator:
    """The function that "module:function" names."""
    module, _, function = name.partition(":")
    generator: Generator = getattr(importlib.import_module(module), function or "draw")
    return generator


def _crop(example: Batch, frames: int, rows: int, rng: np.random.Generator) -> list[Tensor]:
    """A random crop, mirrored in time half the time, and padded to its size."""
    _, all_frames, all_rows = example.mask.shape
    frame = int(rng.integers(max(all_frames - frames, 0) + 1))
    # Overshooting gives the outer rows their share of the crops.
    row = int(np.clip(rng.integers(-16, max(all_rows - rows, 0) + 17), 0, max(all_rows - rows, 0)))
    window = (0, slice(frame, frame + frames), slice(row, row + rows))
    features = example.features[window]
    planes = torch.stack([example.ceiling[window], example.mask[window], example.heard[window]])
    if rng.integers(2):
        features = features.flip(0).gather(2, MIRRORED_CHANNELS.expand(features.shape))
        planes = planes.flip(1)
    planes[0] /= planes[0].max().clamp(min=1e-30)
    missing = (0, rows - planes.shape[2], 0, frames - planes.shape[1])
    if any(missing):
        features, planes = (
            functional.pad(features, (0, 0, *missing)),
            functional.pad(planes, missing),
        )
    return [features, example.octaves[0, row] + torch.arange(rows) / ROWS_PER_OCTAVE, *planes]


class Pool:
    """A sliding window over an endless series of scenes. A step's batch follows from the seed."""

    def __init__(self, config: Config, seed: Sequence[int]) -> None:
        self._config, self._seed = config, list(seed)
        self._draw = load_generator(config.signals)
        self._examples: dict[int, Batch] = {}

    def example(self, number: int) -> Batch:
        """The scene of this number."""
        if number not in self._examples:
            scene = self._draw(np.random.default_rng([*self._seed, 0, number]))
            self._examples[number] = prepare(scene, self._config)
        return self._examples[number]

    def batch(self, step: int) -> Batch:
        """The crops of this step."""
        config, rng = self._config, np.random.default_rng([*self._seed, 1, step])
        oldest = int(step / config.steps_per_scene)
        self._examples = {n: kept for n, kept in self._examples.items() if n >= oldest}
        chosen = [
            self.example(oldest + int(n)) for n in rng.integers(config.pool, size=config.batch)
        ]
        crops = [_crop(example, config.crop_frames, config.crop_rows, rng) for example in chosen]
        return Batch(*(torch.stack(parts) for parts in zip(*crops, strict=True)))
