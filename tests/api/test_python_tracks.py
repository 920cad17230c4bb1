"""Tracks from Python."""

import pickle

import numpy as np
import pytest
from scipy.interpolate import BSpline

import phast

RATE = 8000
TIME = np.arange(RATE // 2) / RATE
MIDDLE = slice(1000, 3000)
BAND = {"fmin": 300, "fmax": 900, "threads": 1}
LOW, HIGH = np.cos(2 * np.pi * 400 * TIME), 0.5 * np.cos(2 * np.pi * 700 * TIME + 1)


@pytest.fixture(scope="module")
def found():
    return phast.tracks(LOW + HIGH, RATE, **BAND).filter(min_duration=0.3)


@pytest.fixture
def glide():
    made = phast.Tracks()
    made.add(np.linspace(0, 1, 11), np.linspace(400, 600, 11), 0.5, id=7)
    return made


def test_each_track_is_a_set_of_curves(found):
    low, high = sorted(found, key=lambda track: track.frequency(0.25))
    assert low.frequency([[0.2, 0.3]]) == pytest.approx(np.full((1, 2), 400), abs=0.5)
    assert high.amplitude(0.25) == pytest.approx(0.5, rel=0.02)
    assert BSpline(*high.spline("phase"))(0.25) == pytest.approx(high.phase(0.25))
    assert np.isnan(low.chirp_rate(9))
    assert list(found.summary().track) == [track.id for track in found]
    assert found[-1].id == found[1].id
    with pytest.raises(IndexError):
        found[2]


def test_resynthesis_keeps_the_shape_and_can_pick_tracks(found):
    low = min(found, key=lambda track: track.frequency(0.25))
    stereo = np.stack([LOW + HIGH, HIGH - 0.5 * LOW])
    sound = phast.resynthesize(stereo, RATE, found, only=low)
    np.testing.assert_allclose(sound[:, MIDDLE], [LOW[MIDDLE], -0.5 * LOW[MIDDLE]], atol=0.02)
    assert not phast.resynthesize(LOW, RATE, found, only=[]).any()
    np.testing.assert_allclose(
        phast.resynthesize(LOW, RATE, **BAND)[MIDDLE], LOW[MIDDLE], atol=0.02
    )


def test_tracks_pickle_and_save(found, tmp_path):
    found.save(tmp_path / "tracks.json")
    for again in (pickle.loads(pickle.dumps(found)), phast.Tracks.load(tmp_path / "tracks.json")):
        np.testing.assert_array_equal(again.synthesize(RATE), found.synthesize(RATE))
        assert (again.grid, again.info) == (found.grid, found.info)


def test_tracks_of_ones_own(glide):
    moved = glide.select(7).transform(semitones=12, stretch=2)
    assert (moved[0].duration, moved[0].frequency(1)) == pytest.approx((2, 1000))
    assert moved.synthesize(RATE).shape == (2 * RATE,)
    assert glide.sample(0.25).frequency_hz == pytest.approx([400, 450, 500, 550, 600])
    assert len(glide.plot().lines) == 1
    with pytest.raises(ValueError, match="broadcast"):
        glide.add([0, 1], [1, 2, 3])


def test_an_image_is_traced_as_it_now_stands(glide):
    image = glide.render(phast.Grid(96, 350, 1 / 96, 101, 0, 0.01))
    assert phast.tracks(image)[0].frequency(0.5) == pytest.approx(500, rel=0.005)
    image.values = np.zeros_like(image.values)
    assert not phast.tracks(image)
    spoilt = glide.render(image.grid)
    spoilt.values[3, 3] = np.nan
    with pytest.raises(phast.InputError, match="finite"):
        phast.tracks(spoilt)


def test_a_guide_is_refined_and_its_orders_fitted():
    guide = phast.Tracks()
    guide.add([0, 0.5], 400)
    assert guide.refine(2 * LOW, RATE)[0].amplitude(0.25) == pytest.approx(2, rel=0.02)
    (child,) = (t for t in guide.fit_orders(LOW + HIGH, RATE, orders=[1.75]) if t.parent)
    assert (child.order, child.amplitude(0.25)) == pytest.approx((1.75, 0.5), rel=0.02)


def test_a_whole_sample_has_the_ends_that_lie_between_frames():
    made = phast.Tracks()
    made.add([0.05, 0.95], 100)
    assert made.sample(0.1).time_s[[0, -1]] == pytest.approx([0.1, 0.9])
    assert made.sample(0.1, whole=True).time_s[[0, -1]] == pytest.approx([0.05, 0.95])
