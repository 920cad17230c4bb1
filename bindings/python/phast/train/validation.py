"""Scores on scenes that no run trains on."""

from dataclasses import replace

import torch
from torch import Tensor
from torch.nn import functional

from .config import Config
from .examples import Batch, Pool
from .network import UNet

VALIDATION_SEED = (0, 0, 1)  # training seeds are (seed, process, 0)
TOLERANCE = 2.0  # pixels, as in the paper's metrics


def _smooth(image: Tensor) -> Tensor:
    taps = torch.exp(-0.5 * (torch.arange(-6, 7, device=image.device) / TOLERANCE) ** 2)
    image = functional.conv2d(image[:, None], taps.view(1, 1, -1, 1), padding="same")
    return functional.conv2d(image, taps.view(1, 1, 1, -1), padding="same").clamp(min=0)


def _scores(network: UNet, scene: Batch, whole: Batch) -> tuple[float, float]:
    frames = scene.mask.shape[1] // 8 * 8
    mask, ceiling, heard = (part[:, :frames] for part in (scene.mask, scene.ceiling, scene.heard))
    logits = network(scene.features[:, :frames].float().permute(0, 3, 1, 2), scene.octaves)
    entropy = functional.binary_cross_entropy_with_logits(logits, mask, weight=heard.float())
    scale = whole.heard[:, :frames] / whole.ceiling[:, :frames].max()
    found = _smooth(scale * logits.sigmoid() * ceiling)
    truth = _smooth(scale * (whole.mask * whole.ceiling)[:, :frames])
    overlap = (found * truth).sqrt().sum() / (found.sum() * truth.sum()).sqrt()
    return float(entropy), float(overlap)


def validate(network: UNet, config: Config, scenes: int) -> dict[str, float]:
    """The mean cross-entropy, and the mean Bhattacharyya coefficient of scenes that have lines."""
    pool, device = Pool(config, VALIDATION_SEED), next(network.parameters()).device
    # A ceiling clips the truth, so a run that sees fewer members is judged under that of all.
    wholes = Pool(replace(config, all_members=True), VALIDATION_SEED)
    rows = []
    for number in range(scenes):
        scene = pool.example(number).to(device)
        whole = scene if config.all_members else wholes.example(number).to(device)
        with torch.no_grad():
            rows.append(_scores(network, scene, whole))
    scores = torch.tensor(rows)
    return {"entropy": float(scores[:, 0].mean()), "overlap": float(scores[:, 1].nanmean())}
