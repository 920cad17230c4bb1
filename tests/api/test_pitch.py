"""The harmonic model and the melody, on tones whose fundamentals are known."""

import numpy as np
import pytest

import phast

RATE = 8000
TIME_SCALE = 0.0034  # what a signal of ordinary length gets


def tone(hertz, orders, seconds=1.0, rate=RATE, vibrato=0.0):
    time = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * hertz * time + vibrato * hertz / 5.5 * np.sin(2 * np.pi * 5.5 * time)
    return sum(np.sin(order * phase + order**2) / order for order in orders)


def pitch(samples, rate=RATE, **options):
    return phast.pitch(samples, rate, time_scale=TIME_SCALE, threads=1, **options)


def middle(found, values):
    return values[(found.time_s > 0.15) & (found.time_s < found.time_s[-1] - 0.15)]


def assert_reads(found, hertz, cents=15):
    assert np.max(abs(1200 * np.log2(middle(found, found.frequency_hz / hertz)))) < cents


def white(length, seed=0):
    return np.random.default_rng(seed).standard_normal(length)


@pytest.mark.parametrize("hertz", [41.2, 82.4, 329.6])
def test_ten_partials_read_the_right_octave(hertz):
    assert_reads(pitch(tone(hertz, range(1, 11))), hertz)


@pytest.mark.parametrize("lowest", [2, 3])
def test_a_missing_fundamental_is_found(lowest):
    assert_reads(pitch(tone(150, range(lowest, 11))), 150)


@pytest.mark.parametrize("hertz", [55, 440, 2500])
def test_a_sine_is_its_own_fundamental(hertz):
    assert_reads(pitch(tone(hertz, [1])), hertz)


def test_odd_partials_alone_read_the_right_octave():
    assert_reads(pitch(tone(196, range(1, 14, 2))), 196)


@pytest.mark.parametrize("samples", [np.zeros(RATE), np.ones(RATE), white(2 * RATE)])
def test_silence_and_white_noise_are_unvoiced_but_have_a_guess(samples):
    found = pitch(samples)
    assert not found.voiced.any()
    assert np.isnan(found.frequency_hz).all()
    assert (found.guess_hz > 0).all()


def test_vibrato_is_followed_in_noise_as_loud_as_the_voice():
    voice = tone(220, range(1, 9), vibrato=0.04)
    found = pitch(voice + voice.std() * white(len(voice)))
    assert_reads(found, 220 * (1 + 0.04 * np.cos(2 * np.pi * 5.5 * found.time_s)), cents=35)


def test_a_note_is_voiced_from_its_start_to_its_end():
    rest = np.zeros(int(0.4 * RATE))
    found = pitch(np.concatenate([rest, tone(260, range(1, 9), 0.4), rest]))
    voiced = found.time_s[found.voiced]
    assert voiced[[0, -1]] == pytest.approx([0.4, 0.8], abs=0.02)
    assert np.diff(voiced).max() < 1.5 * TIME_SCALE


def test_the_answer_is_the_same_at_any_rate():
    first, *others = (
        pitch(tone(180, range(1, 11), 0.7, rate, vibrato=0.03), rate, hop=0.01)
        for rate in (8000, 16000, 44100, 96000)
    )
    for other in others:
        assert other.time_s == pytest.approx(first.time_s)
        assert_reads(other, first.frequency_hz, cents=5)


@pytest.mark.parametrize("gain", [1e-21, 1e10])
def test_the_answer_is_the_same_at_any_gain(gain):
    voice = tone(300, range(1, 6), 0.5, vibrato=0.03)
    assert_reads(pitch(gain * voice, fmin=150), pitch(voice, fmin=150).frequency_hz, cents=2)


def test_the_band_bounds_the_fundamental_and_not_the_partials():
    found = pitch(tone(150, range(3, 11)), fmin=120, fmax=200)
    assert_reads(found, 150)
    outside = pitch(tone(330, [1], 0.5), fmin=120, fmax=200)
    assert not outside.voiced.any()
    assert ((outside.guess_hz > 119.9) & (outside.guess_hz < 200.1)).all()


def test_low_latency_waits_a_quarter_of_a_second():
    for rate in (8000, 16000, 44100, 48000):
        assert (
            phast.Stream("pitch", rate, fmin=80, low_latency=True, follow="voice").latency <= 0.25
        )


