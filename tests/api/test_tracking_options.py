"""What the tracker settles before it begins."""

import numpy as np
import pytest

import phast

RATE = 8000
TIME = np.arange(RATE // 2) / RATE
NOTE = sum(np.sin(2 * np.pi * 220 * n * TIME) / n for n in range(1, 7))


def test_a_harmonic_model_gives_fundamentals_without_being_asked():
    found = phast.tracks(NOTE, RATE, model="harmonic")
    assert [float(track.frequency(0.25)) for track in found] == pytest.approx([220], rel=0.01)
    assert found.info.options["harmonic"]


def test_the_memory_limit_is_checked_before_any_work():
    reports = []
    grid = {"fmin": 100, "fmax": 3600, "time_scale": 0.004}
    with pytest.raises(phast.LimitError, match="memory_limit"):
        phast.tracks(np.tile(NOTE, 20), RATE, memory_limit=1, progress=reports.append, **grid)
    assert not any(reports)
