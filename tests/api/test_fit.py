"""The option `fit`: the band and the time scale, chosen from the signal."""

import numpy as np
import pytest

import phast

pytestmark = pytest.mark.filterwarnings("error")
GRID = "fmin", "fmax", "time_scale"


def clock(rate, seconds):
    return np.arange(round(rate * seconds)) / rate


def wave(hertz, rate):
    return np.cos(2 * np.pi * np.cumsum(hertz) / rate)


def hiss(time, level, seed=0):
    return level * np.random.default_rng(seed).standard_normal(time.size)


def usual(x, rate):
    options = phast.Stream("clawt", rate, expected_length=x.size, bins_per_octave=1).info.options
    return {name: options[name] for name in GRID}


def squeaks(time, rate):
    """Calls that fall by an octave in 4 ms."""
    share = np.clip((time % 0.05 - 0.02) / 0.004, 0, 1)
    return np.sin(np.pi * share) * wave(16000 * 0.5**share, rate)


@pytest.mark.parametrize("seed", range(3))
def test_notes_and_noise_keep_the_usual_grid(seed):
    time = clock(16000, 2)
    pitch = (150 + 50 * seed) * 2 ** (np.floor(time * 4) % 3 / 6 + 0.02 * np.sin(30 * time))
    notes = np.exp(-6 * (time % 0.25)) * sum(wave(n * pitch, 16000) / n for n in range(1, 12))
    for x in (notes + hiss(time, 0.01, seed), hiss(time, 1, seed), 0 * time):
        assert phast.fit(x, 16000) == usual(x, 16000)


@pytest.mark.parametrize(
    ("rate", "seconds", "hertz"),
    [(8000, 3, 6), (96000, 0.5, 33000), (8000, 1, 3900), (4000, 300, 0.07)],
)
def test_the_band_reaches_a_tone_beyond_the_usual_one(rate, seconds, hertz):
    time = clock(rate, seconds)
    x = 5 + np.cos(2 * np.pi * hertz * time) + hiss(time, 0.1)
    chosen = phast.fit(x, rate)
    assert chosen["fmin"] < hertz / 1.1 and hertz * 1.02 < chosen["fmax"] <= rate / 2
    assert (
        0.01 <= chosen["fmin"] * chosen["time_scale"] < chosen["fmax"] * chosen["time_scale"] <= 70
    )


@pytest.mark.parametrize("gain", [1e-20, 1, 1e9])
def test_fast_sweeps_get_a_short_scale_at_any_gain(gain):
    time = clock(48000, 1)
    x = gain * (squeaks(time, 48000) + hiss(time, 0.01))
    assert phast.fit(x, 48000)["time_scale"] < usual(x, 48000)["time_scale"] / 10


def test_a_tone_deep_in_noise_gets_a_long_scale():
    time = clock(8000, 30)
    x = 0.1 * np.cos(2 * np.pi * 300 * time) + hiss(time, 1)
    assert phast.fit(x, 8000)["time_scale"] > 8 * usual(x, 8000)["time_scale"]


@pytest.mark.parametrize("given", [{"fmin": 900}, {"fmax": 20000}, {"time_scale": 0.001}])
def test_what_is_given_is_kept(given):
    time = clock(48000, 0.5)
    chosen = phast.fit(squeaks(time, 48000), 48000, **given)
    assert chosen | given == chosen
    assert "time_scale" in given or chosen["time_scale"] < 0.0005


def test_only_the_stretch_that_is_asked_for_counts():
    time = clock(48000, 1)
    x = np.where(time < 0.5, squeaks(time, 48000), np.cos(3000 * time))
    assert (
        phast.fit(x, 48000, end=0.5)["time_scale"]
        < phast.fit(x, 48000, start=0.5)["time_scale"] / 10
    )


def test_a_narrow_complex_signal_is_zoomed_into():
    time = clock(50000, 1)
    x = np.exp(2j * np.pi * (-12000 + 100 * time) * time) + hiss(time, 0.1)
    chosen = phast.fit(x, 50000, centre=1e6)
    assert 985000 < chosen["fmin"] < 988000 < 988200 < chosen["fmax"] < 991000


