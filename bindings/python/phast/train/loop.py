"""A training run: seeded, resumable, and over several processes under torchrun."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import torch
from torch import distributed
from tqdm import tqdm

from .config import Config
from .examples import Pool
from .losses import gradient_shares, loss_terms
from .network import UNet
from .optimiser import Optimiser
from .validation import validate
from .weights import build_network, export

CHECKPOINT, MODEL, LOG = "checkpoint.pt", "model.safetensors", "log.jsonl"


def _join() -> tuple[int, torch.device]:
    """This process's rank among torchrun's, and its device."""
    gpu = torch.cuda.is_available()
    if int(os.environ.get("WORLD_SIZE", "1")) > 1 and not distributed.is_initialized():
        distributed.init_process_group("nccl" if gpu else "gloo")
    device = torch.device("cuda", int(os.environ.get("LOCAL_RANK", "0"))) if gpu else "cpu"
    return distributed.get_rank() if distributed.is_initialized() else 0, torch.device(device)


def _has_bf16(device: torch.device) -> bool:
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported())
    cpu = Path("/proc/cpuinfo")
    return cpu.exists() and "avx512_bf16" in cpu.read_text()


def _share_gradients(network: UNet) -> None:
    gradients = [weight.grad for weight in network.parameters() if weight.grad is not None]
    flat = torch.cat([gradient.flatten() for gradient in gradients])
    distributed.all_reduce(flat)
    for gradient, total in zip(gradients, flat.split([g.numel() for g in gradients]), strict=True):
        gradient.copy_(total.view(gradient.shape) / distributed.get_world_size())


def _save(path: Path, config: Config, network: UNet, optimiser: Optimiser, step: int) -> None:
    state = {
        "config": asdict(config),
        "step": step,
        "network": network.state_dict(),
        "optimiser": [part.state_dict() for part in optimiser.parts],
    }
    torch.save(state, path.with_suffix(".partial"))
    path.with_suffix(".partial").replace(path)


def _resume(path: Path, config: Config, network: UNet, optimiser: Optimiser) -> int:
    """Restores the first process's checkpoint, if it has one, and returns the steps done."""
    states = [torch.load(path, map_location="cpu") if path.exists() else None]
    if distributed.is_initialized():
        distributed.broadcast_object_list(states)
    if (state := states[0]) is None:
        return 0
    changed = [k for k, v in asdict(config).items() if k != "steps" and state["config"].get(k) != v]
    if changed:
        raise ValueError(f"{path} is from a run with another {changed[0]}: use a new folder")
    network.load_state_dict(state["network"])
    for part, saved in zip(optimiser.parts, state["optimiser"], strict=True):
        part.load_state_dict(saved)
    return int(state["step"])


def train(
    config: Config,
    folder: str | os.PathLike[str],
    *,
    save_every: int = 2000,
    stop_at: int | None = None,
    validation_scenes: int = 32,
    compiled: bool = False,
) -> Path:
    """Trains, or goes on from the folder's checkpoint, and returns the model file's path.

    `compiled` uses torch.compile, which needs a C++ compiler and pays on runs of many minutes.
    """
    folder, (rank, device) = Path(folder), _join()
    folder.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(config.seed)
    torch.set_flush_denormal(True)
    network, history = build_network(config)
    network.to(device, memory_format=torch.channels_last)
    optimiser, pool = Optimiser(network, config), Pool(config, (config.seed, rank, 0))
    first = _resume(folder / CHECKPOINT, config, network, optimiser)
    last = min(config.steps, stop_at or config.steps)
    forward = torch.compile(network, dynamic=False) if compiled else network
    precision = torch.bfloat16 if _has_bf16(device) else torch.float32
    losses = []
    bar = tqdm(
        range(first, last), initial=first, total=config.steps, disable=rank > 0, mininterval=1
    )
    for step in bar:
        batch = pool.batch(step).to(device)
        with torch.autocast(device.type, torch.bfloat16, enabled=precision == torch.bfloat16):
            logits = forward(batch.features.to(precision).permute(0, 3, 1, 2), batch.octaves)
        loss = torch.stack(list(loss_terms(logits, batch, config).values())).sum()
        loss.backward()
        if distributed.is_initialized():
            _share_gradients(network)
        optimiser.step(step)
        losses.append(float(loss.detach()))
        if rank == 0 and ((step + 1) % save_every == 0 or step + 1 == last):
            _save(folder / CHECKPOINT, config, network, optimiser, step + 1)
            export(network, config, history, step + 1, folder / MODEL)
            scores = validate(network, config, validation_scenes) if validation_scenes else {}
            record = {"step": step + 1, "loss": sum(losses) / len(losses), **scores}
            bar.set_postfix(record)
            with (folder / LOG).open("a") as log:
                shares = gradient_shares(logits, batch, config)
                print(json.dumps({**record, "gradient_shares": shares}), file=log)
            losses = []
    torch.set_flush_denormal(False)
    return folder / MODEL
