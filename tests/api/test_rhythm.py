"""Onsets, tempograms, tempo, metre and beats, on signals whose answer is known."""

import numpy as np
import pytest

import phast

RATE = 8000
ONSET_RATE = 100


def clicks(times, levels=1.0, rate=RATE, seconds=None):
    """A short, damped ring at each time, which need not fall on a sample."""
    sound = np.zeros(int((seconds or times[-1] + 0.3) * rate), np.float32)
    for time, level in zip(times, np.broadcast_to(levels, len(times)), strict=True):
        at = np.arange(np.ceil(time * rate), min((time + 0.03) * rate, len(sound))).astype(int)
        age = at / rate - time
        sound[at] += level * np.exp(-age / 0.005) * np.sin(2 * np.pi * 1000 * age)
    return sound


def pulses(times, levels=1.0, rate=ONSET_RATE):
    """An onset function of one's own."""
    clock = np.arange(0, times[-1] + 0.3, 1 / rate)
    return (levels * np.exp(-0.5 * ((clock[:, None] - times) / 0.018) ** 2)).sum(axis=1)


def notes(times, semitones, seconds, levels=1.0):
    """Tones of four partials, in semitones from 220 Hz, with short fades."""
    sound = np.zeros(int((max(times) + seconds + 0.1) * RATE), np.float32)
    age = np.arange(int(seconds * RATE)) / RATE
    fade = np.minimum(1, np.minimum(age, seconds - age) / 0.005)
    for time, semitone, level in np.broadcast(times, semitones, levels):
        phase = 2 * np.pi * 220 * 2 ** (semitone / 12) * age
        tone = sum(np.sin(n * phase) / n for n in range(1, 5))
        sound[int(time * RATE) :][: len(age)] += level * fade * tone
    return sound


def steady(bpm, count):
    return 0.25 + np.arange(count) * 60 / bpm


def places_in(*bars):
    return np.concatenate([np.arange(1, beats + 1) for beats in bars])


def accents(places, strength=2.5):
    return np.where(places == 1, strength, 1.0)


def peak_of(image, rows, start, end):
    span = (image.time_s > start) & (image.time_s < end)
    return rows[image.values[:, span].mean(axis=1).argmax()]


def share_near(image, rows, truths):
    """The share of the picture that lies within 3% of any of the curves."""
    near = np.any([abs(np.log(rows[:, None] / truth)) < 0.03 for truth in truths], axis=0)
    return (image.values * near).sum() / image.values.sum()


@pytest.fixture(scope="module")
def waltz():
    places = places_in(*[3] * 10)
    return clicks(steady(140, 30), accents(places)), places


@pytest.fixture(scope="module")
def accelerando():
    """Chords that hurry from three into four, over a loud bass on each downbeat."""
    clock = np.arange(0, 60, 0.01)
    bpm = 180 + 4.2 * clock + 18 * np.sin(clock * 0.6)
    places = places_in(*[3] * 22, *[4] * 22)
    times = np.interp(np.arange(len(places)), np.cumsum(bpm) * 0.01 / 60, clock)
    sound = notes(times, 5, 0.1) + notes(times, 12, 0.1) + notes(times, -19, 0.1, 4 * (places == 1))
    change = times[66]
    return sound, lambda at: (np.interp(at, clock, bpm), np.where(at < change, 3, 4)), change


