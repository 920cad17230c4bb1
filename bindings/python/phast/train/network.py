"""The attention U-Net. lib/model/unet_layers.c lists the same layers, by the names here."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

ROWS_PER_OCTAVE = 96
INPUT_CHANNELS = {1: 16, 2: 8}  # of each generation
INPUT_SHIFT = 2.0  # the library adds this to the second features, to hold them in unsigned bytes
HEADS = 4
ATTENTION_REACH = 8
SFT_TERMS = 6
SFT_CYCLES = (0.005, 100.0)  # the span of frequency times time scale that the cosines cover
STACK_RATIOS = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4, 5, 6, 7)
STACK_CHANNELS = 16
STACK_HIDDEN = 32

Watcher = Callable[[str, Tensor], None]


@dataclass(frozen=True)
class _Pass:
    """What every layer of one pass needs."""

    octaves: Tensor
    ranged: bool  # the second generation, which rectifies whatever a convolution reads
    watcher: Watcher | None

    def rectify(self, name: str, x: Tensor) -> Tensor:
        x = functional.relu(x)
        if self.watcher:
            self.watcher(name, x)
        return x

    def rectify_if_ranged(self, name: str, x: Tensor) -> Tensor:
        return self.rectify(name, x) if self.ranged else x


def row_embedding(octaves: Tensor, stride: int) -> Tensor:
    """Cosines of each row's log2(frequency x time scale), for a level of this stride."""
    low, high = (math.log2(cycles) for cycles in SFT_CYCLES)
    place = ((octaves.unflatten(1, (-1, stride)).mean(2) - low) / (high - low)).clamp(0, 1)
    return torch.cos(math.pi * place[..., None] * torch.arange(SFT_TERMS, device=octaves.device))


class Block(nn.Module):
    """Two convolutions with a scale and a shift per row between them, after a harmonic stack.

    With a `dilation` it looks only back in time, and so adds no delay.
    """

    def __init__(
        self, name: str, channels: int, stride: int, *, stack: bool = False, dilation: int = 0
    ) -> None:
        super().__init__()
        self.name, self.stride, self.stack = name, stride, stack
        self.shifts = [round(ROWS_PER_OCTAVE / stride * math.log2(n)) for n in STACK_RATIOS]
        if stack:
            self.squeeze = nn.Conv2d(channels, STACK_CHANNELS, 1)
            self.mix = nn.Conv2d(STACK_CHANNELS * len(STACK_RATIOS), STACK_HIDDEN, 1)
            self.expand = _silent(nn.Conv2d(STACK_HIDDEN, channels, 1))
        shape = {"padding": (2 * dilation or 1, 1), "dilation": (dilation or 1, 1)}
        self.first = nn.Conv2d(channels, channels, 3, **shape)
        self.sft = nn.Parameter(torch.zeros(SFT_TERMS, 2, channels))
        self.second = nn.Conv2d(channels, channels, 3, **shape)
        if dilation:
            _silent(self.second)

    def _add_harmonics(self, x: Tensor, run: _Pass) -> Tensor:
        rows, below = x.shape[3], -self.shifts[0]
        squeezed = run.rectify_if_ranged(f"{self.name}.squeeze", self.squeeze(x))
        padded = functional.pad(squeezed.permute(0, 2, 3, 1), (0, 0, below, self.shifts[-1]))
        stacked = torch.cat([padded.narrow(2, below + shift, rows) for shift in self.shifts], 3)
        mixed = run.rectify(f"{self.name}.mix", self.mix(stacked.permute(0, 3, 1, 2)))
        return run.rectify_if_ranged(f"{self.name}.expand", x + self.expand(mixed))

    def forward(self, x: Tensor, run: _Pass) -> Tensor:
        if self.stack:
            x = self._add_harmonics(x, run)
        frames = x.shape[2]
        table = row_embedding(run.octaves, self.stride) @ self.sft.flatten(1)
        scale, shift = table[:, None].permute(0, 3, 1, 2).chunk(2, 1)
        hidden = self.first(x)[:, :, :frames] * (1 + scale) + shift
        hidden = run.rectify(f"{self.name}.sft", hidden)
        return run.rectify(f"{self.name}.second", x + self.second(hidden)[:, :, :frames])


