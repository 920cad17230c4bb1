"""Everything that decides a training run. It is recorded in the model's file."""

from dataclasses import dataclass, field
from typing import Any


def _setting(default: object, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class Config:
    """The settings of one run. Each is also a flag of `python -m phast.train`."""

    kind: str = _setting("tonal", "tonal, harmonic, rhythm or beat")
    signals: str = _setting("", "module:function that draws a Scene; the kind's own if empty")
    start: str = _setting(
        "", "a built-in model's name or a file: trained on, or a new shape's teacher"
    )
    speakers: str = _setting("", "a folder of real speakers, for the harmonic model's voices")
    seed: int = _setting(0, "seeds the weights, the scenes and the crops")
    steps: int = _setting(27500, "optimiser steps")
    channels: str = _setting("", "of each level of a new U-Net, multiples of 16, such as 32,64,96")
    pixel_steps: str = _setting("", "between the frames and the rows that it reads, such as 2,2")
    memory: int = _setting(0, "its further blocks at the bottom, each looking twice as far back")
    layers: str = _setting("", "a JSON file of any list of layers, in place of the U-Net")
    teacher_weight: float = _setting(
        0.5, "the share of the truth that a start of another shape gives; it falls to 0"
    )

    batch: int = _setting(8, "crops in a step, in each process")
    crop_frames: int = _setting(128, "a multiple of 8")
    crop_rows: int = _setting(128, "a multiple of 8")
    pool: int = _setting(128, "scenes that crops are drawn from")
    steps_per_scene: float = _setting(3.0, "how often a fresh scene replaces the oldest")

    muon_rate: float = _setting(0.007, "for the hidden matrices; 0 leaves them to Adam")
    adam_rate: float = _setting(0.0015, "for the other weights")
    weight_decay: float = _setting(0.02, "of the hidden matrices")
    warm_up: int = _setting(50, "steps over which the rates rise")
    decay_share: float = _setting(0.8, "the last share of the steps, over which they fall to 0")
    clip: float = _setting(0.5, "the largest gradient norm")

    mask_weight: float = _setting(1.0, "cross-entropy of the mask")
    image_mse_weight: float = _setting(0.0, "squared error of the image")
    image_log_weight: float = _setting(0.0, "weighted error of the image's logarithm")
    physics_mse_weight: float = _setting(0.7, "squared error through the physics operator")
    physics_log_weight: float = _setting(0.007, "weighted logarithmic error through it")
    variation_weight: float = _setting(0.0, "total variation of the image")

    attention: bool = _setting(True, "train the attention")
    sft: bool = _setting(True, "train the scale and shift of each row")
    all_members: bool = _setting(True, "show all 15 members; otherwise only the isotropic one")

    minutes: float = _setting(0.0, "go by the clock: end within this, and never wait for a scene")
    mirror: bool = _setting(True, "reverse half the scenes in time")
    overlap_weight: float = _setting(0.5, "Hellinger distance of the blurred image")
    voice_weight: float = _setting(1.0, "cross-entropy of the harmonic model's voice line")
    onset_weight: float = _setting(3.0, "cross-entropy of its starts of notes")
    held_weight: float = _setting(1.0, "cross-entropy of its notes that are still held")
    quantise: bool = _setting(True, "at the last step, round a U-Net's weights with care for int8")
    level_weight: float = _setting(1.0, "absolute error of the mask's sum across a line")


# Fundamentals and pulses are told by rows that are octaves away, so their crops are tall.
PRESETS: dict[str, dict[str, Any]] = {
    "tonal": {
        "signals": "phast.train.signals.tones:draw",
        "overlap_weight": 2.0,
        "level_weight": 2.0,
    },
    "harmonic": {
        "signals": "phast.train.signals.voices:draw",
        "steps": 14000,
        "mirror": False,
        "level_weight": 0.0,
        "batch": 2,
        "crop_frames": 192,
        "crop_rows": 640,
        "steps_per_scene": 4.0,
    },
    "rhythm": {
        "signals": "phast.train.signals.pulses:draw",
        "start": "harmonic",
        "steps": 1500,
        "level_weight": 0.0,
        "batch": 2,
        "crop_frames": 80,
        "crop_rows": 624,
        "steps_per_scene": 2.5,
    },
    "beat": {
        "signals": "phast.train.signals.music.pieces:draw",
        "channels": "16,48,64",
        "steps": 25000,
        "batch": 5,
        "crop_frames": 768,
        "pool": 4000,
        "steps_per_scene": 6.0,
        "muon_rate": 0.007,
        "adam_rate": 0.0015,
    },
}


def configure(kind: str = "tonal", **settings: Any) -> Config:
    """The preset of a kind of model, with these settings changed."""
    if kind not in PRESETS:
        raise ValueError(f"kind cannot be {kind!r}: it is one of {', '.join(PRESETS)}")
    return Config(kind=kind, **{**PRESETS[kind], **settings})
