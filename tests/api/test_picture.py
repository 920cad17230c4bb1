"""The ideal picture: where its lines lie, what they carry, and the grid's options."""

import numpy as np
import pytest

import phast

RATE = 8000
BAND = {"fmin": 200, "fmax": 1600}


def tone(hertz, seconds=1.5, rate=RATE):
    return np.cos(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


def noisy_glides(seconds=6):
    t = np.arange(seconds * RATE) / RATE
    glides = np.sin(2 * np.pi * (300 * t + 40 * t**2)) + np.sin(
        2 * np.pi * 900 * t + 40 * np.sin(5 * t)
    )
    return glides + 0.5 * np.random.default_rng(0).standard_normal(len(t))


def middle_column(picture):
    frames = len(picture.time_s)
    return picture.values[:, frames // 3 : 2 * frames // 3].mean(1)


def cents_from(picture, hertz):
    column = middle_column(picture)
    return 1200 * np.average(np.log2(picture.frequency_hz / hertz), weights=column)


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000])
def test_a_tone_lies_at_its_frequency_and_carries_its_amplitude(rate):
    picture = phast.tfr(tone(440, rate=rate), rate)
    assert picture.frequency_hz[0] == 27.5
    assert picture.frequency_hz[-1] == pytest.approx(min(14000, 0.45 * rate), rel=0.01)
    assert abs(cents_from(picture, 440)) < 3
    assert middle_column(picture).sum() == pytest.approx(1, abs=0.1)
    assert not picture.info.warnings


@pytest.mark.parametrize("octaves_per_second", [-0.9, -0.1, 0.3])
def test_a_line_keeps_its_level_as_it_moves_between_rows(octaves_per_second):
    t = np.arange(3 * RATE) / RATE
    hertz = 600 * 2 ** (octaves_per_second * (t - 1.5))
    picture = phast.tfr(0.2 * np.sin(2 * np.pi * np.cumsum(hertz) / RATE), RATE, **BAND)
    sums = picture.values[:, abs(picture.time_s - 1.5) < 1].sum(0)
    assert abs(20 * np.log10(sums / 0.2)).max() < 0.5


def test_a_short_fast_call_gets_a_grid_of_its_own():
    rate, t = 143000, np.arange(400) / 143000
    picture = phast.tfr(np.hanning(400) * np.sin(2 * np.pi * (50000 * t - 4e6 * t**2)), rate)
    assert 200 < len(picture.time_s) < 500
    frame = len(picture.time_s) // 2
    found = picture.frequency_hz[picture.values[:, frame].argmax()]
    assert found == pytest.approx(50000 - 8e6 * picture.time_s[frame], rel=0.01)


def test_nothing_is_drawn_in_digital_silence():
    gap = np.zeros(RATE)
    picture = phast.tfr(np.concatenate([gap, tone(330, 0.5), gap, tone(523, 0.5), gap]), RATE)
    beyond = np.minimum(abs(picture.time_s - 1.25), abs(picture.time_s - 2.75)) - 0.25
    assert picture.values[:, beyond < -0.05].sum(0).min() > 0.8
    assert picture.values[:, beyond > 0.06].max() < 1e-3
    assert not phast.tfr(gap, RATE).values.any()


def test_a_partial_50_db_down_is_drawn():
    picture = phast.tfr(tone(300) + 10 ** (-50 / 20) * tone(1200), RATE, **BAND)
    near = abs(np.log2(picture.frequency_hz / 1200)) < 0.03
    assert 20 * np.log10(middle_column(picture)[near].sum()) == pytest.approx(-50, abs=2)


def test_more_denoise_leaves_less_noise():
    x = tone(440, 20) + 1.5 * np.random.default_rng(1).standard_normal(20 * RATE)
    pictures = [phast.tfr(x, RATE, denoise=amount, **BAND) for amount in (0, 0.4, 0.8)]
    near = abs(np.log2(pictures[0].frequency_hz / 440)) < 0.05
    noise = [picture.values[~near].sum() for picture in pictures]
    assert noise[0] > 2 * noise[1] > 4 * noise[2]
    assert pictures[1].values[near].sum() > 0.7 * pictures[0].values[near].sum()