def test_the_choice_is_recorded_and_opens_a_stream():
    time = clock(2000, 2)
    x = np.cos(2 * np.pi * 4 * time) + np.cos(2 * np.pi * 100 * time)
    options = {"bins_per_octave": 3, "threads": 1}
    image = phast.clawt(x, 2000, fit=True, **options)
    chosen = phast.fit(x, 2000, **options)
    assert {name: image.info.options[name] for name in chosen} == chosen
    assert phast.clawt([x, 0 * x], 2000, fit=True, **options).grid == image.grid
    stream = phast.Stream("clawt", 2000, **chosen)
    np.testing.assert_array_equal(
        np.concatenate([stream.push(x.astype("f4")), stream.flush()], -1), image
    )
    with pytest.raises(phast.OptionError, match="stream"):
        phast.Stream("clawt", 2000, fit=True)


@pytest.mark.parametrize("name", ["tfr", "clawt"])
def test_sweeps_too_steep_for_the_scale_are_warned_of(name):
    time, analyse = clock(16000, 1), getattr(phast, name)
    share = time % 0.1 / 0.01
    sweeps = np.sin(np.pi * np.minimum(share, 1)) * wave(1000 * 4 ** np.minimum(share, 1), 16000)
    with pytest.warns(phast.AnalysisWarning, match="too steep"):
        analyse(sweeps, 16000, fmin=500)
    stream = phast.Stream("clawt", 16000, fmin=500)
    with pytest.warns(phast.AnalysisWarning, match="too steep"):
        stream.push(np.tile(sweeps, 8).astype("f4"))
    analyse(sweeps, 16000, fmin=500, time_scale=0.003)  # the user's choice
    drums = hiss(time, 1) * np.exp(-40 * (time % 0.25))
    analyse(drums + 0.1 * wave(800 + 0 * time, 16000), 16000, fmin=500)


def decibels(wanted, found):
    return 10 * np.log10(np.sum(wanted**2) / np.sum((wanted - found) ** 2))


def test_tracks_leave_the_default_band_and_keep_its_grid():
    time = clock(2000, 2)
    x = np.cos(2 * np.pi * 4 * time) + np.cos(2 * np.pi * 100 * time) + hiss(time, 0.01)
    options = {"fmax": 150, "threads": 1}
    found = phast.tracks(x, 2000, range_db=20, **options)
    assert sorted(track.frequency([1])[0] for track in found) == pytest.approx([4, 100], abs=0.1)
    with pytest.warns(phast.AnalysisWarning, match="below"):
        assert found.render().grid == phast.tracks(x, 2000, fit=False, **options).render().grid
    assert phast.tracks(x, 2000, fit=True, **options).render().frequency_hz[0] < 4


@pytest.mark.parametrize("is_complex", [False, True])
def test_sidebands_are_parted_from_their_carrier(is_complex):
    time = clock(8000, 31)
    turn = 2 * np.pi * (2000 * time + 0.03 * time**2)
    x = np.exp(1j * turn) * (1 + 0.12 * np.cos(2 * np.pi * 1.2 * time)) + hiss(time, 0.05)
    band = {"axis": "linear", "fmin": 1992, "fmax": 2010, "start": 1.003}
    found = phast.tracks(x if is_complex else x.real, 8000, threads=1, **band).summary()
    order = found.mean.argsort()
    assert found.mean[order] == pytest.approx(2000.96 + np.array([-1.2, 0, 1.2]), abs=0.05)
    assert found.rms_amplitude[order] == pytest.approx([0.06, 1, 0.06], rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_faint_sidebands_of_a_drifting_carrier_are_whole(seed):
    time, rng = clock(2000, 20), np.random.default_rng(seed)
    hertz = 500 + rng.uniform(-3, 3) + 2 * np.sin(time / 5)
    x = wave(hertz, 2000) * (1 + 0.1 * np.cos(2 * np.pi * 1.5 * time))
    x += 0.03 * rng.standard_normal(time.size)
    found = phast.tracks(x, 2000, axis="linear", fmin=490, fmax=510, threads=1)
    assert sum(track.duration > 19 for track in found) == 3


def test_close_tones_and_a_quick_chirp_are_found_at_their_own_scales():
    time = clock(8000, 1.5)
    share = np.clip((time - 0.7) / 0.015, 0, 1)
    chirp = np.sin(np.pi * share) ** 0.5 * wave(3300 * 0.4**share, 8000) * (share < 1)
    parts = [0.3 * np.cos(2 * np.pi * 120 * time), 0.3 * np.cos(2 * np.pi * 128 * time), chirp]
    found = phast.tracks(sum(parts) + hiss(time, 0.003), 8000, threads=1)
    sounds = [found.select([track.id]).synthesize(8000, time.size) for track in found]
    for part in parts:
        assert max(decibels(part, sound) for sound in sounds) > 15
