"""Muon for the hidden matrices and Adam for the rest."""

from collections import defaultdict
from collections.abc import Iterable

import torch
from torch import Tensor

from .config import Config
from .network import UNet

MOMENTUM = 0.9
NEWTON_SCHULZ_STEPS = 5
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # the quintic's coefficients, published with Muon


def _orthogonalise(matrices: Tensor) -> Tensor:
    """Drives the singular values of a stack of matrices towards 1."""
    tall = matrices.shape[1] > matrices.shape[2]
    x = matrices.mT if tall else matrices
    x = x / (x.norm(dim=(1, 2), keepdim=True) + 1e-12)
    linear, cubic, quintic = NEWTON_SCHULZ
    for _ in range(NEWTON_SCHULZ_STEPS):
        gram = x @ x.mT
        x = torch.baddbmm(
            x, torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic), x, beta=linear
        )
    return x.mT if tall else x


class Muon(torch.optim.Optimizer):
    """Muon on convolution weights, which PyTorch's own does not take."""

    def __init__(self, weights: Iterable[Tensor], rate: float, decay: float) -> None:
        super().__init__(weights, {"lr": rate, "decay": decay})

    def step(self) -> None:
        """Moves each weight along its orthogonalised momentum."""
        (group,) = self.param_groups
        by_shape = defaultdict(list)
        for weight in group["params"]:
            by_shape[weight.shape].append(weight)
        for shape, weights in by_shape.items():
            gradient = torch.stack([weight.grad for weight in weights]).flatten(2)
            momentum = self.state[weights[0]].setdefault("momentum", torch.zeros_like(gradient))
            momentum.lerp_(gradient, 1 - MOMENTUM)
            updates = _orthogonalise(gradient.lerp(momentum, MOMENTUM))
            rate = group["lr"] * max(1, gradient.shape[1] / gradient.shape[2]) ** 0.5
            for weight, update in zip(weights, updates, strict=True):
                weight.data.mul_(1 - group["lr"] * group["decay"])
                weight.data.sub_(update.reshape(shape), alpha=rate)


class Optimiser:
    """Both optimisers, on one schedule."""

    def __init__(self, network: UNet, config: Config) -> None:
        self._config = config
        trained = {name: p for name, p in network.named_parameters() if p.requires_grad}
        hidden = {
            name
            for name, weight in trained.items()
            if config.muon_rate and weight.ndim > 3 and not name.startswith("head")
        }
        others = [weight for name, weight in trained.items() if name not in hidden]
        self.parts = [torch.optim.Adam(others, config.adam_rate, betas=(0.9, 0.98), foreach=True)]
        if hidden:
            matrices = [trained[name] for name in sorted(hidden)]
            self.parts.append(Muon(matrices, config.muon_rate, config.weight_decay))
        self._weights = list(trained.values())

    def step(self, step: int) -> None:
        """Takes this step from the gradients, and clears them."""
        config = self._config
        falling = (config.steps - step) / max(1.0, config.decay_share * config.steps)
        share = min(1.0, (step + 1) / max(1, config.warm_up), falling)
        norm = torch.nn.utils.clip_grad_norm_(self._weights, config.clip, foreach=True)
        for part, rate in zip(self.parts, (config.adam_rate, config.muon_rate), strict=False):
            part.param_groups[0]["lr"] = share * rate
            if norm.isfinite():
                part.step()
            part.zero_grad()
