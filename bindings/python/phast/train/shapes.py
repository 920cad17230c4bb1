"""Which network a run trains, and what its starting model is to that network."""

import contextlib
import functools
from pathlib import Path

from numpy.typing import ArrayLike

import phast

from .config import Config
from .layers import Shape, layers_text, parse_size, unet
from .network import ROWS_PER_OCTAVE

NEWEST_FEATURES = 3
# What a new network of each kind has, unless the run says otherwise.
CHANNELS = {"tonal": "32,64,96", "harmonic": "32,64", "rhythm": "32,64"}
PIXEL_STEPS = {"tonal": "2,2", "harmonic": "4,2", "rhythm": "4,2"}
OUTPUTS = {"tonal": 1, "harmonic": 4, "rhythm": 1}
MEMORY = {"tonal": 0, "harmonic": 1, "rhythm": 0}
# The frequency times time scale that the generators cover.
TRAINED_CYCLES = {"tonal": (0.01, 70.0), "harmonic": (0.04, 50.0), "rhythm": (0.02, 5.0)}


def file_metadata(kind: str) -> dict[str, str]:
    """What a model's file says beside its shape."""
    lowest, highest = TRAINED_CYCLES[kind]
    return {
        "format": "phast",
        "format_version": "3",
        "kind": kind,
        "rows_per_octave": str(ROWS_PER_OCTAVE),
        "members": "15",
        "min_cycles": str(lowest),
        "max_cycles": str(highest),
    }


class _NoTensors(dict[str, ArrayLike]):
    """The library asks for a tensor only when it has accepted the layers."""

    def __contains__(self, name: object) -> bool:
        raise LookupError(name)


def _checked(kind: str, layers: str, steps: str) -> Shape:
    """A new shape, or the library's reason for refusing it."""
    metadata = {"features": str(NEWEST_FEATURES), "steps": steps, "layers": layers, "ranged": "0"}
    with contextlib.suppress(LookupError):
        phast.Model.from_tensors(file_metadata(kind) | metadata, _NoTensors())
    return Shape.from_metadata(metadata)


def start_shape(config: Config) -> Shape | None:
    """That of the model that the run starts from."""
    return Shape.from_metadata(phast.Model(config.start).metadata) if config.start else None


def _same_kind(config: Config) -> bool:
    return bool(config.start) and phast.Model(config.start).kind == config.kind


@functools.cache
def shape_of(config: Config) -> Shape:
    """The starting model's, if it is of the run's kind and the run asks for no other."""
    asked = config.layers or config.channels or config.pixel_steps or config.memory
    if not asked and _same_kind(config) and (start := start_shape(config)):
        return start
    steps = config.pixel_steps or PIXEL_STEPS[config.kind]
    if config.layers:
        return _checked(config.kind, Path(config.layers).read_text(), steps)
    layers = unet(
        [int(count) for count in (config.channels or CHANNELS[config.kind]).split(",")],
        parse_size(steps),
        outputs=OUTPUTS[config.kind],
        stacks=config.kind != "tonal",
        memory=config.memory or MEMORY[config.kind],
    )
    return _checked(config.kind, layers_text(layers), steps)


@functools.cache
def teacher_of(config: Config) -> phast.Model | None:
    """The starting model, if it draws what the run's network should but has another shape."""
    taught = config.teacher_weight and _same_kind(config)
    return phast.Model(config.start) if taught and start_shape(config) != shape_of(config) else None
