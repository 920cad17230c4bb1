"""Measures what each part of the method buys, by training without it on an equal, short budget.

    python tests/bench/ablation.py FOLDER [--steps 1000] [--seeds 1]

The score is the Bhattacharyya coefficient on the trainer's validation scenes. A run that was
stopped goes on from what is in the folder.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from phast.train import configure, train

SHORT_RUN = {"batch": 4, "pool": 48, "steps_per_scene": 8.0, "muon_rate": 0.012, "adam_rate": 0.002}
PAPER_LOSS = {
    "mask_weight": 0.0,
    "image_mse_weight": 0.7,
    "image_log_weight": 0.007,
    "variation_weight": 0.0007,
}
VARIANTS = {
    "as shipped": {},
    "no physics loss": {"physics_mse_weight": 0.0, "physics_log_weight": 0.0},
    "no attention": {"attention": False},
    "no SFT": {"sft": False},
    "one member, not 15": {"all_members": False},
    "the paper's loss": PAPER_LOSS,
    "Adam alone": {"muon_rate": 0.0},
    "the paper's loss, and Adam alone": PAPER_LOSS | {"muon_rate": 0.0},
}


def score(folder, **settings):
    train(configure(**SHORT_RUN | settings), folder, validation_scenes=64)
    return json.loads((folder / "log.jsonl").read_text().splitlines()[-1])["overlap"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    for number, (name, settings) in enumerate(VARIANTS.items()):
        scores = [
            score(
                arguments.folder / f"{number}-{seed}", steps=arguments.steps, seed=seed, **settings
            )
            for seed in range(arguments.seeds)
        ]
        print(f"| {name} | {np.mean(scores):.3f} |", flush=True)


if __name__ == "__main__":
    main()
