"""Between the trainer's network and the files that the library loads."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import safetensors.torch

import phast

from .config import Config
from .network import ROWS_PER_OCTAVE, UNet

FORMAT_VERSION = "1"
FEATURES_VERSION = "1"
# The frequency times time scale that the generators cover.
TRAINED_CYCLES = {"tonal": (0.01, 70.0), "harmonic": (0.04, 25.0), "rhythm": (0.02, 5.0)}

History = list[dict[str, Any]]


def _metadata(file: bytes) -> dict[str, str]:
    length = int.from_bytes(file[:8], "little")
    metadata: dict[str, str] = json.loads(file[8 : 8 + length])["__metadata__"]
    return metadata


def build_network(config: Config) -> tuple[UNet, History]:
    """The network that a run starts with, and the runs that made its weights."""
    channels = tuple(int(count) for count in config.channels.split(","))
    network, history = UNet(channels, stacks=config.kind != "tonal"), []
    if config.start:
        file = bytes(phast.Model(config.start))
        metadata = _metadata(file)
        if metadata["channels"] != config.channels:
            raise ValueError(f"{config.start} has the channels {metadata['channels']}")
        # Not strict: a tonal model has no stacks, which then start silent.
        network.load_state_dict(safetensors.torch.load(file), strict=False)
        history = json.loads(metadata.get("training", "[]"))
    for name, weight in network.named_parameters():
        weight.requires_grad = (config.attention or not name.startswith("attention")) and (
            config.sft or not name.endswith("sft")
        )
    return network, history


def export(network: UNet, config: Config, history: History, steps_done: int, path: Path) -> None:
    """Writes a model file, whole or not at all, that records how it was trained."""
    lowest, highest = TRAINED_CYCLES[config.kind]
    run = {**asdict(config), "start": Path(config.start).name, "steps_done": steps_done}
    metadata = {
        "format": "phast",
        "format_version": FORMAT_VERSION,
        "kind": config.kind,
        "channels": config.channels,
        "rows_per_octave": str(ROWS_PER_OCTAVE),
        "members": "15",
        "features": FEATURES_VERSION,
        "min_cycles": str(lowest),
        "max_cycles": str(highest),
        "training": json.dumps([*history, run]),
    }
    tensors = {
        name: t.detach().float().cpu().contiguous() for name, t in network.state_dict().items()
    }
    partial = path.with_suffix(".partial")
    partial.write_bytes(safetensors.torch.save(tensors, metadata))
    partial.replace(path)
