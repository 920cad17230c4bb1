"""The option `envelope`."""

import numpy as np
import pytest

import phast

RATE = 16000
TIME = np.arange(2 * RATE) / RATE
GRID = {"fmin": 10, "fmax": 110, "row_step": 1, "threads": 1}


def modulated(carrier, depth=0.4, by=37):
    return (1 + depth * np.cos(2 * np.pi * by * TIME)) * np.exp(2j * np.pi * carrier * TIME)


def spectrum(image):
    """The isotropic member in the middle, by whole hertz."""
    column = image.values[0, :, image.time_s.size // 2]
    return dict(zip(np.round(image.frequency_hz), column, strict=True))


@pytest.mark.parametrize("band", [(2900, 3100), (2000, 3500), (100, 3500)])
def test_the_modulation_of_the_band_is_seen_and_no_other(band):
    x = 50 + (modulated(3000) + 30 * modulated(4200, by=80)).real
    found = spectrum(phast.clawt(x, RATE, envelope=band, **GRID))
    assert found[37] == pytest.approx(0.4, rel=0.01)
    assert found[80] < 0.004


def test_a_band_of_complex_samples_has_a_sign_and_a_centre():
    x = np.stack([modulated(3000), modulated(-3000) + modulated(3000, by=80)])
    image = phast.clawt(x, RATE, channel=2, centre=1e6, envelope="996800:997200", **GRID)
    assert spectrum(image)[37] == pytest.approx(0.4, rel=0.01)
    assert spectrum(image)[80] < 0.004
    np.testing.assert_array_equal(phast.clawt(x, RATE, **image.info.options), image)


def test_tracks_are_those_of_the_envelope():
    options = {"envelope": (2800, 3200), "fmin": 20, "fmax": 60, "threads": 1}
    found = phast.tracks(modulated(3000).real, RATE, range_db=10, min_duration=1, **options)
    assert [track.frequency([1])[0] for track in found] == pytest.approx([37], abs=0.05)
    assert found[0].amplitude([1]) == pytest.approx(0.4, rel=0.03)
    with pytest.raises(phast.OptionError, match="envelope"):
        phast.resynthesize(modulated(3000).real, RATE, found, **options)


@pytest.mark.parametrize("band", [(2900, 3100), (100, 7000)])
def test_a_stream_gives_the_bits_of_the_batch_call(band):
    x, options = np.tile(modulated(3000).real, 3).astype(np.float32), GRID | {"envelope": band}
    stream = phast.Stream("clawt", RATE, expected_length=x.size, **options)
    stream.push(x[:5000])
    stream.reset()
    parts = [*map(stream.push, np.split(x, [1, 700, 3000])), stream.flush()]
    streamed = np.concatenate([part.values for part in parts], axis=-1)
    np.testing.assert_array_equal(streamed, phast.clawt(x, RATE, **options))


@pytest.mark.parametrize(
    "band", [100, (300, 200), (1, 2, 3), (-5, 100), (100, 8001), (1, 1 + 1e-12)]
)
def test_what_is_no_band_is_refused(band):
    with pytest.raises(phast.Error, match="envelope cannot"):
        phast.tfr(TIME, RATE, envelope=band)


def test_only_a_band_takes_a_colon():
    with pytest.raises(phast.OptionError, match="commas"):
        phast.tracks(TIME, RATE, orders="1:5")
