"""A result says how much it holds of the energy above the noise."""

import subprocess

import numpy as np
import pytest
import soundfile

import phast

RATE = 8000
TIME = np.arange(3 * RATE) / RATE
HISS, ROAR = np.random.default_rng(0).standard_normal((2, TIME.size))
QUAKE = 0.01 * HISS + ROAR * np.exp(-3 * abs(TIME - 1)) * (TIME > 1)
TONE = 0.1 * HISS + np.cos(2 * np.pi * (400 * TIME + 30 * TIME**2))


@pytest.mark.parametrize("analysis", [phast.tfr, phast.tracks])
@pytest.mark.parametrize("options", [{}, {"hop": 0.1, "start": 1}, {"axis": "linear"}])
def test_a_tone_is_held_whole_and_noise_has_no_share(analysis, options):
    assert analysis(TONE, RATE, threads=1, **options).info.share > 0.85
    assert analysis(HISS, RATE, threads=1, **options).info.share is None


@pytest.mark.parametrize("analysis", [phast.tfr, phast.tracks])
def test_a_burst_of_noise_is_warned_of_and_half_a_signal_reads_a_half(analysis):
    with pytest.warns(phast.AnalysisWarning, match="lines hold only"):
        assert analysis(QUAKE, RATE, threads=1).info.share < 0.3
    both = QUAKE + 0.45 * np.cos(2 * np.pi * 400 * TIME)
    assert analysis(both, RATE, threads=1).info.share == pytest.approx(0.7, abs=0.17)


def test_each_channel_has_its_own_and_tracks_store_theirs():
    with pytest.warns(phast.AnalysisWarning, match="lines hold only"):
        assert phast.tfr([QUAKE, 0.01 * TONE], RATE, threads=1).info.share < 0.3
    assert phast.tfr([0.01 * TONE, TONE], RATE, threads=1).info.share > 0.85
    found = phast.tracks(TONE, RATE, threads=1)
    assert phast.Tracks.from_text(found.to_json()).info.share == found.info.share


@pytest.mark.parametrize("verb", ["tfr", "tracks"])
@pytest.mark.parametrize(("x", "sparse"), [(QUAKE, True), (TONE, False)])
def test_the_command_then_draws_the_underlay_unasked(command, tmp_path, verb, x, sparse):
    soundfile.write(tmp_path / "in.wav", x, RATE, "FLOAT")
    for name, flags in ("plain.png", []), ("under.png", ["--underlay"]):
        words = [command, verb, "in.wav", "-o", name, "--width=400", "-q", *flags]
        subprocess.run(words, cwd=tmp_path, check=True)
    plain, under = ((tmp_path / name).read_bytes() for name in ("plain.png", "under.png"))
    assert (plain == under) == sparse


@pytest.mark.parametrize("axis", ["log", "linear"])
@pytest.mark.parametrize("analysis", [phast.tfr, phast.tracks])
def test_a_tone_in_a_narrow_band_is_held_whole(analysis, axis):
    tone = np.sin(2 * np.pi * 50 * np.arange(4000) / 400)
    assert analysis(tone, 400, axis=axis, fmin=45, fmax=55).info.share > 0.9