@pytest.fixture(scope="module")
def song():
    """Legato chords, a bass and a tune in eighths, in four, with no silence anywhere."""
    places = places_in(*[4] * 7)[1:]
    times, roots = steady(104, len(places)), np.array([0, 5, 7, 2, 9, 5, 0])[np.cumsum(places == 1)]
    steps = np.random.default_rng(0).choice([12, 16, 19], (2, len(places)))
    beat, strong = 60 / 104, places % 2 == 1
    parts = [notes(times, roots + step, beat, 0.5) for step in (0, 4, 7)]
    parts.append(notes(times[strong], roots[strong] - 24, 2 * beat, accents(places[strong], 1.5)))
    parts += [notes(times + n * beat / 2, roots + steps[n], beat / 2, 0.4) for n in (0, 1)]
    return sum(part[: len(parts[0]) - RATE // 2] for part in parts), times, places


@pytest.mark.parametrize("gain", [1, 1e-21, 1e10])
def test_the_beat_model_finds_the_beats_and_bars_of_music(song, gain):
    sound, times, places = song
    beats = phast.beats(gain * sound, RATE)
    assert beats.info.options["onset_form"] == "learnt"
    assert phast.Model("beat").hash in beats.info.models
    assert beats.time_s == pytest.approx(times, abs=0.03)
    assert list(beats.place_in_bar) == list(places)


def test_the_learnt_onsets_leave_out_the_notes_between_the_beats(song):
    sound, times, places = song
    found = phast.onsets(sound, RATE, onset_form="learnt")
    assert found.strength == pytest.approx(found.beat + found.downbeat)
    on, off = (np.interp(times + shift, found.time_s, found.beat) for shift in (0, 30 / 104))
    assert np.median(on) > 3 * np.median(off)
    downbeat = np.interp(times, found.time_s, found.downbeat)
    assert downbeat[places == 1].mean() > 2 * downbeat[places != 1].mean()
    part = phast.onsets(sound, RATE, onset_form="learnt", start=4.01, end=8)
    assert part.beat == pytest.approx(found.beat[401:801], abs=1e-4)


def test_the_metrogram_of_music_is_drawn_from_them(song):
    tempogram = phast.tempogram(song[0], RATE, harmonic=True)
    assert tempogram.info.options["onset_form"] == "learnt"
    assert share_near(tempogram, tempogram.tempo_bpm, [104, 26]) > 0.7
    metrogram = phast.metrogram(tempogram)
    assert peak_of(metrogram, metrogram.ratio, 0, 99) == pytest.approx(4, rel=0.02)


def test_the_beat_model_is_for_sound_and_for_rhythm():
    with pytest.raises(phast.OptionError, match="set onset_form to bands"):
        phast.onsets(np.ones(500), 100, onset_form="learnt")
    with pytest.raises(phast.Error, match="draws no picture"):
        phast.tfr(np.ones(500), RATE, model=phast.Model("beat"))


@pytest.mark.parametrize("hiss", [0, 0.01])
def test_six_eight_turns_into_four_four(hiss):
    places = places_in(*[6] * 6, *[4] * 8)
    levels = np.where(places == 1, 3, np.where((places == 4) & (np.arange(68) < 36), 1.5, 1))
    sound = clicks(steady(170, 68), levels)
    sound += hiss * np.random.default_rng(0).standard_normal(len(sound))
    assert list(phast.beats(sound, RATE).place_in_bar) == list(places)


@pytest.mark.parametrize("form", ["bands", "sum"])
def test_onsets_peak_on_clicks_and_notes(form):
    times = np.array([0.3, 0.71, 1.4, 1.9])
    for sound in (clicks(times), notes(times, [0, -17, 12, 3], 0.25)):
        found = phast.onsets(sound, RATE, onset_form=form)
        assert found.time_s == pytest.approx(np.arange(len(found)) / ONSET_RATE)
        assert found.strength.min() >= 0
        for time in times:
            around = abs(found.time_s - time) < 0.12
            assert abs(found.time_s[around][found.strength[around].argmax()] - time) < 0.025
            assert found.strength[around].max() > 0.25 * found.strength.max()


@pytest.mark.parametrize("seed", range(3))
def test_each_stroke_is_one_onset_however_soft(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum([0, *rng.uniform(0.07, 0.4, 15)])
    levels = 10 ** rng.uniform(-1.5, 0, len(times))
    sound = 10 ** rng.uniform(-9, 9) * clicks(times, levels)
    found = phast.onset_times(sound, RATE)
    assert found.time_s == pytest.approx(times, abs=0.015)
    assert found.strength[levels.argmax()] > found.strength[levels.argmin()]
    span = {"start": 100 + times[4] - 0.03, "end": 100 + times[9] + 0.03}
    part = phast.onset_times(sound, RATE, time_origin=100, **span)
    assert part.time_s == pytest.approx(100 + found.time_s[4:10], abs=1e-3)


@pytest.mark.parametrize("kind", ["noise", "tone", "vibrato"])
def test_a_steady_sound_has_one_onset_and_silence_has_none(kind):
    sound = np.r_[np.zeros(RATE), without_pulse(kind)[: 4 * RATE]]
    assert phast.onset_times(sound, RATE).time_s == pytest.approx([1], abs=0.025)
    assert len(phast.onset_times(sound[:RATE], RATE)) == 0


def test_a_soft_hat_counts_between_loud_drums():
    sound = drum_loop(0.35, 2, kick="x...x...", snare="..x...x.")
    sound += 0.015 * drum_loop(0.35, 2, kick="........", hat=".x.x.x.x")
    found = phast.onset_times(np.r_[np.zeros(RATE), sound], RATE)
    assert found.time_s == pytest.approx(1 + 0.35 * np.arange(16), abs=0.015)


def test_a_legato_change_of_note_is_heard_and_a_held_note_is_not():
    hertz = np.repeat([440, 554, 494], RATE)
    sound = np.sin(2 * np.pi * np.cumsum(hertz) / RATE)
    strength = phast.onsets(sound, RATE).strength
    assert strength[90:110].sum() > 0.3 * strength[:15].sum()
    assert strength[130:170].max() < 0.02 * strength.max()


def test_fmin_and_fmax_choose_the_part_of_the_sound_that_is_heard():
    low = notes(steady(90, 15), -19, 0.2)
    high = notes(steady(140, 23), 24, 0.1)[: len(low)]
    sound = low[: len(high)] + high
    assert np.nanmedian(phast.rhythm(sound, RATE, fmax=200).beat_bpm) == pytest.approx(90, abs=1)
    assert np.nanmedian(phast.rhythm(sound, RATE, fmin=800).beat_bpm) == pytest.approx(140, abs=1)


@pytest.mark.parametrize("rate", [22050, 44100, 48000])
@pytest.mark.parametrize("bpm", [127.3, 130, 144])
def test_clicks_read_within_a_third_of_a_bpm(bpm, rate):
    found = phast.rhythm(clicks(steady(bpm, 22), rate=rate), rate)
    assert np.abs(found.beat_bpm[found.time_s > 0.25] - bpm).max() < 0.3


@pytest.mark.parametrize("metre", [1, 4])
@pytest.mark.parametrize("bpm", [45, 70, 180, 300])
def test_slow_and_fast_beats_are_neither_doubled_nor_halved(bpm, metre):
    count = max(16, bpm // 20 * 4)
    sound = clicks(steady(bpm, count), accents(np.arange(count) % metre + 1))
    found = phast.rhythm(sound, RATE)
    playing = (found.time_s > 0.25) & (found.time_s < steady(bpm, count)[-1])
    assert np.abs(found.beat_bpm[playing] / bpm - 1).max() < 0.01


def test_even_clicks_have_a_beat_and_no_bar():
    times = steady(113, 30)
    found, beats = phast.rhythm(clicks(times), RATE), phast.beats(clicks(times), RATE)
    assert np.isnan(found.beats_per_bar).all()
    assert np.isnan(found.bar_bpm).all()
    assert np.isnan(beats.place_in_bar).all()
    assert beats.time_s == pytest.approx(times, abs=0.02)


@pytest.mark.parametrize("metre", range(2, 13))
def test_every_metre_is_counted(metre):
    places = places_in(*[metre] * max(6, 40 // metre))
    times = steady(100 + 8 * metre, len(places))
    beats = phast.beats(pulses(times, accents(places)), ONSET_RATE, from_onsets=True)
    assert beats.time_s == pytest.approx(times, abs=0.005)
    assert list(beats.place_in_bar) == list(places)


@pytest.mark.parametrize("bpm", [72, 96, 120, 150, 184])
@pytest.mark.parametrize("bar", [(2, 1, 1, 1), (2, 1, 1.4, 1), (3, 0.4, 1, 0.4, 1.3, 0.4, 1, 0.4)])
def test_plain_four_four_is_four_and_never_six(bpm, bar):
    levels = np.tile(bar, 10) * np.random.default_rng(bpm).lognormal(0, 0.05, 10 * len(bar))
    function = pulses(steady(bpm * len(bar) / 4, len(levels)), levels)
    metres = phast.rhythm(function, ONSET_RATE, from_onsets=True).beats_per_bar
    assert not (metres == 6).any()
    if len(bar) == 4:
        assert (metres[3:] == 4).all()


def test_the_metre_recovers_after_a_half_bar():
    places = places_in(*[4] * 6, 2, *[4] * 6)
    sound = clicks(steady(132, len(places)), accents(places))
    assert list(phast.beats(sound, RATE).place_in_bar) == list(places)
    assert (phast.rhythm(sound, RATE).beats_per_bar[2:] == 4).all()


@pytest.mark.parametrize("metre", [3, 4])
def test_chords_alone_mark_the_bar(metre):
    places = places_in(*[metre] * 9)[1:]
    roots = np.array([0, 5, 7, 2, 9, 5, 0, 7, 2])[np.cumsum(places == 1)]
    times = steady(120, len(places))
    beats = phast.beats(sum(notes(times, roots + step, 0.35) for step in (0, 4, 7)), RATE)
    assert list(beats.place_in_bar) == list(places)


def drum(kind):
    age = np.arange(RATE // 4) / RATE
    noise = np.random.default_rng(0).standard_normal(len(age) + 3)
    fade = np.minimum(1, (age[-1] - age) / 0.05)
    return (
        fade
        * {
            "kick": np.sin(2 * np.pi * (55 * age - 1.5 * np.exp(-age / 0.02)))
            * np.exp(-age / 0.06),
            "snare": (0.3 * noise[3:] + 0.3 * np.sin(2 * np.pi * 210 * age)) * np.exp(-age / 0.04),
            "hat": 0.03 * np.diff(noise, 3) * np.exp(-age / 0.015),
        }[kind]
    )


def drum_loop(step, bars, **patterns):
    """Dry strokes from the very first sample, with a letter for each `step` seconds."""
    length = len(patterns["kick"])
    sound = np.zeros(int((bars * length * step + 0.3) * RATE))
    for kind, pattern in patterns.items():
        for number in np.flatnonzero([letter == "x" for letter in pattern * bars]):
            sound[round(number * step * RATE) :][: RATE // 4] += drum(kind)
    return sound


@pytest.mark.parametrize("bpm", [92, 126])
def test_a_dry_loops_bars_open_on_the_kick_from_time_zero(bpm):
    sound = drum_loop(30 / bpm, 8, kick="x..xx...", snare="..x...x.", hat="xxxxxxxx")
    beats = phast.beats(sound, RATE)
    assert beats.info.options["onset_form"] == "learnt"
    assert beats.time_s == pytest.approx(np.arange(32) * 60 / bpm, abs=0.03)
    assert list(beats.place_in_bar) == list(places_in(*[4] * 8))


@pytest.mark.parametrize(("kick", "snare"), [("x....", "...x."), ("x...x..", "..x....")])
def test_quick_uneven_bars_are_found(kick, snare):
    step, count, bars = 0.19, len(kick), 12
    sound = drum_loop(step, bars, kick=kick, snare=snare, hat="x" * count)
    starts, roots = np.arange(bars) * count * step, np.resize([0, 5, -2, 3], bars)
    chords = sum(notes(starts, roots + key, 0.9 * count * step, 0.1) for key in (-24, 0, 3, 7))
    sound[: len(chords)] += chords
    beats = phast.beats(sound, RATE)
    assert beats.time_s[beats.place_in_bar == 1] == pytest.approx(starts, abs=0.03)


@pytest.mark.parametrize("metre", [3, 4, 5])
@pytest.mark.parametrize("bpm", [66, 150])
def test_a_metronomes_high_click_is_the_downbeat(bpm, metre):
    places = places_in(*[metre] * 6)
    times = steady(bpm, len(places))
    beats = phast.beats(notes(times, np.where(places == 1, 31, 24), 0.03), RATE)
    assert beats.time_s == pytest.approx(times, abs=0.02)
    assert list(beats.place_in_bar) == list(places)


def test_chords_between_the_kicks_are_not_the_beats():
    times = np.arange(32) * 60 / 124
    roots = np.repeat([0, 0, 5, 3] * 2, 4)
    sound = sum(notes(times + 30 / 124, roots + key, 0.12, 0.1) for key in (0, 4, 7))
    sound += drum_loop(30 / 124, 32, kick="x.", hat=".x")[: len(sound)]
    assert phast.beats(sound, RATE).time_s == pytest.approx(times, abs=0.03)


@pytest.mark.parametrize(("first", "second"), [(100, 140), (150, 90)])
def test_a_few_seconds_at_one_tempo_and_then_another(first, second):
    times = steady(first, 9)
    times = np.r_[times, times[-1] + np.arange(1, 13) * 60 / second]
    assert phast.beats(clicks(times), RATE).time_s == pytest.approx(times, abs=0.02)


def test_an_accelerando_is_followed_from_three_into_four(accelerando):
    sound, truth, change = accelerando
    found = phast.rhythm(sound, RATE)
    inside = (found.time_s > 1) & (found.time_s < found.time_s[-1] - 1)
    bpm, metre = truth(found.time_s)
    assert np.abs(found.beat_bpm / bpm - 1)[inside].max() < 0.02
    settled = inside & (abs(found.time_s - change) > 1.5)
    assert (found.beats_per_bar == metre)[settled].all()
    assert (found.bar_bpm * metre)[settled] == pytest.approx(found.beat_bpm[settled])
    assert np.median(found.confidence) > 0.6


def test_its_pictures_show_two_lines_and_a_step(accelerando):
    sound, truth, change = accelerando
    tempogram = phast.tempogram(sound, RATE, harmonic=True)
    bpm, metre = truth(tempogram.time_s)
    assert share_near(tempogram, tempogram.tempo_bpm, [bpm, bpm / metre]) > 0.8
    assert share_near(tempogram, tempogram.tempo_bpm, [bpm]) > 0.2
    assert share_near(tempogram, tempogram.tempo_bpm, [bpm / metre]) > 0.2
    metrogram = phast.metrogram(tempogram)
    assert peak_of(metrogram, metrogram.ratio, 0, change) == pytest.approx(3, rel=0.01)
    assert peak_of(metrogram, metrogram.ratio, change, 99) == pytest.approx(4, rel=0.01)


def test_three_against_two_shows_at_one_and_a_half():
    sound = clicks(steady(100, 30), seconds=18) + clicks(steady(150, 45), 0.9, seconds=18)
    metrogram = phast.metrogram(sound, RATE)
    profile = metrogram.values.mean(axis=1)
    under_two = metrogram.ratio < 1.9
    assert metrogram.ratio[profile[under_two].argmax()] == pytest.approx(1.5, rel=0.01)
    assert profile[under_two].max() > 0.2 * profile.max()


def test_the_plain_tempogram_keeps_the_multiples():
    tempogram = phast.tempogram(pulses(steady(120, 40)), ONSET_RATE, from_onsets=True)
    assert tempogram.tempo_bpm[0] == pytest.approx(10)
    for multiple in (120, 240, 360):
        assert share_near(tempogram, tempogram.tempo_bpm, [multiple]) > 0.08


def test_a_narrow_fundamental_tempogram_is_a_part_of_the_whole():
    function = pulses(steady(120, 32), accents(places_in(*[4] * 8)))
    whole = phast.tempogram(function, ONSET_RATE, from_onsets=True, harmonic=True)
    part = phast.tempogram(
        function, ONSET_RATE, from_onsets=True, harmonic=True, bpm_min=80, bpm_max=160
    )
    assert part.tempo_bpm[[0, -1]] == pytest.approx([80, 160])
    assert part.values == pytest.approx(whole.values[288:385], abs=float(whole.values.max()) / 1000)


@pytest.mark.parametrize(("per_octave", "hop"), [(96, None), (24, 0.6), (200, 0.05)])
def test_the_metrogram_is_the_autocorrelation_along_the_rows(per_octave, hop):
    shape = phast.tempogram(np.zeros(300), ONSET_RATE, from_onsets=True)
    values = np.zeros_like(shape.values)
    values[100], values[100 + 192] = 4e-20, 1e-20
    image = phast.Image(values, shape.grid, shape.kind)
    metrogram = phast.metrogram(image, bins_per_octave=per_octave, hop=hop)
    assert metrogram.ratio[metrogram.values.argmax(axis=0)] == pytest.approx(4)
    assert metrogram.values.sum(axis=0) == pytest.approx(0.25, rel=0.05)
    assert np.diff(metrogram.time_s) == pytest.approx(hop or 0.15)
    assert hop or metrogram.shape[-1] == shape.shape[-1]


def test_the_metrogram_of_two_channels_records_the_options_of_one() -> None:
    options = {"from_onsets": True, "bpm_min": 60, "bpm_max": 240, "threads": 1}
    one = phast.tempogram(np.zeros(300), ONSET_RATE, **options)
    two = phast.tempogram(np.zeros((2, 300)), ONSET_RATE, **options)
    assert phast.metrogram(two, hop=0.6).info == phast.metrogram(one, hop=0.6).info


def test_the_metrogram_refuses_other_images():
    with pytest.raises(phast.Error, match="made from a tempogram"):
        phast.metrogram(phast.tfr(np.zeros(400), RATE))


def test_a_user_who_knows_better_is_obeyed(waltz):
    sound, _ = waltz
    slow = phast.rhythm(sound, RATE, bpm_max=60)
    assert np.nanmedian(slow.beat_bpm) == pytest.approx(140 / 3, abs=0.3)
    counted = phast.rhythm(sound, RATE, beats_per_bar=[4, 6])
    assert np.nanmedian(counted.beats_per_bar) == 6
    eighths = pulses(steady(200, 64), np.tile([3, 1, 2, 1, 2.4, 1, 2, 1], 8))
    for bounds, bpm in (({"bpm_min": 150}, 200), ({"bpm_max": 150}, 100)):
        found = phast.rhythm(eighths, ONSET_RATE, from_onsets=True, **bounds)
        assert np.nanmedian(found.beat_bpm) == pytest.approx(bpm, abs=0.3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bpm_min": 200, "bpm_max": 100}, "at most bpm_max"),
        ({"bpm_max": 5}, "from 10 to 1800 BPM"),
        ({"beats_per_bar": [3.5]}, "whole number"),
        ({"start": 99}, "the input is from 0"),
        ({"fmax": 5000}, "half the rate"),
    ],
)
def test_impossible_options_are_named(waltz, options, message):
    for analysis in (phast.rhythm, phast.beats):
        with pytest.raises(phast.OptionError, match=message):
            analysis(waltz[0], RATE, **options)


@pytest.mark.parametrize("rate", [43.066, 100, 1000])
def test_an_onset_function_may_have_any_rate(rate):
    times = steady(127.3, 24)
    beats = phast.beats(pulses(times, rate=rate), rate, from_onsets=True)
    assert beats.time_s == pytest.approx(times, abs=0.005)


@pytest.mark.parametrize("rate", [25, 100])
@pytest.mark.parametrize("bpm", [45, 72, 150])
@pytest.mark.parametrize("power", [1, 3])
def test_each_crest_of_a_slow_wave_is_a_beat(bpm, rate, power):
    times, clock = 1 + steady(bpm, 30), np.arange(0, 1.25 + 29.5 * 60 / bpm, 1 / rate)
    wave = 50 + np.cos(np.pi * (clock - times[0]) * bpm / 60) ** (2 * power)
    beats = phast.beats(wave, rate, from_onsets=True, start=times[0] - 0.1)
    assert beats.time_s == pytest.approx(times, abs=0.01)
    assert np.isnan(beats.place_in_bar).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_slow_wave_whose_pace_wanders_needs_no_option(seed):
    rng = np.random.default_rng(seed)
    rate = rng.choice([25, 100, 500])
    clock = np.arange(40 * rate) / rate
    cycles = rng.uniform(0.9, 2) * clock + 0.25 * np.sin(0.5 * clock)
    wave = np.exp(rng.uniform(0.1, 3) * np.cos(2 * np.pi * cycles))
    beats = phast.beats(wave + 0.03 * seed * wave.std() * rng.standard_normal(len(wave)), rate)
    crests = np.interp(np.arange(2, cycles[-1] - 1), cycles, clock)
    assert abs(beats.time_s - crests[:, None]).min(axis=1).max() < 0.06
    assert len(beats) <= len(crests) + 3
    assert beats.info.options["from_onsets"]


@pytest.mark.parametrize("form", ["bands", "learnt"])
def test_its_own_onsets_give_the_tempogram_of_the_sound(waltz, form):
    strength = phast.onsets(waltz[0], RATE, onset_form=form, precision="f32").strength
    options = {"harmonic": True, "precision": "f32"}
    direct = phast.tempogram(waltz[0], RATE, onset_form=form, **options).values
    # The last frame marks the sound's end, and is no sample of it.
    again = phast.tempogram(strength[:-1], ONSET_RATE, from_onsets=True, **options).values
    assert abs(again - direct).max() < 1e-3 * direct.max()


def test_the_papers_onset_function_gives_the_beats_of_notes():
    """Not of clicks, which the picture leaves out."""
    places = places_in(*[3] * 10)
    sound = notes(steady(140, 30), np.where(places == 1, -12, 4), 0.2, accents(places))
    beats = phast.beats(sound, RATE, onset_form="sum")
    assert beats.time_s == pytest.approx(steady(140, 30), abs=0.02)
    assert list(beats.place_in_bar) == list(places)


@pytest.mark.parametrize("options", [{"channel": 2}, {"gain": 1e-21}, {"gain": 1e10}])
def test_the_beats_hold_in_any_channel_and_gain(waltz, options):
    sound, places = waltz
    options = dict(options)
    sound = sound * options.pop("gain", 1)
    if "channel" in options:
        sound = np.stack((clicks(steady(97, 20), 3, seconds=len(sound) / RATE), sound))
    beats = phast.beats(sound, RATE, **options)
    assert beats.time_s == pytest.approx(steady(140, 30), abs=0.02)
    assert list(beats.place_in_bar) == list(places)


def test_a_span_is_cut_from_the_whole_result(waltz):
    span = {"time_origin": 100, "start": 104, "end": 108}
    for analysis, column in (
        (phast.onsets, "strength"),
        (phast.rhythm, "beat_bpm"),
        (phast.beats, "place_in_bar"),
    ):
        whole, part = analysis(waltz[0], RATE), analysis(waltz[0], RATE, **span)
        kept = (whole.time_s > 4 - 1e-9) & (whole.time_s < 8 + 1e-9)
        assert part.time_s == pytest.approx(100 + whole.time_s[kept])
        assert part[column] == pytest.approx(
            whole[column][kept], abs=1e-2 * whole[column][5:].max()
        )
    frames = phast.tempogram(waltz[0], RATE, hop=0.5, **span).time_s
    assert frames == pytest.approx(np.arange(104, 108.1, 0.5))


def test_a_late_span_of_a_long_input_keeps_its_times():
    times = steady(110, 160)
    options = {"from_onsets": True, "start": 70, "end": 80}
    beats = phast.beats(pulses(times), ONSET_RATE, **options)
    assert beats.time_s == pytest.approx(times[(times > 70) & (times < 80)], abs=0.005)
    tempogram = phast.tempogram(pulses(times), ONSET_RATE, harmonic=True, **options)
    assert peak_of(tempogram, tempogram.tempo_bpm, 70, 80) == pytest.approx(110, rel=0.01)


def test_a_pause_has_no_pulse_and_the_next_tempo_is_found():
    times = np.concatenate((steady(100, 24), 24 + steady(137, 30)))
    found = phast.rhythm(pulses(times), ONSET_RATE, from_onsets=True, hop=1)
    assert found.beat_bpm[1:14] == pytest.approx(100, abs=0.3)
    assert np.isnan(found.beat_bpm[15:24]).all()
    assert not found.confidence[15:24].any()
    assert found.beat_bpm[25:] == pytest.approx(137, abs=0.3)


def without_pulse(kind):
    rng, clock = np.random.default_rng(3), np.arange(12 * RATE) / RATE
    return {
        "silence": 0 * clock,
        "noise": rng.standard_normal(len(clock)),
        "tone": np.sin(2 * np.pi * 331 * clock),
        "vibrato": np.sin(2 * np.pi * 440 * clock + 2 * np.sin(2 * np.pi * 5.5 * clock)),
        "rain": clicks(np.sort(rng.uniform(0, 11, 40)), seconds=12),
        "one knock": clicks([5], seconds=12),
        "three clicks": clicks(steady(120, 3)),
        "one sample": np.ones(1),
    }[kind]


@pytest.mark.parametrize(
    "kind",
    ["silence", "noise", "tone", "vibrato", "rain", "one knock", "three clicks", "one sample"],
)
def test_no_pulse_is_invented(kind):
    sound = without_pulse(kind)
    reason = "too short" if len(sound) < 2 * RATE else "no pulse"
    with pytest.warns(phast.AnalysisWarning, match=reason):
        found = phast.rhythm(sound, RATE)
    assert len(found) == 1 + int(len(sound) / RATE / 0.15 + 1e-6)
    assert np.isnan([found.beat_bpm, found.bar_bpm, found.beats_per_bar]).all()
    with pytest.warns(phast.AnalysisWarning, match=reason):
        assert len(phast.beats(sound, RATE)) == 0


@pytest.mark.parametrize(("hertz", "rate"), [(10, 1000), (20000, 48000)])
def test_a_pulse_outside_the_band_is_heard(hertz: float, rate: float) -> None:
    clock = np.arange(6 * rate) / rate
    sound = np.sin(np.pi * 1.5 * clock) ** 8 * np.sin(2 * np.pi * hertz * clock)
    sound += 0.01 * np.random.default_rng(0).standard_normal(len(clock))
    fixed = phast.onsets(sound, rate, fit=False).info.options
    assert not fixed["fmin"] < hertz < fixed["fmax"]
    found = phast.rhythm(sound, rate)
    assert found.info.options["fmin"] < hertz < found.info.options["fmax"]
    assert np.nanmedian(found.beat_bpm) == pytest.approx(90, abs=1)


@pytest.mark.parametrize(("hertz", "options"), [(100, {}), (10, {"fmin": 50})])
def test_a_band_that_holds_the_sound_or_was_chosen_is_not_blamed(
    hertz: float, options: dict[str, float]
) -> None:
    clock = np.arange(3000) / 1000
    with pytest.warns(phast.AnalysisWarning, match="no pulse") as issued:
        phast.beats(np.sin(2 * np.pi * hertz * clock) + clock, 1000, **options)
    assert len(issued) == 1


def test_the_beat_model_hears_channels_that_cancel() -> None:
    sound = clicks(steady(120, 2))
    found = phast.onsets([sound, -sound], RATE, channel=0, onset_form="learnt")
    np.testing.assert_array_equal(found.beat, phast.onsets(sound, RATE, onset_form="learnt").beat)


@pytest.mark.parametrize("rate", [50, 360])
def test_a_heartbeat_at_a_low_rate_has_a_pulse(rate):
    found = phast.rhythm(pulses(steady(66, 20), rate=rate), rate)
    assert np.nanmedian(found.beat_bpm) == pytest.approx(66, abs=0.3)


@pytest.mark.parametrize("rate", [1, 44100, 1e7])
@pytest.mark.parametrize("length", [1, 7])
def test_a_few_samples_at_any_rate_give_finite_pictures(length, rate):
    sound = np.arange(1.0, length + 1)
    assert np.isfinite(phast.onsets(sound, rate).strength).all()
    metrogram = phast.metrogram(sound, rate)
    assert metrogram.shape[-1] == 1 + int(length / rate / 0.15)
    assert np.isfinite(metrogram.values).all()


def test_progress_rises_to_the_end(waltz):
    done = []
    phast.rhythm(waltz[0], RATE, progress=done.append)
    assert done == sorted(done)
    assert done[-1] == 1
    assert len(set(done)) > 10
