"""Teaches the tonal model signals of your own: here, falling calls over a hum that is not wanted.

    python examples/fine_tune.py FOLDER [STEPS]

Then `phast tfr FILE --model FOLDER/model.safetensors`, or `model=phast.Model(...)` in Python.
"""

import sys

import numpy as np

import phast
from phast.train import Line, Scene, configure, train

RATE, SECONDS = 8000, 1.2
TIME_SCALE, FMIN, FMAX = 0.0035, 300.0, 1500.0


def draw(rng: np.random.Generator) -> Scene:
    """One signal, with a line for each component that the picture should show."""
    time = np.arange(round(SECONDS * RATE)) / RATE
    samples = rng.uniform(0.01, 0.2) * rng.standard_normal(len(time))
    samples += rng.uniform(0.3, 1) * np.sin(2 * np.pi * rng.uniform(FMIN, FMAX) * time)
    lines = []
    for start in rng.uniform(0, SECONDS - 0.3, 4):
        live = (time >= start) & (time < start + 0.3)
        frequency = rng.uniform(700, FMAX) / (1 + rng.uniform(2, 5) * (time[live] - start))
        amplitude = rng.uniform(0.5, 1) * np.sqrt(np.hanning(len(frequency)))
        samples[live] += amplitude * np.sin(2 * np.pi * np.cumsum(frequency) / RATE)
        lines.append(Line(time[live], frequency, amplitude))
    return Scene(samples, RATE, TIME_SCALE, FMIN, FMAX, lines)


def main(folder: str, steps: str = "1000") -> None:
    """Trains, loads the result, and draws a fresh signal with it."""
    config = configure(
        start="tonal",
        signals=f"{__name__}:draw",
        steps=int(steps),
        batch=4,
        warm_up=10,
        muon_rate=0.004,
        adam_rate=0.0007,
        pool=24,
    )
    path = train(config, folder, validation_scenes=4)
    scene = draw(np.random.default_rng())
    picture = phast.tfr(
        scene.samples, RATE, time_scale=TIME_SCALE, fmin=FMIN, fmax=FMAX, model=phast.Model(path)
    )
    print(f"{path} drew a picture of {picture.values.shape}")


if __name__ == "__main__":
    main(*sys.argv[1:])
