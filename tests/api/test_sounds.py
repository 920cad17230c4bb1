"""Tracks merged into sounds."""

import numpy as np
import pytest

import phast


def add(tracks, start, end, first_hz, last_hz, level):
    times = np.linspace(start, end, 20)
    tracks.add(times, np.linspace(first_hz, last_hz, 20), level)


def test_a_call_is_one_line_with_its_harmonics_pieces_and_echo():
    tracks = phast.Tracks()
    for start in (0, 1):
        add(tracks, start, start + 0.1, 2000, 2500, 0.5)
        add(tracks, start + 0.11, start + 0.3, 2550, 3500, 0.4)
        add(tracks, start, start + 0.1, 4000, 5000, 1)  # louder than its fundamental
        add(tracks, start + 0.02, start + 0.09, 6300, 7350, 0.1)
        add(tracks, start + 0.2, start + 0.36, 2800, 2800, 0.01)
    sounds = tracks.sounds(0.03)
    assert list(sounds.track) == [3, 8]
    assert sounds.start_s == pytest.approx([0, 1])
    assert sounds.end_s == pytest.approx([0.3, 1.3])
    assert (sounds.low[0], sounds.high[0]) == pytest.approx((2000, 7350))
    each = tracks.summary()
    assert sounds.coefficients.sum() == each.coefficients.sum()
    energies = [np.sum(k.rms_amplitude**2 * (k.end_s - k.start_s)) for k in (sounds, each)]
    assert energies[0] == pytest.approx(energies[1])


def test_two_callers_at_once_stay_apart_even_where_they_cross():
    tracks = phast.Tracks()
    add(tracks, 0, 1, 2000, 6000, 1)
    add(tracks, 0.1, 0.9, 5000, 2500, 0.5)
    add(tracks, 0, 1, 700, 740, 0.5)
    assert len(tracks.sounds(0.03).track) == 3


def test_a_faint_track_does_not_tie_two_calls_together():
    tracks = phast.Tracks()
    add(tracks, 0, 0.3, 3000, 3000, 1)
    add(tracks, 0.4, 0.7, 3000, 3000, 1)
    add(tracks, 0.2, 0.5, 3050, 3050, 0.02)
    assert list(tracks.sounds(0.03).track) == [1, 2]
    assert len(tracks.sounds(0.2).track) == 1


def test_calls_whose_tails_touch_stay_apart():
    tracks = phast.Tracks()
    since = np.linspace(0, 0.3, 40)
    for start in (0, 0.3, 0.6):
        tracks.add(start + since, np.full(40, 3000), np.exp(-20 * np.maximum(since - 0.1, 0)))
    assert list(tracks.sounds(0.03).track) == [1, 2, 3]


def test_the_gap_is_checked():
    tracks = phast.Tracks()
    assert len(tracks.sounds(1).track) == 0
    with pytest.raises(phast.Error, match="give a gap"):
        tracks.sounds()
    with pytest.raises(phast.Error, match="gap cannot be -1"):
        tracks.sounds(-1)


def test_reverberation_joins_its_call_and_a_faint_call_later_does_not():
    tracks = phast.Tracks()
    add(tracks, 0, 0.01, 9000, 3000, 1)
    for n in range(5):
        add(tracks, 0.015 + 0.005 * n, 0.017 + 0.005 * n, 4000 + 700 * n, 4000 + 700 * n, 0.05)
    add(tracks, 0.1, 0.11, 9000, 3000, 0.05)
    sounds = tracks.sounds(0.001)
    assert list(sounds.track) == [1, 7]
    assert sounds.end_s == pytest.approx([0.01, 0.11])
