"""The C network, from the trainer's export, against the trainer's own."""

import numpy as np
import pytest
import torch

import phast
from phast.train import configure
from phast.train.examples import ceiling_of
from phast.train.weights import build_network, export

RATE = 8000
# The top row is near the Nyquist frequency, so the harmonic model adds no rows for partials.
GRID = {"fmin": 300, "fmax": 3600, "time_scale": 0.004, "threads": 1}
PADDING_ROWS = 16
PHASE = 3  # the C network's strides start this many frames after the signal does
REACH = 56


def signal():
    t = np.arange(RATE) / RATE
    voice = sum(np.sin(2 * np.pi * n * (330 * t + 60 * t**2)) / n for n in range(1, 6))
    return voice + 0.2 * np.random.default_rng(0).standard_normal(RATE)


def random_model(kind, channels, path):
    """Every tensor is random, so that each layer counts, and the mask stays clear of its fades."""
    config = configure(kind, start="", channels=channels)
    torch.manual_seed(1)
    network, _ = build_network(config)
    with torch.no_grad():
        for name, weight in network.named_parameters():
            fan_in = weight[0].numel() if weight.ndim == 4 else 25
            weight.normal_(0, 1 if "position" in name or "norm" in name else fan_in**-0.5)
        network.head.weight *= 0.1
    export(network, config, [], 0, path)
    return network, phast.Model(path)


def pytorch_picture(network, *, fundamentals):
    features = phast.features(signal(), RATE, **GRID)
    planes = torch.from_numpy(features.values.T)[PHASE:]
    planes = planes[: len(planes) // 8 * 8]
    octaves = torch.from_numpy(np.log2(features.frequency_hz * GRID["time_scale"])).float()
    with torch.no_grad():
        mask = network(planes[None, ..., :16].permute(0, 3, 1, 2), octaves[None])[0].sigmoid()
    assert mask.min() > 0.02
    assert mask.std() > 0.03
    return (mask * ceiling_of(planes[..., 16], fundamentals=fundamentals)).numpy()


@pytest.mark.parametrize(
    ("kind", "channels"), [("tonal", "16,32,64"), ("harmonic", "16,32,64"), ("rhythm", "32,16,48")]
)
def test_c_network_matches_pytorch(kind, channels, tmp_path):
    network, model = random_model(kind, channels, tmp_path / "model.safetensors")
    expected = pytorch_picture(network, fundamentals=kind != "tonal")[REACH:-REACH, PADDING_ROWS:]

    def error(precision):
        found = phast.tfr(
            signal(), RATE, model=model, precision=precision, harmonic_suppression=0, **GRID
        ).values.T[PHASE + REACH :][: len(expected)]
        return np.abs(found - expected[:, : found.shape[1]]).max() / expected.max()

    assert error("f32") < 1e-4
    assert error("best") < 3e-2
