"""From a scene to what the network sees and should draw.

The features come from the C library, so the two cannot drift.
"""

import importlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor

import phast

from .config import Config
from .network import INPUT_CHANNELS, ROWS_PER_OCTAVE
from .raster import rasterise
from .scene import Generator, Line, Scene

HEADROOM = 1.5
HARMONIC_SHIFTS = [round(ROWS_PER_OCTAVE * math.log2(n)) for n in range(1, 17)]
QUIETEST = 5e-5  # of the level: the library draws nothing under a lower ceiling
LARGEST_CEILING = 2.0**14  # as stored, where half floats reach furthest below it
FULL_SCALE = 127 / 64  # of the second features
MARKS = ("voice", "onset")  # the harmonic model's planes after its mask


@dataclass(frozen=True)
class _Planes:
    """What the trainer must know of one version of the features."""

    loudness: int  # the plane of the largest member's logarithm
    at_level: float  # its value at the level
    per_octave: float  # and its slope
    isotropic: int  # the plane of that member's share of the largest
    mirrored: tuple[int, ...]  # the plane that each becomes when time is reversed
    odd: tuple[int, ...]  # those that also change sign


PLANES = {
    1: _Planes(15, 1, 1 / 4, 12, tuple(c ^ 1 if c < 12 else c for c in range(16)), ()),
    2: _Planes(0, 7 / 8 * FULL_SCALE, FULL_SCALE / 8, 1, tuple(range(8)), (3, 5, 7)),
}


@dataclass(frozen=True)
class Example:
    """A whole scene, or a stack of crops, in half floats."""

    planes: Tensor  # [..., frames, rows, plane]: the features, the ceiling, `heard`, the targets
    octaves: Tensor  # [..., rows]: log2 of frequency times time scale

    def to(self, device: torch.device) -> "Example":
        """The same on a device."""
        return Example(self.planes.to(device), self.octaves.to(device))


@dataclass(frozen=True)
class Batch:
    """Features [batch, inputs, frames, rows]; the rest have no inputs, or marks in their place."""

    features: Tensor
    octaves: Tensor  # [batch, rows]
    ceiling: Tensor  # at most 1 in each crop
    heard: Tensor  # 1 where the network's answer reaches the picture
    mask: Tensor  # the picture over the ceiling, which may pass 1
    marks: Tensor


def mirror(planes: Tensor, generation: int) -> Tensor:
    """Planes [..., frames, rows, plane] as they would be if the signal ran backwards."""
    layout, flipped = PLANES[generation], list(planes.flip(-3).unbind(-1))
    features = [-flipped[c] if c in layout.odd else flipped[c] for c in layout.mirrored]
    return torch.stack(features + flipped[len(features) :], -1)


def unpack(crops: Example, generation: int) -> Batch:
    """A stack of crops, in floats and by name."""
    planes, inputs = crops.planes.float().permute(0, 3, 1, 2), INPUT_CHANNELS[generation]
    ceiling, heard, mask = (planes[:, inputs + i].contiguous() for i in range(3))
    ceiling = ceiling / ceiling.amax((1, 2), keepdim=True).clamp(min=1e-30)
    features = planes[:, :inputs].contiguous(memory_format=torch.channels_last)
    return Batch(features, crops.octaves, ceiling, heard, mask, planes[:, inputs + 3 :])


def ceiling_of(largest: Tensor, *, fundamentals: bool) -> Tensor:
    """What a mask of 1 stands for, from the largest member [..., rows]."""
    total = largest.clone()
    for shift in HARMONIC_SHIFTS[1:] if fundamentals else []:
        total[..., :-shift] += largest[..., shift:]
    return HEADROOM * total


def _isotropic_only(features: Tensor, largest: Tensor, generation: int) -> tuple[Tensor, Tensor]:
    """That member's loudness and any offsets of its own, and its amplitude."""
    layout, alone = PLANES[generation], torch.zeros_like(features)
    share = features[..., layout.isotropic]
    root = (share + 3) / 4 if generation == 1 else (share / FULL_SCALE + 1) / 2
    louder = layout.per_octave * 2 * root.clamp(min=1e-3).log2()
    alone[..., layout.loudness] = (features[..., layout.loudness] + louder).clamp(min=-FULL_SCALE)
    if generation > 1:
        alone[..., 2:4] = features[..., 2:4]
    return alone, largest * root.square()


def _draw(lines: Sequence[Line], image: phast.Image) -> Tensor:
    hertz, hop = image.frequency_hz, image.time_s[1] - image.time_s[0]
    warp = np.asarray if image.grid.scale == "linear" else np.log2
    first, step = warp(hertz[0]), warp(hertz[1]) - warp(hertz[0])
    points = ((k.time / hop, (warp(k.frequency) - first) / step, k.amplitude) for k in lines)
    return torch.from_numpy(rasterise(points, len(image.time_s), len(hertz)))


def _row_octaves(image: phast.Image) -> Tensor:
    """On evenly spaced rows, that of the logarithmic row whose kernel is as wide."""
    hertz, hop = image.frequency_hz, image.time_s[1] - image.time_s[0]
    if image.grid.scale == "linear":
        hertz = np.full_like(hertz, (hertz[1] - hertz[0]) * ROWS_PER_OCTAVE / math.log(2))
    return torch.from_numpy(np.log2(hertz * hop)).float()


def prepare(scene: Scene, config: Config) -> Example:
    """A scene's features and targets."""
    grid: dict[str, Any] = {"time_scale": scene.time_scale, "fmin": scene.fmin, "fmax": scene.fmax}
    image = phast.features(
        scene.samples, scene.rate, features=config.generation, threads=1, **grid, **scene.options
    )
    planes, layout = torch.from_numpy(image.values.T), PLANES[config.generation]
    features, largest = planes[..., :-1], planes[..., -1].contiguous()
    peaks, peak_rows = largest.max(1, keepdim=True)
    loudness = features[..., layout.loudness].gather(1, peak_rows)
    level = peaks / torch.exp2((loudness - layout.at_level) / layout.per_octave)
    if not config.all_members:
        features, largest = _isotropic_only(features, largest, config.generation)
    ceiling, target = (
        ceiling_of(largest, fundamentals=config.kind != "tonal"),
        _draw(scene.lines, image),
    )
    rest = [
        ceiling * (LARGEST_CEILING / ceiling.max().clamp(min=1e-30)),
        (ceiling > QUIETEST * level).float(),
        (target if scene.relative else target / ceiling.clamp(min=1e-30)).clamp(0, LARGEST_CEILING),
        *(
            _draw(scene.marks.get(name, ()), image).clamp(0, 1)
            for name in MARKS[: config.outputs - 1]
        ),
    ]
    return Example(
        torch.cat([features.half(), torch.stack(rest, -1).half()], -1), _row_octaves(image)
    )


def load_generator(name: str) -> Generator:
    """The function that "module:function" names."""
    module, _, function = name.partition(":")
    generator: Generator = getattr(importlib.import_module(module), function or "draw")
    return generator
