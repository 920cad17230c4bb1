"""Plots of fundamentals name their notes."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.axes import Axes

import phast

RATE = 4000
BAND = {"fmin": 110, "fmax": 880, "threads": 1}
VOICE = sum(np.cos(2 * np.pi * 220 * k * np.arange(RATE // 2) / RATE) / k for k in range(1, 5))


def names(ax: Axes) -> dict[str, float]:
    """The frequency of each name that is drawn. None may touch another."""
    ax.figure.canvas.draw()
    labels = [label for label in ax.get_yticklabels(minor=True) if label.get_text()]
    boxes = [label.get_window_extent() for label in labels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    pyplot.close(ax.figure)
    return {label.get_text(): label.get_position()[1] for label in labels}


def melody(*hertz: float) -> phast.Pitch:
    return phast.Pitch({"time_s": np.arange(len(hertz)), "frequency_hz": np.array(hertz)})


@pytest.mark.parametrize("analysis", ["tfr", "tracks"])
@pytest.mark.parametrize("harmonic", [False, True])
def test_only_fundamentals_are_named(analysis: str, harmonic: bool) -> None:
    ax = getattr(phast, analysis)(VOICE, RATE, harmonic=harmonic, **BAND).plot()
    ax.set_ylim(110, 880)
    assert names(ax).get("C4") == (pytest.approx(261.626, abs=1e-3) if harmonic else None)


def test_a_zoom_shows_every_semitone() -> None:
    ax = melody(30, 4000).plot()
    assert "C7" in names(ax) and "A♯4" not in names(ax)
    ax.set_ylim(430, 500)
    assert names(ax) == pytest.approx({"A4": 440, "A♯4": 466.164, "B4": 493.883}, abs=1e-3)


@pytest.mark.parametrize("hertz", [(439, 441), (1, 9), (3e4, 9e4), (-900, -100), (np.nan, np.nan)])
def test_a_range_without_two_notes_has_no_names(hertz: tuple[float, float]) -> None:
    assert not names(melody(*hertz).plot())
