"""The cross-entropy of each plane, the picture's levels and overlap, and the paper's five terms."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from .config import Config
from .examples import MARKS, Batch
from .physics import blur_in_bands, kernel_width

LOG_FLOOR = 0.003  # of a crop's largest ceiling: errors below it hardly count
CROWDED = 0.025  # a crop with more mask than this counts no more, or dense partials would rule
PHYSICS_DECIMATION = 4  # the kernels are wide, so the higher bins hold next to nothing
TOLERANCE = 2.0  # pixels of blur, as in the paper's metrics
FOUND_LINE = 0.1  # half the peak of a certain line under that blur
SUREST = 80.0  # a logit whose exponential a float still holds
ROOT_FLOOR = 1e-5  # bounds the slope of a square root


def _blur(image: Tensor, axis: int, tolerance: float) -> Tensor:
    """The matrix of a Gaussian blur along one axis, which keeps the sums."""
    place = torch.arange(image.shape[axis], device=image.device) / tolerance
    gains = torch.exp(-0.5 * (place[:, None] - place).square().clamp(max=100))
    return gains / (math.sqrt(2 * math.pi) * tolerance)


def smooth(image: Tensor, tolerance: float, dtype: torch.dtype = torch.float32) -> Tensor:
    """Images [batch, frames, rows] under a Gaussian blur."""
    along, across = (_blur(image, axis, tolerance).to(dtype) for axis in (1, 2))
    return (along @ image.to(dtype) @ across).float()


def _entropy(logits: Tensor, truth: Tensor, weight: Tensor) -> Tensor:
    """PyTorch's own takes a log1p, which is slow on a processor."""
    return (
        weight * ((1 + logits.clamp(max=SUREST).exp()).log() - truth * logits.clamp(max=SUREST))
    ).mean()


def _log_error(estimate: Tensor, truth: Tensor, width: Tensor) -> Tensor:
    """Weighted to the low rows, where the kernel is widest and the task hardest."""
    ratio = (estimate.clamp(min=0) + LOG_FLOOR) / (truth.clamp(min=0) + LOG_FLOOR)
    weight = width / width.flatten(1).mean(1).view(-1, *[1] * (width.ndim - 1))
    return (weight * ratio.log().abs()).mean()


def loss_terms(
    logits: Tensor, batch: Batch, config: Config, blurring: torch.dtype = torch.float32
) -> dict[str, Tensor]:
    """Each term that has a weight, times that weight, for logits [batch, plane, frames, rows]."""
    logits, marks, mask = logits[:, 0], logits[:, 1:], batch.mask.clamp(max=1)
    image, truth = logits.sigmoid() * batch.ceiling, mask * batch.ceiling
    terms = {}
    crowding = (mask.mean((1, 2), keepdim=True) / CROWDED).clamp(min=1)
    if config.level_weight:
        across = _blur(mask, 2, TOLERANCE)
        found, wanted = ((k * batch.heard) @ across for k in (logits.sigmoid(), mask))
        # An absolute error would erase doubtful lines, so it counts only on those that are found.
        agreed = (torch.minimum(found.detach(), wanted) / FOUND_LINE).clamp(max=1)
        terms["level"] = config.level_weight * (agreed * (found - wanted).abs() / crowding).mean()
    if config.mask_weight:
        terms["mask"] = config.mask_weight * _entropy(logits, mask, batch.heard / crowding)
    for plane, name in enumerate(MARKS[: marks.shape[1]]):
        entropy = _entropy(marks[:, plane], batch.marks[:, plane], batch.heard)
        terms[name] = getattr(config, f"{name}_weight") * entropy
    if config.overlap_weight:
        found, wanted = (
            smooth(k * batch.heard, TOLERANCE, blurring) + ROOT_FLOOR for k in (image, truth)
        )
        # With a root for each crop, a nearly perfect one still has something to teach.
        squared = (found.sqrt() - wanted.sqrt()).square().mean((1, 2))
        terms["overlap"] = config.overlap_weight * (squared + ROOT_FLOOR).sqrt().mean()
    if config.image_mse_weight:
        terms["image_mse"] = config.image_mse_weight * functional.mse_loss(image, truth)
    if config.image_log_weight:
        width = kernel_width(batch.octaves.exp2())[:, None]
        terms["image_log"] = config.image_log_weight * _log_error(image, truth, width)
    if config.physics_mse_weight or config.physics_log_weight:
        seen, width = blur_in_bands(image, batch.octaves, PHYSICS_DECIMATION)
        with torch.no_grad():
            expected, _ = blur_in_bands(truth, batch.octaves, PHYSICS_DECIMATION)
        error = functional.mse_loss(seen, expected)
        terms["physics_mse"] = config.physics_mse_weight * error
        error = _log_error(seen, expected, width[..., None, None, None])
        terms["physics_log"] = config.physics_log_weight * error
    if config.variation_weight:
        variation = image.diff(dim=1).abs().mean() + image.diff(dim=2).abs().mean()
        terms["variation"] = config.variation_weight * variation
    return terms


def gradient_shares(logits: Tensor, batch: Batch, config: Config) -> dict[str, float]:
    """Each term's share of the gradient's norm at the logits."""
    logits = logits.detach().requires_grad_()
    norms = {
        name: float(torch.autograd.grad(term, logits, retain_graph=True)[0].norm())
        for name, term in loss_terms(logits, batch, config).items()
    }
    return {name: norm / (sum(norms.values()) or 1) for name, norm in norms.items()}
