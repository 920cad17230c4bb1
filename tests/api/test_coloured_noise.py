"""Noise has no tracks, whatever its spectrum, and what stands in it is found whole."""

import numpy as np
import pytest

import phast

RATE = 2000
SHAPES = {
    "a band": lambda f: 1 / (1 + ((f * f - 150**2) / (200 * f + 1e-9)) ** 8),
    "a resonance": lambda f: 1 + 30 / (1 + ((f - 300) / 20) ** 4),
    "a slope": lambda f: 1 / np.maximum(f, 1),
}


def coloured(name, seconds, seed):
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(seconds * RATE))
    x = np.fft.irfft(spectrum * SHAPES[name](np.arange(spectrum.size) / seconds))
    return x / x.std()


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("seed", range(2))
def test_noise_alone_has_next_to_no_tracks(name, seed):
    found = phast.tracks(coloured(name, 25, seed), RATE, threads=1)
    assert len(found) <= 2
    assert found.info.share is None


@pytest.mark.parametrize("seed", range(4))
def test_a_few_seconds_of_noise_beside_an_empty_band_have_none(seed):
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(9 * RATE))
    spectrum[9 * 30 :] = 0
    assert len(phast.tracks(np.fft.irfft(spectrum), RATE, threads=1)) == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_rumble_under_the_band_draws_no_loud_tracks(seed):
    hiss, low = np.random.default_rng(seed).standard_normal((2, 16 * RATE))
    rumble = np.fft.irfft(np.fft.rfft(low) / (1 + (np.arange(8 * RATE + 1) / 16 / 6) ** 16))
    found = phast.tracks(hiss + 30 * rumble / rumble.std(), RATE, threads=1)
    assert found.synthesize(RATE, hiss.size).std() < 0.05


@pytest.mark.parametrize("name", SHAPES)
def test_a_steady_line_in_it_is_one_track(name):
    time = np.arange(20 * RATE) / RATE
    x = coloured(name, 20, 0) + 0.7 * np.cos(2 * np.pi * 160 * time)
    line = max(phast.tracks(x, RATE, threads=1), key=lambda track: track.end - track.start)
    assert line.end - line.start > 19.5
    assert np.median(line.amplitude(time)) == pytest.approx(0.7, rel=0.06)


@pytest.mark.parametrize("seed", range(2))
def test_bursts_at_one_frequency_stay_apart(seed):
    time = np.arange(24 * RATE) / RATE
    bursts = np.sin(np.pi * np.minimum(time % 1.5 / 0.6, 1)) ** 2 * np.cos(2 * np.pi * 24 * time)
    found = phast.tracks(1.3 * bursts + coloured("a slope", 24, seed), RATE, threads=1)
    near = [track for track in found if abs(track.frequency(track.start + 0.2) - 24) < 3]
    assert [round((track.start + track.end - 0.6) / 3) for track in near] == list(range(16))
    assert len(found) <= 18


@pytest.mark.parametrize("start", [0.9, 1.033, 1.107])
def test_a_dip_in_a_steady_tone_reads_its_level(start):
    time = np.arange(8000) / 4000
    level = np.where((time > start) & (time < start + 0.1), 0.6, 1)
    hiss = 0.003 * np.random.default_rng(0).standard_normal(time.size)
    tone = phast.tracks(level * np.cos(2 * np.pi * 60 * time) + hiss, 4000, threads=1)[0]
    assert tone.amplitude(start + np.linspace(0.03, 0.07, 9)) == pytest.approx(0.6, rel=0.08)


@pytest.mark.parametrize("noise", [0.3, 0.03])
def test_the_deviation_of_a_fast_chirp_holds_its_error(noise):
    time = np.arange(4000) / 16000
    share = np.clip((time - 0.07) / 0.1, 0, 1)
    phase = 2 * np.pi * 600 * (0.15**share - 1) / np.log(0.15)
    chirp = np.minimum(10 * np.minimum(share, 1 - share), 1) * np.cos(phase)
    inside = []
    for seed in range(6):
        x = chirp + noise * np.random.default_rng(seed).standard_normal(time.size)
        points = phast.tracks(x, 16000, threads=1).sample(0.002)
        error = points["frequency_hz"] - 6000 * 0.15 ** ((points["time_s"] - 0.07) / 0.1)
        inside += list(abs(error) < points["frequency_sd_hz"])
    assert 0.55 < np.mean(inside) < 0.95