@pytest.mark.parametrize("options", [{}, {"harmonic": True}, {"hop": 0.011}, {"hop": 0.001}])
def test_threads_change_no_bit(options):
    x = noisy_glides()
    expected = phast.tfr(x, RATE, threads=1, **BAND, **options).values
    assert expected.max() > 0.1
    for threads in (2, 5):
        np.testing.assert_array_equal(
            phast.tfr(x, RATE, threads=threads, **BAND, **options).values, expected
        )


@pytest.mark.parametrize("analysis", [phast.tfr, phast.clawt])
def test_a_stretch_is_a_slice_of_the_whole(analysis):
    x = noisy_glides()
    whole = analysis(x, RATE, time_origin=100, **BAND)
    part = analysis(x, RATE, time_origin=100, start=103.7, end=104.9, **BAND)
    inside = (whole.time_s >= 103.7) & (whole.time_s <= 104.9)
    np.testing.assert_allclose(part.time_s, whole.time_s[inside], rtol=0, atol=1e-9)
    np.testing.assert_array_equal(part.values, whole.values[..., inside])


def test_hop_only_spaces_the_frames():
    x = noisy_glides(2)
    fine = phast.tfr(x, RATE, time_scale=0.004, **BAND).values
    coarse = phast.tfr(x, RATE, time_scale=0.004, hop=0.012, **BAND)
    assert len(coarse.time_s) == 1 + int(2 / 0.012)
    means = (fine[:, 2:-2:3] + fine[:, 3:-1:3] + fine[:, 4::3]) / 3
    np.testing.assert_allclose(coarse.values[:, 1 : 1 + means.shape[1]], means, atol=1e-6)
    finer = phast.tfr(x, RATE, time_scale=0.004, hop=0.002, **BAND).values
    np.testing.assert_allclose(finer[:, ::2], fine, atol=1e-6)
    np.testing.assert_allclose(finer[:, 1::2], (fine[:, 1:] + fine[:, :-1]) / 2, atol=1e-6)


@pytest.mark.parametrize("bins_per_octave", [12, 60, 240])
def test_other_rows_keep_a_lines_place_and_sum(bins_per_octave):
    own = phast.tfr(tone(440), RATE, **BAND)
    other = phast.tfr(tone(440), RATE, bins_per_octave=bins_per_octave, **BAND)
    assert len(other.frequency_hz) == 3 * bins_per_octave + 1
    assert cents_from(other, 440) == pytest.approx(cents_from(own, 440), abs=0.5)
    assert middle_column(other).sum() == pytest.approx(middle_column(own).sum(), rel=0.05)


@pytest.mark.parametrize("hertz_per_second", [0, 300])
def test_the_clean_constellation_of_a_lone_line_is_the_plain_one(hertz_per_second):
    t = np.arange(2 * RATE) / RATE
    x = np.sin(2 * np.pi * (400 + hertz_per_second * t / 2) * t)
    plain, clean = (
        phast.clawt(x, RATE, clean=flag, **BAND).values[..., 200:400] for flag in (False, True)
    )
    assert np.abs(clean - plain).mean() < 0.01
    np.testing.assert_allclose(clean.max(1).mean(1), plain.max(1).mean(1), atol=0.15)


def test_the_clean_constellation_has_no_beats():
    x = tone(440, 2) + tone(500, 2)
    plain, clean = (phast.clawt(x, RATE, clean=flag, **BAND) for flag in (False, True))
    between = abs(plain.frequency_hz - 470).argmin()
    short = 1  # the member that cannot part the two tones
    assert plain.values[short, between, 200:400].std() > 0.4
    assert clean.values[short, between, 200:400].std() < 0.05


def test_rows_outside_the_trained_range_bring_a_warning():
    with pytest.warns(phast.AnalysisWarning, match="was trained from"):
        phast.tfr(tone(440), RATE, time_scale=0.05, fmin=400, fmax=3000)
