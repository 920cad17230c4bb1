"""Doubles keep their digits, in every analysis."""

import numpy as np
import pytest

import phast

RATE = 8000
BAND = {"fmin": 300, "fmax": 700, "threads": 1}
TONE = 0.1 * np.sin(2 * np.pi * 440 * np.arange(2400) / RATE)


def streamed(*blocks):
    stream = phast.Stream("tfr", RATE, expected_length=TONE.size, **BAND)
    parts = [*map(stream.push, blocks), stream.flush()]
    return np.concatenate([part.values for part in parts], axis=1)


def test_a_huge_offset_does_not_hide_a_tone():
    plain = phast.tfr(TONE, RATE, precision="f32", **BAND).values
    assert plain[:, plain.shape[1] // 2].sum() == pytest.approx(0.1, rel=0.1)
    lifted = phast.tfr(TONE + 1e7, RATE, precision="f32", **BAND).values
    np.testing.assert_allclose(lifted, plain, atol=1e-3)


def test_each_channel_loses_its_own_offset():
    pair = np.stack([TONE + 1e7, TONE - 3e9])
    for channel in (0, 1, 2):
        (track,) = phast.tracks(pair, RATE, channel=channel, range_db=20, **BAND)
        assert track.amplitude([0.15]) == pytest.approx(0.1, rel=0.02)


def test_a_stream_keeps_the_offset_of_its_first_doubles():
    lifted = TONE + 64
    plain = streamed(TONE)
    assert streamed(TONE + 1e7).sum() == pytest.approx(plain.sum(), rel=0.01)
    mixed = streamed(lifted[:1000], lifted[1000:].astype(np.float32))
    assert mixed.sum() == pytest.approx(plain.sum(), rel=0.01)


def test_a_double_beyond_floats_is_named():
    with pytest.raises(phast.InputError, match=r"sample 2 .* too large"):
        phast.tfr([0, 1, 1e300], RATE)
