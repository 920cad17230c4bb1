"""One step of training, from crops to moved weights."""

from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor, distributed

from .config import Config
from .examples import Example, mirror, unpack
from .losses import loss_terms
from .network import UNet
from .optimiser import Optimiser

STEPS_BEFORE_CAPTURE = 3  # in which cuDNN chooses its kernels and the optimisers make their state


def _has_bf16(device: torch.device) -> bool:
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    cpu = Path("/proc/cpuinfo")
    return cpu.exists() and "avx512_bf16" in cpu.read_text()


def _share_gradients(network: UNet) -> None:
    gradients = [weight.grad for weight in network.parameters() if weight.grad is not None]
    flat = torch.cat([gradient.flatten() for gradient in gradients])
    distributed.all_reduce(flat)
    for gradient, total in zip(gradients, flat.split([g.numel() for g in gradients]), strict=True):
        gradient.copy_(total.view(gradient.shape) / distributed.get_world_size())


class Stepper:
    """Takes steps. A lone GPU replays one as a graph, since its kernels are many and short."""

    def __init__(self, network: UNet, optimiser: Optimiser, config: Config, compiled: bool) -> None:
        self._network, self._optimiser, self._config = network, optimiser, config
        self._forward: Callable[..., Tensor] = (
            torch.compile(network, dynamic=False) if compiled else network
        )
        self._device = next(network.parameters()).device
        self._bf16 = _has_bf16(self._device)
        self._graph: torch.cuda.CUDAGraph | None = None
        self._taken = 0

    def _step(self, crops: Example) -> Tensor:
        config = self._config
        if config.mirror:
            half = len(crops.planes) // 2
            planes = torch.cat(
                [mirror(crops.planes[:half], config.generation), crops.planes[half:]]
            )
            crops = Example(planes, crops.octaves)
        batch = unpack(crops, config.generation)
        with torch.autocast(self._device.type, torch.bfloat16, self._bf16, cache_enabled=False):
            logits = self._forward(batch.features, batch.octaves)
        loss = torch.stack(list(loss_terms(logits, batch, config).values())).sum()
        loss.backward()
        if distributed.is_initialized():
            _share_gradients(self._network)
        self._optimiser.move()
        return loss.detach()

    def take(self, crops: Example) -> Tensor:
        """Moves the weights, and returns the loss without waiting for it."""
        self._taken += 1
        if self._device.type != "cuda" or distributed.is_initialized():
            return self._step(crops)
        if self._taken <= STEPS_BEFORE_CAPTURE:
            torch.cuda.synchronize()
            with torch.cuda.stream(torch.cuda.Stream()):
                loss = self._step(crops)
            torch.cuda.synchronize()
            return loss
        if self._graph is None:
            self._graph, self._crops = torch.cuda.CUDAGraph(), crops
            with torch.cuda.graph(self._graph, capture_error_mode="thread_local"):
                self._loss = self._step(crops)
        self._crops.planes.copy_(crops.planes)
        self._crops.octaves.copy_(crops.octaves)
        self._graph.replay()
        return self._loss.clone()
