"""The C network, from the trainer's export, against the trainer's own."""

import json
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
import torch

import phast
from phast.train import configure
from phast.train.examples import ceiling_of, spread
from phast.train.layers import INPUT, Layer, Shape, unet
from phast.train.network import Network
from phast.train.weights import build_network, calibrate, model_file

pytestmark = pytest.mark.filterwarnings("ignore:.*the model was trained from")
RATE = 8000
# The top row is near the Nyquist frequency, so the harmonic model adds no rows for partials.
GRID = {"fmin": 300, "fmax": 3600, "time_scale": 0.004, "threads": 1}
PADDING_ROWS = 16
BACK, AHEAD = 208, 96  # frames, beyond which no output of these networks sees
OLDER = ["robust/kept/model-1", "robust/kept/model-2", "release/0.2/harmonic", "release/0.2/rhythm"]


def signal():
    t = np.arange(2 * RATE) / RATE
    voice = sum(np.sin(2 * np.pi * n * (330 * t + 60 * t**2)) / n for n in range(1, 6))
    return voice + 0.2 * np.random.default_rng(0).standard_normal(len(t))


def random_network(shape):
    """Every tensor is random, so that each layer counts, and the mask stays clear of its fades."""
    torch.manual_seed(1)
    network = Network(shape)
    with torch.no_grad():
        for name, weight in network.tensors().items():
            fan_in = weight[0].numel() if weight.ndim == 4 else 25
            weight.normal_(0, 1 if "position" in name or "norm" in name else fan_in**-0.5)
    return network


def pytorch_picture(network, *, fundamentals):
    steps = network.shape.steps
    image = phast.features(signal(), RATE, features=network.shape.features, **GRID)
    planes = torch.from_numpy(image.values.T)[network.phase :]
    planes = planes[: len(planes) // 32 * 32 : steps[0], :: steps[1]]
    features = planes[None, ..., :-1].permute(0, 3, 1, 2)
    octaves = torch.from_numpy(np.log2(image.frequency_hz * GRID["time_scale"])).float()[None]
    with torch.no_grad():
        gain = 0.4 / network(features, octaves).std()
        for part in ("weight", "bias"):
            network.tensors()[f"{network.head}.{part}"].mul_(gain)
        mask = network(features, octaves)[0, 0].sigmoid()
    calibrate(network, [(features, octaves)])
    assert mask.min() > 0.02
    assert mask.std() > 0.03
    picture = mask * ceiling_of(spread(planes[..., -1], steps), fundamentals=fundamentals)
    return steadied(picture.numpy(), network)


def steadied(picture, network):
    """At a long step, the library averages each frame with its neighbours in a run of 32."""
    step, (_, delay) = network.shape.steps[0], network.shape.timing()["output"]
    if step <= 2 or delay < 2 * step:
        return picture
    frames = np.arange(len(picture))
    place = (frames + network.phase + delay) % 32
    before, after = frames - (place > 0), np.minimum(frames + (place < 31), frames[-1])
    return (picture[before] + 2 * picture + picture[after]) / 4


def assert_matches(shape, kind, precision, folder):
    network = random_network(shape)
    expected = pytorch_picture(network, fundamentals=kind != "tonal")[BACK:-AHEAD, PADDING_ROWS:]
    (folder / "model").write_bytes(model_file(network, kind, []))
    options = {"model": phast.Model(folder / "model"), "harmonic_suppression": 0, **GRID}
    picture = phast.tfr(signal(), RATE, precision=precision, **options)
    found = picture.values.T[network.phase + BACK :][: len(expected)]
    error = np.abs(found - expected[:, : found.shape[1]]).max() / expected.max()
    used = picture.info.options["precision"]
    assert (used == "int8") == (precision == "int8" and shape.ranged)
    assert error < (1e-4 if used == "f32" else 3e-2)


@pytest.mark.parametrize(
    ("kind", "channels", "steps", "memory"),
    [
        ("tonal", (32, 64, 96), (2, 2), 0),
        ("tonal", (16, 32), (1, 2), 0),
        ("harmonic", (16, 32), (4, 2), 1),
        ("rhythm", (32,), (4, 1), 1),
    ],
)
def test_a_u_net_matches(kind, channels, steps, memory, any_precision, tmp_path):
    outputs = 4 if kind == "harmonic" else 1
    layers = unet(channels, steps, outputs=outputs, stacks=kind != "tonal", memory=memory)
    assert_matches(Shape(layers, 3, steps), kind, any_precision, tmp_path)


@pytest.mark.parametrize("name", OLDER)
def test_the_list_that_an_older_format_becomes_matches(name, root, any_precision, tmp_path):
    model = phast.Model(root / "tests" / f"{name}.safetensors")
    assert_matches(Shape.from_metadata(model.metadata), model.kind, any_precision, tmp_path)


def random_shape(rng):
    """One trip down and up, with any kernels, strides and patches, and no bound on its values."""
    steps = int(rng.choice([1, 2, 4])), int(rng.choice([1, 2]))
    stride = tuple(int(step) for step in rng.choice([1, 2, 4], 2))
    wide, deep = (16 * int(n) for n in rng.integers(1, 4, 2))

    def kernel(least):
        return tuple(side + 2 * int(rng.integers(2)) for side in least)

    top, low = Layer("top", "convolution", INPUT, wide), Layer("low", "convolution", "top", deep)
    layers = (
        replace(top, kernel=(3, 1 + 2 * int(rng.integers(3))), rectified=True),
        replace(low, kernel=kernel(stride), stride=stride),
        Layer("back", "convolution", "low", deep, (int(rng.integers(1, 4)), 3), causal=True),
        Layer("norm", "norm", "back", deep),
        Layer("qkv", "convolution", "norm", 3 * deep),
        Layer("attention", "attention", "qkv", deep),
        Layer("stack", "stack", "attention", 24, rectified=True),
        Layer("up", "convolution", "stack", wide * stride[0] * stride[1], (3, 1), dilation=2),
        Layer("join", "unfold", "up", wide, stride, addend="top"),
        Layer("sft", "sft", "join", wide, rectified=True),
        Layer("head", "convolution", "sft", steps[0] * steps[1], kernel((1, 1))),
        Layer("output", "unfold", "head", 1, steps),
    )
    return Shape(layers, 3, steps)


@pytest.mark.parametrize("seed", range(8))
def test_a_shape_that_no_code_was_written_for_matches(seed, tmp_path):
    assert_matches(random_shape(np.random.default_rng(seed)), "harmonic", "f32", tmp_path)


@pytest.mark.parametrize("name", ["0.1/tonal", "0.2/tonal", "0.2/harmonic"])
def test_an_older_model_is_the_same_in_the_newest_format(name, root, tmp_path):
    path = root / "tests/release" / f"{name}.safetensors"
    old = phast.Model(path)
    network, _ = build_network(configure(old.kind, start=str(path)))
    stored = safetensors.numpy.load(bytes(old))
    network.ranges = {k[:-6]: float(v[0]) for k, v in stored.items() if k.endswith(".range")}
    (tmp_path / "model").write_bytes(model_file(network, old.kind, []))
    new = phast.Model(tmp_path / "model")
    assert new.metadata["format_version"] == "3"
    assert len(json.loads(new.metadata["layers"])) == len(json.loads(old.metadata["layers"]))
    before, after = (
        phast.tfr(signal(), RATE, model=model, precision="f32", **GRID).values
        for model in (old, new)
    )
    assert before.max() > 0.3
    np.testing.assert_allclose(after, before, atol=1e-3)
