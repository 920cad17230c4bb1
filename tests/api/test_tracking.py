"""What the tracker finds in signals whose components are known."""

import numpy as np
import pytest

import phast

RATE = 8000
TIME = np.arange(RATE) / RATE
BAND = {"fmin": 100, "fmax": 2000, "threads": 1}


def wave(hertz, amplitude=1, rate=RATE, seconds=1):
    """A cosine whose frequency is a number, or a value for each sample."""
    steps = np.broadcast_to(hertz, round(seconds * rate)) / rate
    return amplitude * np.cos(2 * np.pi * (np.cumsum(steps) - steps / 2))


def noise(length, seed=0):
    return np.random.default_rng(seed).standard_normal(length)


def sdr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))


def cents(found, truth):
    """The largest error, which is NaN if the track does not span every time."""
    return np.max(np.abs(1200 * np.log2(found / truth)))


def rising(tracks, time):
    return sorted(tracks, key=lambda track: track.frequency(time))


def best_sdr(tracks, component):
    """That of the single track which is most like the component."""
    return max(
        sdr(component, tracks.select(one).synthesize(RATE, len(component))) for one in tracks
    )


def test_two_slow_tones_are_two_flat_tracks():
    found = phast.tracks(wave(20, rate=1000) + wave(50, rate=1000), 1000)
    times = np.linspace(0.02, 0.98, 50)
    for track, hertz in zip(rising(found, 0.5), (20, 50), strict=True):
        assert track.frequency(times) == pytest.approx(hertz, abs=0.1)
        assert track.amplitude(times) == pytest.approx(1, abs=0.05)


def test_a_chirp_never_swaps_with_the_tone_above_it():
    found = phast.tracks(wave(np.linspace(20, 50, 1000), rate=1000) + wave(80, rate=1000), 1000)
    chirp, tone = rising(found, 0.5)
    times = np.linspace(0.02, 0.98, 50)
    assert chirp.frequency(times) == pytest.approx(20 + 30 * times, abs=0.3)
    assert chirp.chirp_rate(0.5) == pytest.approx(30, rel=0.02)
    assert tone.frequency(times) == pytest.approx(80, abs=0.3)


def test_eight_harmonics_are_true_along_their_length():
    found = phast.tracks(sum(wave(220 * n, 1 / n) for n in range(1, 9)), RATE)
    times = np.linspace(0.01, 0.99, 99)
    for n, track in zip(range(1, 9), rising(found, 0.5), strict=True):
        assert cents(track.frequency(times), 220 * n) < 5
        assert 20 * np.log10(n * track.amplitude(times)) == pytest.approx(0, abs=1)


def test_either_of_two_tones_can_be_kept():
    tones = wave(300), wave(700)
    found = phast.tracks(sum(tones), RATE)
    for track, tone in zip(rising(found, 0.5), tones, strict=True):
        assert sdr(tone, phast.resynthesize(sum(tones), RATE, found, only=track)) > 35


@pytest.mark.parametrize("harmonic", [False, True])
def test_silence_has_no_track_and_noise_next_to_none(harmonic, precision):
    assert len(phast.tracks(np.zeros(RATE), RATE, harmonic=harmonic)) == 0
    counts, shares = [], []
    for seed in range(4):
        hiss = noise(RATE, seed)
        found = phast.tracks(hiss, RATE, harmonic=harmonic, precision=precision, threads=1)
        counts.append(len(found))
        shares.append(np.sum(found.synthesize(RATE, RATE) ** 2) / np.sum(hiss**2))
    assert np.mean(counts) <= 1
    assert np.mean(shares) < 0.005


TANGLES = {
    "steep crossing": (300 + 400 * TIME, 700 - 400 * TIME),
    "shallow crossing": (480 + 40 * TIME, 520 - 40 * TIME),
    "touching": (500 + 400 * (TIME - 0.5) ** 2, 497 - 400 * (TIME - 0.5) ** 2),
    "three at a point": (400 + 200 * TIME, 500, 600 - 200 * TIME),
    "close parallels": (500 + 60 * np.sin(5 * TIME), 520 + 60 * np.sin(5 * TIME)),
}


@pytest.mark.parametrize(("hiss", "least_sdr"), [(0, 25), (0.2, 18)])
@pytest.mark.parametrize("tangle", TANGLES)
def test_components_keep_their_identities(tangle, hiss, least_sdr, precision):
    components = [wave(hertz, 1 - 0.15 * i) for i, hertz in enumerate(TANGLES[tangle])]
    found = phast.tracks(sum(components) + hiss * noise(RATE), RATE, precision=precision, **BAND)
    assert min(best_sdr(found, component) for component in components) > least_sdr


@pytest.mark.parametrize("hertz", [500, 511, 515])
def test_close_tracks_do_not_trade_errors_at_their_ends(hertz):
    components = [wave(hertz + 20 * i + 60 * np.sin(5 * TIME), 1 - 0.15 * i) for i in range(2)]
    found = phast.tracks(sum(components), RATE, **BAND)
    assert min(best_sdr(found, component) for component in components) > 40


def test_a_track_outlasts_a_dropout_but_not_a_rest():
    def tracks_around(gap):
        return phast.tracks(wave(440, abs(TIME - 0.5) > gap / 2) + 0.1 * noise(RATE), RATE, **BAND)

    assert len(tracks_around(0.004)) == 1
    before, after = tracks_around(0.3)
    assert (before.end, after.start) == pytest.approx((0.35, 0.65), abs=0.004)


