"""Spreads a folder of recordings over a Dask cluster, and writes each one's pitch as CSV.

    python examples/dask_folder.py RECORDINGS OUTPUT [--scheduler tcp://host:8786]

It needs `pip install distributed soundfile`. The workers must see the folder at the same path.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import soundfile
from distributed import Client, as_completed

import phast

SOUND_FILES = {".wav", ".flac", ".ogg", ".mp3", ".aiff"}


def follow_pitch(path: Path, model: phast.Model) -> phast.Pitch:
    """Run on a worker. Dask fills the processors, so each call keeps to one thread."""
    x, rate = soundfile.read(path, dtype="float32")
    return phast.pitch(x.T, rate, channel=0, model=model, threads=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("recordings", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--scheduler", help="a cluster's address; without it, one is started here")
    parser.add_argument("--workers", type=int, help="how many to start here")
    parser.add_argument("--model", default="harmonic", help="weights of your own")
    arguments = parser.parse_args()
    folder = arguments.recordings.resolve()
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in SOUND_FILES)
    arguments.output.mkdir(parents=True, exist_ok=True)

    local = {"n_workers": arguments.workers, "dashboard_address": None}
    failures = 0
    with Client(arguments.scheduler) if arguments.scheduler else Client(**local) as client:
        model = client.scatter(phast.Model(arguments.model), broadcast=True)
        jobs = {client.submit(follow_pitch, path, model): path.name for path in paths}
        for job in as_completed(jobs):
            name = jobs.pop(job)
            if error := job.exception():
                print(f"{name}: {error}", file=sys.stderr)
                failures += 1
                continue
            melody = job.result()
            columns = np.column_stack([melody[column] for column in melody])
            csv = arguments.output / f"{name}.csv"
            np.savetxt(csv, columns, "%.6f", ",", header=",".join(melody), comments="")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
