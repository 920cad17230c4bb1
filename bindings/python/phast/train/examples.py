"""From a scene to what the network sees and should draw.

The features come from the C library, so the two cannot drift.
"""

import functools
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
from .layers import Size
from .network import ROWS_PER_OCTAVE
from .raster import rasterise
from .scene import Generator, Line, Scene
from .shapes import shape_of, teacher_of

HEADROOM = 1.5
HARMONIC_SHIFTS = [round(ROWS_PER_OCTAVE * math.log2(n)) for n in range(1, 17)]
QUIETEST = 5e-5  # of the level: the library draws nothing under a lower ceiling
LARGEST_CEILING = 2.0**14  # as stored, where half floats reach furthest below it
FULL_SCALE = 127 / 64  # of the features from the second on
MARKS = ("voice", "onset", "held")  # the harmonic model's planes after its mask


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
    3: _Planes(0, 7 / 8 * FULL_SCALE, FULL_SCALE / 8, 1, tuple(range(12)), (3, 7, 9)),
}


@dataclass(frozen=True)
class Example:
    """A whole scene, or a stack of crops, in half floats."""

    features: Tensor  # [..., frames, rows, input], at the network's steps
    # [..., plane, frames, rows]: the ceiling, `heard`, the mask, the teacher's mask, the marks
    planes: Tensor
    octaves: Tensor  # [..., rows]: log2 of frequency times time scale

    def tensors(self) -> tuple[Tensor, Tensor, Tensor]:
        """Its fields."""
        return self.features, self.planes, self.octaves

    def to(self, device: torch.device) -> "Example":
        """The same on a device."""
        return Example(*(tensor.to(device) for tensor in self.tensors()))


@dataclass(frozen=True)
class Batch:
    """Features [batch, inputs, frames, rows]; the rest have no inputs, or marks in their place."""

    features: Tensor
    octaves: Tensor  # [batch, rows]
    ceiling: Tensor  # at most 1 in each crop
    heard: Tensor  # 1 where the network's answer reaches the picture
    mask: Tensor  # the picture over the ceiling, which may pass 1
    marks: Tensor


def mirror(features: Tensor, version: int) -> Tensor:
    """Features [frames, rows, input] as they would be if the signal ran backwards."""
    layout = PLANES[version]
    signs = torch.tensor([-1 if c in layout.odd else 1 for c in layout.mirrored])
    return features.flip(0)[..., layout.mirrored] * signs


def unpack(crops: Example, taught: Tensor | float = 0.0) -> Batch:
    """A stack of crops, in floats and by name, with that share of the mask from the teacher."""
    planes = crops.planes.float()
    ceiling, heard, mask, teachers = planes[:, :4].unbind(1)
    ceiling = ceiling / ceiling.amax((1, 2), keepdim=True).clamp(min=1e-30)
    mask = mask + taught * (teachers - mask)
    features = crops.features.float().permute(0, 3, 1, 2)
    return Batch(features, crops.octaves, ceiling, heard, mask, planes[:, 4:])


def spread(largest: Tensor, steps: Size) -> Tensor:
    """From the pixels [frames, rows] that a network reads to all, in straight lines."""
    if steps[0] > 2:  # the library smooths away what so long a step would alias
        padded = torch.cat([largest[:1], largest, largest[-1:]])
        largest = (padded[:-2] + 2 * largest + padded[2:]) / 4
    for axis, step in enumerate(steps):
        before = largest.movedim(axis, 0)
        after = torch.cat([before[1:], before[-1:]])
        between = torch.stack([before.lerp(after, n / step) for n in range(step)], 1)
        largest = between.flatten(0, 1).movedim(0, axis)
    return largest


def ceiling_of(largest: Tensor, *, fundamentals: bool) -> Tensor:
    """What a mask of 1 stands for, from the largest member [..., rows]."""
    total = largest.clone()
    for shift in HARMONIC_SHIFTS[1:] if fundamentals else []:
        total[..., :-shift] += largest[..., shift:]
    return HEADROOM * total


def _isotropic_only(features: Tensor, largest: Tensor, version: int) -> tuple[Tensor, Tensor]:
    """That member's loudness and any offsets of its own, and its amplitude."""
    layout, alone = PLANES[version], torch.zeros_like(features)
    share = features[..., layout.isotropic]
    root = (share + 3) / 4 if version == 1 else (share / FULL_SCALE + 1) / 2
    louder = layout.per_octave * 2 * root.clamp(min=1e-3).log2()
    alone[..., layout.loudness] = (features[..., layout.loudness] + louder).clamp(min=-FULL_SCALE)
    if version > 1:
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


def _teach(truth: Tensor, picture: phast.Image, image: phast.Image) -> Tensor:
    """The truth, with a teacher's picture on the rows that it has."""
    first = int(np.abs(image.frequency_hz - picture.frequency_hz[0]).argmin())
    taught = truth.clone()
    taught[:, first : first + len(picture.frequency_hz)] = torch.from_numpy(
        picture.values.T[: len(truth)]
    )
    return taught


def prepare(scene: Scene, config: Config, *, mirrored: bool = False) -> Example:
    """A scene's features and targets."""
    shape, teacher = shape_of(config), teacher_of(config)
    grid: dict[str, Any] = {"time_scale": scene.time_scale, "fmin": scene.fmin, "fmax": scene.fmax}
    grid |= {"threads": 1, **scene.options}
    image = phast.features(scene.samples, scene.rate, features=shape.features, **grid)
    frames, (frame_step, row_step) = len(image.time_s), shape.steps
    # The frames that are read must include the last, which mirroring makes the first.
    frames -= (frames - 1) % frame_step
    read = torch.from_numpy(image.values.T)[:frames:frame_step, ::row_step]
    features, largest, layout = read[..., :-1], read[..., -1].contiguous(), PLANES[shape.features]
    peaks, peak_rows = largest.max(1, keepdim=True)
    loudness = features[..., layout.loudness].gather(1, peak_rows)
    level = peaks / torch.exp2((loudness - layout.at_level) / layout.per_octave)
    if not config.all_members:
        features, largest = _isotropic_only(features, largest, shape.features)
    ceiling = ceiling_of(spread(largest, shape.steps)[:frames], fundamentals=config.kind != "tonal")
    per_ceiling = 1 / ceiling.clamp(min=1e-30)
    mask = _draw(scene.lines, image)[:frames] * (1 if scene.relative else per_ceiling)
    taught = mask
    if teacher:
        picture = phast.tfr(
            scene.samples, scene.rate, model=teacher, harmonic_suppression=0, **grid
        )
        taught = _teach(mask * ceiling, picture, image) * per_ceiling
    planes = torch.stack(
        [
            ceiling * (LARGEST_CEILING / ceiling.max().clamp(min=1e-30)),
            (ceiling > QUIETEST * level.repeat_interleave(frame_step, 0)[:frames]).float(),
            mask.clamp(0, LARGEST_CEILING),
            taught.clamp(0, 1),
            *(
                _draw(scene.marks.get(name, ()), image)[:frames].clamp(0, 1)
                for name in MARKS[: shape.outputs - 1]
            ),
        ]
    ).half()
    if mirrored:
        features, planes = mirror(features, shape.features), planes.flip(1)
    return Example(features.half(), planes, _row_octaves(image))


def load_generator(config: Config) -> Generator:
    """The function that the run's "module:function" names."""
    module, _, function = config.signals.partition(":")
    generator = getattr(importlib.import_module(module), function or "draw")
    return functools.partial(generator, **{"speakers": config.speakers} if config.speakers else {})
