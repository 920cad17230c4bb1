"""Averages the weights of a model and of those that were trained on from it.

    python -m phast.train.average OUTPUT MODEL MODEL...

Each stage ends a little off in its own way, so their mean is often better than any of them.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import safetensors.numpy

import phast


def average(names: Sequence[str]) -> bytes:
    """The file of the mean of these models. Each is a later stage, or a later save of one."""
    models = [phast.Model(name) for name in names]
    histories = [json.loads(model.metadata.get("training", "[]")) for model in models]
    files = [safetensors.numpy.load(bytes(model)) for model in models]
    shapes = [{key: tensor.shape for key, tensor in file.items()} for file in files]
    runs = [[run | {"steps_done": None} for run in history] for history in histories]
    for name, own, shape in zip(names, runs, shapes, strict=True):
        if not own or own != runs[-1][: len(own)] or shape != shapes[-1]:
            raise ValueError(f"{name} is not an earlier stage of {names[-1]}")
    mean = {key: np.mean([file[key] for file in files], axis=0) for key in files[-1]}
    record = {
        "mean_of_stages": [len(history) for history in histories],
        "at_steps": [history[-1].get("steps_done") for history in histories],
    }
    metadata = {**models[-1].metadata, "training": json.dumps([*histories[-1], record])}
    return safetensors.numpy.save(mean, metadata)


def main() -> None:
    """Averages as the command line says."""
    parser = argparse.ArgumentParser(
        prog="python -m phast.train.average",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("output", type=Path)
    parser.add_argument("models", nargs="+", help="files or built-in names, the earliest first")
    given = parser.parse_args()
    try:
        given.output.write_bytes(average(given.models))
    except (ValueError, OSError, phast.Error) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
