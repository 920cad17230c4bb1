"""Between the trainer's network and the files that the library loads."""

import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from torch import Tensor

import phast

from .config import Config
from .examples import Batch
from .network import INPUT_SHIFT, ROWS_PER_OCTAVE, UNet
from .upgrade import upgrade

# The frequency times time scale that the generators cover.
TRAINED_CYCLES = {"tonal": (0.01, 70.0), "harmonic": (0.04, 50.0), "rhythm": (0.02, 5.0)}
DEFAULT_CHANNELS = "16,32,64"
CLIPPED_SHARE = 1e-5  # of a layer's outputs, which may pass its range

History = list[dict[str, Any]]


def resolve(config: Config) -> Config:
    """With the generation, the channels and the memory that were left to the starting model."""
    start = phast.Model(config.start).metadata if config.start else {}
    generation, channels = int(start.get("format_version", 0)), start.get("channels", "")
    config = replace(
        config,
        generation=config.generation or generation or 2,
        channels=config.channels or channels or DEFAULT_CHANNELS,
    )
    memory = max(config.memory, int(start.get("memory", 0)))
    config = replace(config, memory=memory if config.generation > 1 else 0)
    if start and config.channels != channels:
        raise ValueError(f"{config.start} has the channels {channels}")
    if generation > config.generation:
        raise ValueError(f"{config.start} is of generation {generation}, and cannot go back")
    return config


def _shift_inputs(tensors: dict[str, Tensor], shift: float) -> None:
    """Makes the stem give the same for inputs that are `shift` higher."""
    tensors["stem.bias"] = tensors["stem.bias"] - shift * tensors["stem.weight"].sum((1, 2, 3))


def _load(network: UNet, file: bytes) -> None:
    tensors = {name: tensor.float() for name, tensor in safetensors.torch.load(file).items()}
    _shift_inputs(tensors, -INPUT_SHIFT * (network.generation > 1))
    # Each pixel of the patch has its outputs together. New ones start as copies of the mask.
    for name in ("head.weight", "head.bias"):
        outputs = tensors[name].unflatten(0, (network.patch**2, -1))
        kept = [n if n < outputs.shape[1] else 0 for n in range(network.outputs)]
        tensors[name] = outputs[:, kept].flatten(0, 1)
    # Not strict: a tonal model has no stacks, which then start silent.
    network.load_state_dict(tensors, strict=False)


def build_network(config: Config) -> tuple[UNet, History]:
    """The network that a run starts with, and the runs that made its weights."""
    config, history = resolve(config), []
    network = UNet(
        tuple(int(count) for count in config.channels.split(",")),
        generation=config.generation,
        stacks=config.kind != "tonal",
        memory=config.memory,
        outputs=config.outputs,
    )
    if config.start:
        model = phast.Model(config.start)
        if int(model.metadata["format_version"]) < config.generation:
            old = UNet(network.channels, generation=1, stacks=config.kind != "tonal")
            _load(old, bytes(model))
            upgrade(old, network, config)
        else:
            _load(network, bytes(model))
        history = json.loads(model.metadata.get("training", "[]"))
    for name, weight in network.named_parameters():
        weight.requires_grad = (config.attention or not name.startswith("attention")) and (
            config.sft or not name.endswith("sft")
        )
    return network, history


def calibrate(network: UNet, batches: Iterable[Batch]) -> None:
    """Finds the range of each rectified layer, which int8 divides into 255 steps."""

    def watch(name: str, output: Tensor) -> None:
        highest = output.flatten().topk(1 + int(CLIPPED_SHARE * output.numel())).values[-1]
        network.ranges[name] = max(network.ranges.get(name, 0.0), float(highest))

    network.ranges.clear()
    with torch.no_grad(), torch.backends.cudnn.flags(enabled=True, benchmark=False):
        for batch in batches:
            network(batch.features, batch.octaves, watch)


def export(network: UNet, config: Config, history: History, steps_done: int, path: Path) -> None:
    """Writes a model file, whole or not at all, that records how it was trained.

    A network of the second generation must have been calibrated.
    """
    lowest, highest = TRAINED_CYCLES[config.kind]
    run = {**asdict(config), "start": Path(config.start).name, "steps_done": steps_done}
    metadata = {
        "format": "phast",
        "format_version": str(network.generation),
        "kind": config.kind,
        "channels": ",".join(map(str, network.channels)),
        "rows_per_octave": str(ROWS_PER_OCTAVE),
        "members": "15",
        "features": str(network.generation),
        "min_cycles": str(lowest),
        "max_cycles": str(highest),
        "training": json.dumps([*history, run]),
    }
    tensors = {
        name: t.detach().float().cpu().contiguous() for name, t in network.state_dict().items()
    }
    if network.generation > 1:
        metadata["memory"] = str(network.memory)
        _shift_inputs(tensors, INPUT_SHIFT)
        tensors |= {f"{name}.range": torch.tensor([most]) for name, most in network.ranges.items()}
    partial = path.with_suffix(".partial")
    partial.write_bytes(safetensors.torch.save(tensors, metadata))
    partial.replace(path)
