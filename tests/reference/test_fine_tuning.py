"""The fine-tuning example gives a model that the library loads, and that has learnt its lesson."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import phast

EXAMPLE = Path(__file__).parents[2] / "examples" / "fine_tune.py"


def test_the_tuned_model_keeps_the_call_and_drops_the_hum(tmp_path):
    subprocess.run([sys.executable, EXAMPLE, tmp_path, "60"], check=True, timeout=900)
    t = np.arange(8000) / 8000
    since = np.clip(t - 0.35, 0, 0.3)
    call = np.sqrt(abs(np.sin(np.pi * since / 0.3))) * np.sin(2 * np.pi * 400 * np.log1p(3 * since))
    noise = 0.05 * np.random.default_rng(0).standard_normal(len(t))
    x = call + 0.7 * np.sin(2 * np.pi * 420 * t) + noise
    grid = {"time_scale": 0.0035, "fmin": 300, "fmax": 1500}
    before = phast.tfr(x, 8000, **grid)
    after = phast.tfr(x, 8000, model=phast.Model(tmp_path / "model.safetensors"), **grid)
    hum = before.frequency_hz < 500
    assert after.values[hum].sum() < 0.3 * before.values[hum].sum()
    assert after.values[~hum].sum() > 0.6 * before.values[~hum].sum()
