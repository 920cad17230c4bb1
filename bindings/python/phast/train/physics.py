"""The physics operator: an ideal picture's constellation, as it would be without cross-terms."""

import functools
import math

import torch
from torch import Tensor
from torch.nn import functional

from .network import ROWS_PER_OCTAVE

# (sigma, theta) of each member, in the constellation's order.
MEMBERS = [(1.0, 0.0)] + [
    (7.0, math.pi * (k - 8) / 14) for k in (1, 8, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14)
]
BAND_ROWS = 128  # rows that share one kernel width in the loss


def kernel_width(cycles: Tensor) -> Tensor:
    """The isotropic member's width in pixels, at this frequency times time scale."""
    return (ROWS_PER_OCTAVE / (2 * math.pi * math.log(2) * cycles)).sqrt()


@functools.cache
def _members(device: torch.device) -> Tensor:
    return torch.tensor(MEMBERS, device=device)


def responses(width: Tensor, along_time: Tensor, along_rows: Tensor) -> Tensor:
    """Each member's kernel in the Fourier domain: [..., 15, len(along_time), len(along_rows)]."""
    sigma, theta = _members(width.device).T[..., None, None]
    along = along_time[:, None] * theta.cos() + along_rows * theta.sin()
    across = along_rows * theta.cos() - along_time[:, None] * theta.sin()
    window = ((theta.sin() / sigma) ** 2 + (sigma * theta.cos()) ** 2).sqrt()
    width = width[..., None, None, None]
    spread = (math.pi * width) ** 2 * ((sigma * along) ** 2 + (across / sigma) ** 2)
    return math.sqrt(math.pi) * width / window * torch.exp(-spread.clamp(max=60))


def blur(image: Tensor, width: Tensor, decimation: int = 1) -> Tensor:
    """P of images [..., frames, rows], each at one kernel `width`, wrapping round their edges.

    Gives [..., 15, frames / decimation, rows / decimation], from the lowest bins alone.
    """
    frames, rows = image.shape[-2:]
    kept_frames, kept_rows = frames // decimation, rows // decimation
    bins = torch.fft.fftfreq(kept_frames, device=image.device) * kept_frames
    spectrum = torch.fft.rfft2(image, norm="forward")[..., : kept_rows // 2 + 1]
    rising, falling = (kept_frames + 1) // 2, frames - kept_frames // 2
    spectrum = torch.cat([spectrum[..., :rising, :], spectrum[..., falling:, :]], -2)
    along_rows = torch.arange(kept_rows // 2 + 1, device=image.device) / rows
    blurred = spectrum[..., None, :, :] * responses(width, bins / frames, along_rows)
    return torch.fft.irfft2(blurred, s=(kept_frames, kept_rows), norm="forward")


def blur_in_bands(image: Tensor, octaves: Tensor, decimation: int) -> tuple[Tensor, Tensor]:
    """P of [..., batch, frames, rows], each band of rows at its own width.

    Gives [..., batch, band, 15, frames, rows], decimated, and the widths [batch, band].
    """
    bands = -(-image.shape[-1] // BAND_ROWS)
    padded = functional.pad(image, (0, bands * BAND_ROWS - image.shape[-1]))
    middles = torch.arange(bands, device=image.device) * BAND_ROWS + BAND_ROWS // 2
    width = kernel_width(torch.exp2(octaves[:, middles.clamp(max=image.shape[-1] - 1)]))
    return blur(
        padded.unflatten(-1, (bands, BAND_ROWS)).transpose(-2, -3), width, decimation
    ), width
