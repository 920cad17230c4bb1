"""Records what a release gives, for test_release.py to hold every later one to.

usage: python tests/release/record.py FOLDER

Run it once, on the release's own build: its binding on PYTHONPATH, and its command in PHAST.
Never record a folder again.
"""

import json
import os
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import observe
import safetensors.torch
import soundfile
import torch

import phast
from phast.train.network import UNet

# Unequal widths tell the levels apart. Between them the models have each type of number but F32,
# which the built-in ones have.
MODELS = {
    "tonal": ((16, 32, 16), torch.float16),
    "harmonic": ((16, 16, 16), torch.bfloat16),
    "rhythm": ((16, 16, 16), torch.float16),
}


def random_tensor(name, shape):
    """Of a size at which every tensor shows in the picture, and in few steps, which pack well."""
    steps = np.random.default_rng(zlib.crc32(name.encode())).integers(-3, 4, shape) / 2
    if name.endswith("norm.weight"):
        return 1 + steps / 4
    if name.endswith("weight"):
        gain = 0.25 if name.startswith("head") else 0.75
        return steps * gain * 2.0 ** -round(np.log2(np.prod(shape[1:])) / 2)
    return steps if name.endswith("position") else steps / 8


def save_model(kind, path):
    channels, dtype = MODELS[kind]
    shapes = UNet(channels, stacks=kind != "tonal").state_dict()
    tensors = {
        name: torch.tensor(random_tensor(kind + name, tensor.shape)).to(dtype)
        for name, tensor in shapes.items()
    }
    metadata = phast.Model(kind).metadata
    metadata |= {"channels": ",".join(map(str, channels)), "training": "[]"}
    safetensors.torch.save_file(tensors, path, metadata)


def save_sounds(folder):
    rng = np.random.default_rng(0)
    time = np.arange(6000) / 4000
    phase = 2 * np.pi * (180 * time + 20 * time**2) + 3 * np.sin(2 * np.pi * 4 * time)
    voice = sum(np.cos(n * phase) / n for n in (1, 2, 3)) * np.sin(np.pi * time / 1.5)
    tone = np.cos(2 * np.pi * 900 * time) * (time > 0.5)
    noise = rng.standard_normal(time.size)
    soundfile.write(folder / "voice.wav", 0.3 * voice + 0.1 * tone + 0.003 * noise, 4000)
    time = np.arange(12000) / 1000
    accent = np.where(time % 1.5 < 0.5, 0.8, 0.3)
    notes = accent * np.exp(-30 * (time % 0.5)) * np.sin(2 * np.pi * 200 * time)
    soundfile.write(folder / "pulse.wav", notes + 0.003 * rng.standard_normal(time.size), 1000)


def save_tracks(folder):
    x, rate = soundfile.read(folder / "voice.wav")
    phast.tracks(x, rate, precision="f32").save(folder / "partials.json")
    phast.tracks(x, rate, harmonic=True, partials=True, precision="f32").save(folder / "voice.json")
    x, rate = soundfile.read(folder / "pulse.wav")
    tempi = phast.tempogram(x, rate, harmonic=True, precision="f32")
    phast.tracks(tempi).save(folder / "tempi.json")


def main(folder):
    folder.mkdir(exist_ok=True)
    save_sounds(folder)
    save_tracks(folder)
    for kind in MODELS:
        save_model(kind, folder / f"{kind}.safetensors")
    numbers = {name: observe.picture(folder, name).values for name in observe.PICTURES}
    for name in observe.TRACKS:
        curves = observe.curves(phast.Tracks.load(folder / name))
        numbers |= {f"{name} {curve}": values for curve, values in curves.items()}
    np.savez_compressed(folder / "numbers.npz", **numbers)
    with tempfile.TemporaryDirectory() as scratch:
        facts = {
            "hashes": {kind: phast.Model(folder / f"{kind}.safetensors").hash for kind in MODELS},
            "options": observe.options(),
            "python": observe.python_names(),
            "flags": observe.flags(os.environ["PHAST"]),
            "grids": {name: observe.default_grid(name) for name in observe.GRIDS},
            "outputs": {
                line: observe.outputs(os.environ["PHAST"], folder, line, Path(scratch))
                for line in observe.LINES
            },
        }
    sections = [
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        for section, entries in facts.items()
    ]
    (folder / "facts.json").write_text("{\n" + "\n},\n".join(sections) + "\n}\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