@pytest.mark.parametrize("seed", range(2))
def test_a_voice_is_followed_past_a_louder_steady_tone(seed):
    voice, machine = tone(250, range(1, 9), 1.6, vibrato=0.03), 1.5 * tone(137, range(1, 9), 1.6)
    voice[: len(voice) // 2] = 0
    mix = voice + machine + 0.02 * white(len(voice), seed)
    found, loudest = (pitch(mix, fmin=80, fmax=600, follow=k) for k in ("voice", "loudest"))
    error = found.frequency_hz / (250 * (1 + 0.03 * np.cos(2 * np.pi * 5.5 * found.time_s))) - 1
    assert np.mean(found.voiced[(found.time_s > 0.1) & (found.time_s < 0.7)]) < 0.05
    assert np.mean(abs(error[(found.time_s > 0.9) & (found.time_s < 1.5)]) < 0.02) > 0.9
    assert np.nanmedian(loudest.frequency_hz) == pytest.approx(137, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_a_bass_below_a_voice_is_left_out_with_no_warning():
    found = pitch(tone(250, range(1, 9), vibrato=0.03) + 2 * tone(45, [1]), follow="voice")
    assert found.info.options["fmin"] == 60
    assert np.nanmedian(found.frequency_hz) == pytest.approx(250, rel=0.02)


@pytest.mark.parametrize("low_latency", [False, True])
def test_a_voice_that_holds_a_plain_note_is_still_a_voice(low_latency):
    time = np.arange(round(1.5 * RATE)) / RATE
    hertz = 250 * (1 + 0.03 * np.sin(2 * np.pi * 5.5 * time) * (time < 4 / 5.5))
    voice = sum(np.sin(2 * np.pi * n * np.cumsum(hertz) / RATE) / n for n in range(1, 9))
    found = pitch(
        voice + 0.02 * white(len(voice)), fmin=80, follow="voice", low_latency=low_latency
    )
    assert found.voiced[(found.time_s > 0.3) & (found.time_s < 1.4)].all()


def test_a_stream_follows_the_voice_as_a_batch_does():
    voice, options = tone(250, range(1, 9), 0.7, vibrato=0.03), {"fmin": 150, "follow": "voice"}
    stream = phast.Stream("pitch", RATE, time_scale=TIME_SCALE, threads=1, **options)
    parts = [*map(stream.push, np.array_split(voice, 5)), stream.flush()]
    streamed = np.concatenate([part.confidence for part in parts])
    assert streamed == pytest.approx(pitch(voice, **options).confidence, abs=1e-6)


def test_low_latency_reads_the_same_note():
    found = phast.pitch(tone(110, range(1, 11), 0.6), RATE, fmin=80, low_latency=True)
    assert_reads(found, 110)


@pytest.mark.filterwarnings("ignore:at a time scale")
@pytest.mark.parametrize("length", [1, 7, 801])
def test_there_is_a_frame_for_every_hop(length):
    found = phast.pitch(white(length), RATE, hop=0.01, time_origin=5)
    assert found.time_s == pytest.approx(5 + 0.01 * np.arange(1 + length // 80))
    assert found.info.options["hop"] == 0.01


def test_a_part_has_the_times_of_the_whole():
    voice = tone(300, range(1, 6), vibrato=0.03)
    whole, part = (pitch(voice, fmin=150, hop=0.01, **k) for k in ({}, {"start": 0.3, "end": 0.7}))
    assert part.time_s == pytest.approx(whole.time_s[30:71])
    assert part.frequency_hz == pytest.approx(whole.frequency_hz[30:71], rel=0.002)


def test_a_tonal_model_is_refused():
    with pytest.raises(ValueError, match="harmonic model"):
        pitch(white(100), model=phast.Model("tonal"))


@pytest.mark.parametrize("seed", range(2))
def test_a_line_crosses_a_gap_and_keeps_from_its_neighbours(seed):
    rate, time = 1000, np.arange(12000) / 1000
    turn = 2 * np.pi * (40 * time + 2 * time**2)
    fading = np.clip(4 * abs(time - 6) - 1, 0, 1)
    shaft = fading * np.cos(turn) + 0.4 * np.cos(2 * turn) + 0.2 * white(len(time), seed)
    found = phast.pitch(shaft, rate, follow="line", fmin=30, fmax=200, max_slope=10)
    assert_reads(found, 40 + 4 * found.time_s, cents=40)


def test_a_line_in_loud_noise_gets_a_long_time_scale():
    time = np.arange(80000) / 4000
    shaft = np.cos(2 * np.pi * (40 * time + time**2)) + 4 * white(len(time))
    found = phast.pitch(shaft, 4000, follow="line", fmin=28, fmax=180)
    assert found.info.options["time_scale"] > 0.02
    assert np.mean(abs(found.frequency_hz / (40 + 2 * found.time_s) - 1) < 0.01) > 0.9


def test_a_model_of_format_1_gives_a_melody_but_neither_a_voice_nor_notes(root):
    sound, old = (
        tone(200, range(1, 9)),
        phast.Model(root / "tests/release/0.1/harmonic.safetensors"),
    )
    assert pitch(sound, model=old).info.model == old.hash
    with pytest.raises(ValueError, match="format 1"):
        pitch(sound, follow="voice", model=old)
    with pytest.raises(ValueError, match="format 1"):
        phast.notes(sound, RATE, model=old)


def test_a_line_keeps_to_its_slope():
    time = np.arange(6000) / 1000
    step = np.cos(2 * np.pi * np.cumsum(np.where(time < 3, 100, 104)) / 1000)
    found = phast.pitch(step, 1000, follow="line", fmin=80, fmax=130, max_slope=5)
    assert np.max(abs(np.diff(found.guess_hz) / np.diff(found.time_s))) < 5.05
    assert np.interp([1, 5], found.time_s, found.frequency_hz) == pytest.approx([100, 104], abs=0.5)


@pytest.mark.parametrize("options", [{}, {"fmin": 0.1, "fmax": 0.6, "max_slope": 0.01}])
def test_a_line_follows_a_breath(options):
    time = np.arange(25 * 240) / 25
    breath = np.cos(2 * np.pi * 0.25 * time - 3 * np.cos(2 * np.pi * time / 60))
    found = phast.pitch(breath, 25, follow="line", **options)
    error = found.frequency_hz / (0.25 + 0.05 * np.sin(2 * np.pi * found.time_s / 60)) - 1
    assert found.voiced.all()
    assert np.median(abs(error)) < 0.015


def test_a_line_of_complex_samples_passes_through_0_hz():
    time = np.arange(4000) / 1000
    found = phast.pitch(np.exp(2j * np.pi * (100 * time - 25 * time**2)), 1000, follow="line")
    assert np.max(abs(middle(found, found.frequency_hz - (100 - 50 * found.time_s)))) < 2


def test_silence_has_no_line():
    assert not pitch(np.zeros(RATE), follow="line", fmin=100, fmax=400).voiced.any()


def test_only_a_line_takes_a_slope_or_a_tonal_model():
    with pytest.raises(ValueError, match="follow=line"):
        pitch(white(100), max_slope=5)
    with pytest.raises(ValueError, match="tonal model"):
        pitch(white(100), follow="line", model=phast.Model("harmonic"))


def voices_at(samples, times):
    tracks = phast.tracks(samples, RATE, harmonic=True, time_scale=TIME_SCALE, threads=1)
    curves = np.array([track.frequency(times) for track in tracks])
    return [np.sort(column[np.isfinite(column)]) for column in curves.T]


def test_a_solo_gives_one_track_at_a_time():
    notes = (147, 220, 196)
    solo = np.concatenate([tone(hertz, range(1, 13), 0.4, vibrato=0.01) for hertz in notes])
    times = (0.4 * np.arange(3)[:, None] + np.linspace(0.05, 0.35, 10)).ravel()
    for found, hertz in zip(voices_at(solo, times), np.repeat(notes, 10), strict=True):
        assert found == pytest.approx([hertz], rel=0.02)


def test_a_chord_gives_a_track_for_each_voice():
    notes = (130.8, 196.0, 329.6)
    chord = sum(tone(hertz, range(1, 11), vibrato=0.003 * i) for i, hertz in enumerate(notes))
    for found in voices_at(chord, np.linspace(0.15, 0.85, 15)):
        assert found == pytest.approx(notes, rel=0.02)


def test_harmonic_suppression_holds_back_a_voice_that_swells_at_the_octave():
    upper = tone(303, range(1, 7), 2, vibrato=0.02)
    duet = tone(150, range(1, 13), 2) + np.linspace(0, 1.3, len(upper)) * upper

    def shares_drawn(suppression):
        picture = phast.tfr(
            duet, RATE, harmonic=True, fmin=100, fmax=400, harmonic_suppression=suppression
        )
        lines = (picture.values[abs(picture.frequency_hz / f - 1) < 0.04] for f in (150, 303))
        return [np.mean(line.sum(axis=0) > 0.01) for line in lines]

    (_, lax), (_, usual), (firm_lower, firm) = map(shares_drawn, (0, 0.5, 1))
    assert lax > usual > firm
    assert lax - firm > 0.05
    assert firm_lower > 0.9


def test_a_narrow_band_leaves_nothing_behind_for_a_wider_one():
    note = tone(600, range(1, 6), 0.5)
    phast.pitch(note, RATE, fmin=150, fmax=300, threads=1)
    assert_reads(phast.pitch(note, RATE, fmin=150, fmax=900, threads=1), 600)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_live_pitch_answers_within_80_milliseconds(rate):
    stream = phast.Stream("pitch", rate, fmin=80, low_latency=True, threads=1)
    found = stream.push(tone(110, range(1, 11), 0.6, rate))
    assert stream.latency <= 0.08
    assert found.time_s[-1] >= 0.6 - 0.08
    assert np.median(found.frequency_hz[found.time_s > 0.1]) == pytest.approx(110, rel=0.005)