def test_fades_leave_no_stray_tracks():
    rng, t = np.random.default_rng(1), np.arange(4000) / 4000
    fade = np.sin(np.pi / 2 * np.clip(np.minimum(t, 1 - t) / 0.05, 0, 1)) ** 2
    strays = 0
    for _ in range(30):
        pitches = rng.normal((300, 700), 5)
        x = fade * sum(np.sin(2 * np.pi * (hertz * t + rng.random())) for hertz in pitches)
        strays += abs(len(phast.tracks(x, 4000, fmin=200, fmax=900, threads=1)) - 2)
    assert strays <= 3


def test_vibrato_is_followed_with_few_coefficients_and_the_noise_is_left():
    hertz = 600 * 2 ** (0.04 * np.sin(2 * np.pi * 6 * TIME))
    found = phast.tracks(wave(hertz) + 0.3 * noise(RATE), RATE, **BAND)
    (track,) = found
    assert cents(track.frequency(TIME[400:-400]), hertz[400:-400]) < 15
    assert found.summary().coefficients[0] < 50
    assert sdr(wave(hertz), found.synthesize(RATE, RATE)) > 25


def test_refinement_beats_one_phase_offset():
    x = wave(300 + 100 * TIME**2, 1 - TIME / 2)
    quick, refined = (phast.tracks(x, RATE, refine=refine, **BAND) for refine in (False, True))
    assert cents(quick[0].frequency(TIME[800:-800]), 300 + 100 * TIME[800:-800] ** 2) < 10
    assert 3 < best_sdr(quick, x) < best_sdr(refined, x) - 10


def test_threads_change_nothing_and_loudness_only_the_amplitudes():
    x = wave(300 + 400 * TIME) + wave(700 - 400 * TIME) + wave(1500, 0.1) + 0.1 * noise(RATE)
    sound = phast.tracks(x, RATE, **BAND).synthesize(RATE, RATE)
    assert np.array_equal(
        phast.tracks(x, RATE, **BAND | {"threads": 3}).synthesize(RATE, RATE), sound
    )
    assert sdr(sound, 1e9 * phast.tracks(1e-9 * x, RATE, **BAND).synthesize(RATE, RATE)) > 40


def voice(hertz, amplitude=1, seconds=1):
    return sum(wave(n * hertz, amplitude / n, seconds=seconds) for n in range(1, 9))


def test_a_solo_voice_is_one_track_at_a_time():
    t = TIME[: RATE // 2]
    fade = np.clip(np.minimum(t, 0.45 - t) / 0.02, 0, 1)
    pitches = 196, 294, 147
    notes = [voice(hertz * (1 + 0.01 * np.sin(35 * t)), fade, 0.5) for hertz in pitches]
    found = phast.tracks(np.concatenate(notes), RATE, harmonic=True)
    for i, (track, hertz) in enumerate(zip(found, pitches, strict=True)):
        assert (track.start, track.end) == pytest.approx((i / 2, i / 2 + 0.45), abs=0.025)
        truth = hertz * (1 + 0.01 * np.sin(35 * t[400:3200]))
        assert cents(track.frequency(i / 2 + t[400:3200]), truth) < 5


def test_one_voice_of_two_sounds_with_its_partials():
    voices = voice(170 + 10 * TIME), voice(263 - 10 * TIME, 0.7)
    found = phast.tracks(sum(voices), RATE, harmonic=True, partials=True)
    fundamentals = rising((track for track in found if not track.parent), 0.5)
    for fundamental, truth in zip(fundamentals, voices, strict=True):
        assert sdr(truth, found.select(fundamental).synthesize(RATE, RATE)) > 25
    levels = {one.order: one.amplitude(0.5) for one in found if one.parent == fundamentals[0].id}
    assert 20 * np.log10(levels[1] / levels[2]) == pytest.approx(6.02, abs=0.2)


@pytest.mark.parametrize(("bass", "lowest"), [(0, 220), (0.5, 110)])
def test_a_fifth_has_a_voice_an_octave_below_only_if_one_sounds(bass, lowest):
    rattle = sum(wave(110 * n, 0.013) for n in (1, 5, 7))
    sound = voice(220) + voice(330, 0.6) + voice(110, bass) + rattle
    found = phast.tracks(sound, RATE, harmonic=True, harmonic_suppression=0)
    pitches = [track.frequency((track.start + track.end) / 2) for track in found]
    assert min(pitches) == pytest.approx(lowest, rel=0.01)


def test_orders_follow_a_machine_as_it_runs_up():
    shaft, levels = 40 + 60 * TIME, {0.5: 0.3, 1: 1, 4: 0.1}
    x = sum(wave(order * shaft, level) for order, level in levels.items())
    guide = phast.Tracks()
    guide.add([0, 1], [40.1, 100.1])
    found = guide.fit_orders(x + wave(1000) + 0.02 * noise(RATE), RATE, orders=[*levels, 3])
    heard = {one.order: one.amplitude(TIME[800:-800]) for one in found if one.parent}
    for order, level in (levels | {3: 0}).items():
        assert heard[order] == pytest.approx(level, abs=0.01)
