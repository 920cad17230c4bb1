"""The attention U-Net. lib/nn runs the same layers, on the tensors named here."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

ROWS_PER_OCTAVE = 96
INPUT_CHANNELS = 16
HEADS = 4
ATTENTION_REACH = 8
SFT_TERMS = 6
SFT_CYCLES = (0.005, 100.0)  # the span of frequency times time scale that the cosines cover
STACK_RATIOS = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4, 5, 6, 7)
STACK_CHANNELS = 16
STACK_HIDDEN = 32


def row_embedding(octaves: Tensor, stride: int) -> Tensor:
    """Cosines of each row's log2(frequency x time scale), for a level of this stride."""
    low, high = (math.log2(cycles) for cycles in SFT_CYCLES)
    place = ((octaves.unflatten(1, (-1, stride)).mean(2) - low) / (high - low)).clamp(0, 1)
    return torch.cos(math.pi * place[..., None] * torch.arange(SFT_TERMS, device=octaves.device))


class Block(nn.Module):
    """Two convolutions with a scale and a shift per row between them, after a harmonic stack."""

    def __init__(self, channels: int, stride: int, *, stack: bool = False) -> None:
        super().__init__()
        self.stride = stride
        self.shifts = [round(ROWS_PER_OCTAVE / stride * math.log2(n)) for n in STACK_RATIOS]
        self.stack = stack
        if stack:
            self.squeeze = nn.Conv2d(channels, STACK_CHANNELS, 1)
            self.mix = nn.Conv2d(STACK_CHANNELS * len(STACK_RATIOS), STACK_HIDDEN, 1)
            self.expand = _silent(nn.Conv2d(STACK_HIDDEN, channels, 1))
        self.first = nn.Conv2d(channels, channels, 3, padding=1)
        self.sft = nn.Parameter(torch.zeros(SFT_TERMS, 2, channels))
        self.second = nn.Conv2d(channels, channels, 3, padding=1)

    def _harmonics(self, x: Tensor) -> Tensor:
        rows, below = x.shape[3], -self.shifts[0]
        squeezed = self.squeeze(x).permute(0, 2, 3, 1)
        padded = functional.pad(squeezed, (0, 0, below, self.shifts[-1]))
        stacked = torch.cat([padded.narrow(2, below + shift, rows) for shift in self.shifts], 3)
        return self.expand(functional.relu(self.mix(stacked.permute(0, 3, 1, 2))))

    def forward(self, x: Tensor, octaves: Tensor) -> Tensor:
        if self.stack:
            x = x + self._harmonics(x)
        table = row_embedding(octaves, self.stride) @ self.sft.flatten(1)
        scale, shift = table[:, None].permute(0, 3, 1, 2).chunk(2, 1)
        hidden = functional.relu(torch.addcmul(shift, self.first(x), 1 + scale))
        return functional.relu(x + self.second(hidden))


class Attention(nn.Module):
    """Attention along frequency, among nearby rows of one frame."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(channels)
        self.qkv = nn.Conv2d(channels, 3 * channels, 1)
        self.position = nn.Parameter(torch.zeros(HEADS, 2 * ATTENTION_REACH + 1))
        self.out = _silent(nn.Conv2d(channels, channels, 1))

    def forward(self, x: Tensor) -> Tensor:
        batch, channels, frames, rows = x.shape
        normed = self.norm(x.permute(0, 2, 3, 1)).permute(0, 3, 1, 2)
        qkv = self.qkv(normed).permute(0, 2, 3, 1).reshape(batch * frames, rows, 3, HEADS, -1)
        query, key, value = qkv.permute(2, 0, 3, 1, 4)
        row = torch.arange(rows, device=x.device)
        offset = row[None] - row[:, None]
        bias = self.position[:, offset.clamp(-ATTENTION_REACH, ATTENTION_REACH) + ATTENTION_REACH]
        bias = bias.masked_fill(offset.abs() > ATTENTION_REACH, -math.inf)
        scores = query @ key.transpose(2, 3) / math.sqrt(channels / HEADS) + bias
        mixed = (scores.softmax(3) @ value).transpose(1, 2).reshape(batch, frames, rows, channels)
        return x + self.out(mixed.permute(0, 3, 1, 2))


def _silent(layer: nn.Conv2d) -> nn.Conv2d:
    """Starts at zero, so that adding the layer changes nothing that was already learnt."""
    nn.init.zeros_(layer.weight)
    nn.init.zeros_(layer.bias)
    return layer


def _unfold_pixels(x: Tensor) -> Tensor:
    """Channels in the order (frame, row, channel) become a 2 x 2 patch."""
    batch, _, frames, rows = x.shape
    patches = x.permute(0, 2, 3, 1).reshape(batch, frames, rows, 2, -1).transpose(2, 3)
    return patches.reshape(batch, 2 * frames, 2 * rows, -1).permute(0, 3, 1, 2)


class UNet(nn.Module):
    """From features [batch, 16, frames, rows] to the mask's logits [batch, frames, rows]."""

    def __init__(self, channels: tuple[int, ...] = (16, 32, 64), *, stacks: bool = False) -> None:
        super().__init__()
        top, middle, bottom = channels
        self.stem = nn.Conv2d(INPUT_CHANNELS, top, 4, stride=2, padding=1)
        self.encode0 = Block(top, 2)
        self.down0 = nn.Conv2d(top, middle, 2, stride=2)
        self.encode1 = Block(middle, 4, stack=stacks)
        self.down1 = nn.Conv2d(middle, bottom, 2, stride=2)
        self.bottom = Block(bottom, 8, stack=stacks)
        self.attention = Attention(bottom)
        self.up1 = nn.Conv2d(bottom, 4 * middle, 1)
        self.decode1 = Block(middle, 4, stack=stacks)
        self.up0 = nn.Conv2d(middle, 4 * top, 1)
        self.decode0 = Block(top, 2, stack=stacks)
        self.head = nn.Conv2d(top, 4, 3, padding=1)
        nn.init.constant_(self.head.bias, -4.0)  # nearly every pixel is empty

    def forward(self, features: Tensor, octaves: Tensor) -> Tensor:
        """`octaves` [batch, rows] is log2 of each row's frequency times the time scale."""
        top = self.encode0(functional.relu(self.stem(features)), octaves)
        middle = self.encode1(functional.relu(self.down0(top)), octaves)
        bottom = self.attention(self.bottom(functional.relu(self.down1(middle)), octaves))
        middle = self.decode1(middle + _unfold_pixels(self.up1(bottom)), octaves)
        top = self.decode0(top + _unfold_pixels(self.up0(middle)), octaves)
        return _unfold_pixels(self.head(top))[:, 0].float()