class Attention(nn.Module):
    """Attention along frequency, among nearby rows of one frame."""

    def __init__(self, channels: int, *, norm: bool) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(channels) if norm else nn.Identity()
        self.qkv = nn.Conv2d(channels, 3 * channels, 1)
        self.position = nn.Parameter(torch.zeros(HEADS, 2 * ATTENTION_REACH + 1))
        self.out = _silent(nn.Conv2d(channels, channels, 1))

    def forward(self, x: Tensor, run: _Pass) -> Tensor:
        batch, channels, frames, rows = x.shape
        normed = self.norm(x.permute(0, 2, 3, 1)).permute(0, 3, 1, 2)
        qkv = self.qkv(normed).permute(0, 2, 3, 1).reshape(batch * frames, rows, 3, HEADS, -1)
        query, key, value = qkv.permute(2, 0, 3, 1, 4)
        row = torch.arange(rows, device=x.device)
        offsets = torch.arange(-ATTENTION_REACH, ATTENTION_REACH + 1, device=x.device)
        at_offset = (row[None] - row[:, None])[..., None] == offsets
        bias = (at_offset.to(self.position) @ self.position.T).permute(2, 0, 1)
        bias = bias.masked_fill(~at_offset.any(2), -math.inf)
        scores = query @ key.transpose(2, 3) / math.sqrt(channels / HEADS) + bias
        mixed = (scores.softmax(3) @ value).transpose(1, 2).reshape(batch, frames, rows, channels)
        mixed = run.rectify_if_ranged("attention", mixed.permute(0, 3, 1, 2))
        return run.rectify_if_ranged("attention.out", x + self.out(mixed))


def _silent(layer: nn.Conv2d) -> nn.Conv2d:
    """Starts at zero, so that adding the layer changes nothing that was already learnt."""
    nn.init.zeros_(layer.weight)
    nn.init.zeros_(layer.bias)
    return layer


def _unfold(x: Tensor, side: int) -> Tensor:
    """Channels in the order (frame, row, channel) become a square patch."""
    batch, _, frames, rows = x.shape
    patches = x.permute(0, 2, 3, 1).reshape(batch, frames, rows, side, -1).transpose(2, 3)
    return patches.reshape(batch, side * frames, side * rows, -1).permute(0, 3, 1, 2)


class UNet(nn.Module):
    """From features [batch, inputs, frames, rows] to logits [batch, outputs, frames, rows]."""

    def __init__(
        self,
        channels: tuple[int, ...] = (16, 32, 64),
        *,
        generation: int = 2,
        stacks: bool = False,
        memory: int = 0,
        outputs: int = 1,
    ) -> None:
        super().__init__()
        self.channels, self.generation, self.memory = channels, generation, memory
        self.outputs, self.stride = outputs, 2 ** len(channels)
        self.ranges: dict[str, float] = {}  # the most that each rectified layer gives, for int8
        self.stem = nn.Conv2d(INPUT_CHANNELS[generation], channels[0], 4, stride=2)
        for level, (fine, coarse) in enumerate(itertools.pairwise(channels)):
            self._add_block(f"encode{level}", fine, 2 << level, stack=stacks and level > 0)
            self.add_module(f"down{level}", nn.Conv2d(fine, coarse, 2, stride=2))
            self.add_module(f"up{level}", nn.Conv2d(coarse, 4 * fine, 1))
            self._add_block(f"decode{level}", fine, 2 << level, stack=stacks)
        self._add_block("bottom", channels[-1], self.stride, stack=stacks)
        for n in range(memory):
            self._add_block(f"memory{n}", channels[-1], self.stride, stack=stacks, dilation=1 << n)
        self.attention = Attention(channels[-1], norm=generation == 1)
        self.patch = 2 if generation == 1 else 4
        side, stride = 2 + self.patch // 2, self.patch // 2
        self.head = nn.Conv2d(channels[0], self.patch**2 * outputs, side, stride, (stride, 1))
        nn.init.constant_(self.head.bias, -4.0)  # nearly every pixel is empty

    def _add_block(self, name: str, channels: int, stride: int, **shape: Any) -> None:
        self.add_module(name, Block(name, channels, stride, **shape))

    def forward(self, features: Tensor, octaves: Tensor, watcher: Watcher | None = None) -> Tensor:
        """`octaves` [batch, rows] is log2 of each row's frequency times the time scale.

        The watcher is shown each rectified layer's name and output.
        """
        run, layer = _Pass(octaves, self.generation > 1, watcher), self.get_submodule
        padded = functional.pad(features, (1, 1, 1, 1), value=-INPUT_SHIFT if run.ranged else 0.0)
        x, skips = run.rectify("stem", self.stem(padded)), []
        for level in range(len(self.channels) - 1):
            skips.append(layer(f"encode{level}")(x, run))
            x = run.rectify(f"down{level}", layer(f"down{level}")(skips[-1]))
        for name in ["bottom", *(f"memory{n}" for n in range(self.memory))]:
            x = layer(name)(x, run)
        x = self.attention(x, run)
        for level in reversed(range(len(skips))):
            x = skips[level] + _unfold(layer(f"up{level}")(x), 2)
            x = layer(f"decode{level}")(run.rectify_if_ranged(f"join{level}", x), run)
        # As the library streams, patches of four frames straddle those of the level below.
        late = self.patch - 2
        return _unfold(self.head(x), self.patch)[:, :, late : late + features.shape[2]].float()
