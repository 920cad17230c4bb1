"""Scores on scenes that no run trains on."""

import functools

import torch
from torch import Tensor
from torch.nn import functional

from .config import Config
from .examples import Example, unpack
from .losses import TOLERANCE, smooth
from .network import Network
from .pool import Scenes, cut, stack

VALIDATION_SEED = (0, 0, 1)  # training seeds are (seed, process, 0)
FINE_TOLERANCE = 0.7  # pixels
DOUBT = 0.04  # the library fades a tonal mask out about this


def _overlap(found: Tensor, truth: Tensor, tolerance: float) -> Tensor:
    found, truth = smooth(found, tolerance), smooth(truth, tolerance)
    return (found * truth).sqrt().sum() / (found.sum() * truth.sum()).sqrt()


def _scores(network: Network, scene: Example) -> Tensor:
    sides = zip(scene.planes.shape[1:], network.shape.largest_step, strict=True)
    frames, rows = (side // step * step for side, step in sides)
    batch = unpack(stack([cut(scene, (0, 0), (frames, rows), network.shape.steps)]))
    logits = network(batch.features, batch.octaves)[:, 0]
    entropy = functional.binary_cross_entropy_with_logits(
        logits, batch.mask.clamp(max=1), weight=batch.heard
    )
    mask, ceiling = logits.sigmoid(), batch.heard * batch.ceiling
    sure = (functional.max_pool1d(mask, 3, 1, 1) / DOUBT - 0.5).clamp(0, 1)
    found, truth = mask * sure * sure * (3 - 2 * sure) * ceiling, batch.mask * ceiling
    return torch.stack([entropy, *(_overlap(found, truth, t) for t in (TOLERANCE, FINE_TOLERANCE))])


@functools.lru_cache(maxsize=2)
def _examples(config: Config, count: int) -> list[Example]:
    scenes = Scenes(config, VALIDATION_SEED)
    return [scenes[number] for number in range(count)]


def validate(network: Network, config: Config, scenes: int) -> dict[str, float]:
    """The mean cross-entropy, and the mean Bhattacharyya coefficients of scenes that have lines."""
    device = next(network.parameters()).device
    with torch.no_grad(), torch.backends.cudnn.flags(enabled=True, benchmark=False):
        scores = torch.stack([_scores(network, k.to(device)) for k in _examples(config, scenes)])
    return dict(
        zip(("entropy", "overlap", "fine_overlap"), scores.nanmean(0).tolist(), strict=True)
    )
