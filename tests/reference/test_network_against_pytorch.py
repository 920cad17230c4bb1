"""The C network, from the trainer's export, against the trainer's own."""

import numpy as np
import pytest
import torch

import phast
from phast.train import configure
from phast.train.examples import Batch, ceiling_of
from phast.train.weights import build_network, calibrate, export

RATE = 8000
# The top row is near the Nyquist frequency, so the harmonic model adds no rows for partials.
GRID = {"fmin": 300, "fmax": 3600, "time_scale": 0.004, "threads": 1}
PADDING_ROWS = 16
PHASE = 3  # the C network's strides start this many frames after the signal does
REACH = 160  # frames, beyond which no output of these networks sees


def signal():
    t = np.arange(2 * RATE) / RATE
    voice = sum(np.sin(2 * np.pi * n * (330 * t + 60 * t**2)) / n for n in range(1, 6))
    return voice + 0.2 * np.random.default_rng(0).standard_normal(len(t))


def random_network(config):
    """Every tensor is random, so that each layer counts, and the mask stays clear of its fades."""
    torch.manual_seed(1)
    network, _ = build_network(config)
    with torch.no_grad():
        for name, weight in network.named_parameters():
            fan_in = weight[0].numel() if weight.ndim == 4 else 25
            weight.normal_(0, 1 if "position" in name or "norm" in name else fan_in**-0.5)
        network.head.weight *= 0.1
    return network


def pytorch_picture(network, *, fundamentals):
    image = phast.features(signal(), RATE, features=network.generation, **GRID)
    planes = torch.from_numpy(image.values.T)[PHASE:]
    planes = planes[: len(planes) // 16 * 16]
    features = planes[None, ..., :-1].permute(0, 3, 1, 2)
    octaves = torch.from_numpy(np.log2(image.frequency_hz * GRID["time_scale"])).float()[None]
    calibrate(network, [Batch(features, octaves, None, None, None, None)])
    with torch.no_grad():
        mask = network(features, octaves)[0, 0].sigmoid()
    assert mask.min() > 0.02
    assert mask.std() > 0.03
    return (mask * ceiling_of(planes[..., -1], fundamentals=fundamentals)).numpy()


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("tonal", {"generation": 1}),
        ("harmonic", {"generation": 1}),
        ("rhythm", {"generation": 1, "channels": "32,16,48"}),
        ("tonal", {"channels": "16,32,48,64"}),
        ("harmonic", {"channels": "16,16,32", "memory": 2}),
    ],
)
def test_c_network_matches_pytorch(kind, shape, any_precision, tmp_path):
    config = configure(kind, **{"start": "", "memory": 0, "channels": "16,32,64"} | shape)
    network = random_network(config)
    expected = pytorch_picture(network, fundamentals=kind != "tonal")[REACH:-REACH, PADDING_ROWS:]
    export(network, config, [], 0, tmp_path / "model.safetensors")
    options = {"model": tmp_path / "model.safetensors", "harmonic_suppression": 0, **GRID}
    picture = phast.tfr(signal(), RATE, precision=any_precision, **options)
    found = picture.values.T[PHASE + REACH :][: len(expected)]
    error = np.abs(found - expected[:, : found.shape[1]]).max() / expected.max()
    used = picture.info.options["precision"]
    assert (used == "int8") == (any_precision == "int8" and network.generation == 2)
    assert error < (1e-4 if used == "f32" else 3e-2)
