"""Notes, on struck and held tones whose starts and pitches are known."""

import numpy as np
import pytest

import phast

RATE = 8000
TIME = np.arange(int(1.6 * RATE)) / RATE
BAND = {"fmin": 100, "fmax": 1000, "threads": 1}


def struck(start, hertz, seconds=0.4, gain=1.0):
    since = np.maximum(TIME - start, 0)
    partials = (np.sin(2 * np.pi * n * hertz * since) / n for n in range(1, 9))
    return gain * sum(partials) * np.exp(-4 * since) * np.clip((seconds - since) / 0.02, 0, 1)


def assert_notes(found, starts, pitches):
    order = np.lexsort((found.frequency_hz, found.start_s.round(1)))
    assert found.start_s[order] == pytest.approx(starts, abs=0.04)
    assert found.frequency_hz[order] == pytest.approx(pitches, rel=0.01)


def test_a_restruck_note_is_two():
    found = phast.notes(
        struck(0.2, 220) + struck(0.6, 220) + struck(1, 294, gain=0.5), RATE, **BAND
    )
    assert_notes(found, [0.2, 0.6, 1], [220, 220, 294])
    assert found.end_s == pytest.approx([0.6, 1, 1.4], abs=0.06)
    assert found.amplitude[2] / found.amplitude[0] == pytest.approx(0.5, rel=0.3)
    assert found.midi.round().tolist() == [57, 57, 62]


def test_a_chord_gives_each_of_its_notes():
    pitches = [130.8, 207.7, 311.1]
    assert_notes(
        phast.notes(sum(struck(0.3, f, 1) for f in pitches), RATE, **BAND), [0.3] * 3, pitches
    )


def test_vibrato_is_one_note_and_its_curve():
    phase = 2 * np.pi * 330 * TIME + 0.025 * 330 / 5.5 * np.sin(2 * np.pi * 5.5 * TIME)
    sung = sum(np.sin(n * phase) / n for n in range(1, 9)) * (abs(TIME - 0.8) < 0.5)
    found = phast.notes(sung, RATE, **BAND)
    assert_notes(found, [0.3], [330])
    curve = found.curves
    truth = 330 * (1 + 0.025 * np.cos(2 * np.pi * 5.5 * curve.time_s))
    assert (curve.note == 0).all()
    assert np.median(abs(curve.frequency_hz / truth - 1)) < 0.005


@pytest.mark.parametrize("option", [{"range_db": 6}, {"min_duration": 0.35}, {"end": 5.9}])
def test_options_leave_a_note_out(option):
    both = struck(0.2, 220, 0.6) + struck(1.1, 294, 0.2, gain=0.2)
    assert_notes(phast.notes(both, RATE, time_origin=5, **BAND, **option), [5.2], [220])


@pytest.mark.parametrize("gain", [0, 1])
def test_silence_and_noise_have_none(gain):
    found = phast.notes(gain * np.random.default_rng(0).standard_normal(RATE), RATE, **BAND)
    assert len(found) == len(found.curves) == 0
    assert found.keys() == ["start_s", "end_s", "frequency_hz", "amplitude"]


def test_a_line_has_no_notes():
    with pytest.raises(ValueError, match="follow cannot be line"):
        phast.notes(TIME, RATE, follow="line")


def legato(keys, seconds=0.45):
    """One vowel through these keys, from 0.2 s, with glides and vibrato."""
    steps, glide = np.repeat(keys, round(seconds * RATE)), np.hanning(RATE // 10)
    pitch = np.convolve(np.pad(steps, len(glide), "edge"), glide / glide.sum(), "same")
    time = np.arange(len(steps)) / RATE
    hertz = 440 * 2 ** ((pitch[len(glide) : -len(glide)] + 0.25 * np.sin(36 * time) - 69) / 12)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    tone = sum(np.sin(n * phase) / n / (1 + ((n * hertz - 650) / 400) ** 2) for n in range(1, 9))
    return np.pad(tone * np.clip(np.minimum(time, time[-1] - time) / 0.03, 0, 1), RATE // 5)


@pytest.mark.parametrize("follow", ["loudest", "voice"])
def test_a_legato_line_is_parted_at_its_steps(follow):
    found = phast.notes(legato([57, 59, 60, 55]), RATE, follow=follow, **BAND)
    assert found.midi == pytest.approx([57, 59, 60, 55], abs=0.2)
    assert found.start_s == pytest.approx([0.2, 0.65, 1.1, 1.55], abs=0.05)
    assert (found.end_s[:-1] <= found.start_s[1:] + 0.01 * (follow == "loudest")).all()


def test_a_note_ends_before_its_echo():
    rng = np.random.default_rng(0)
    room = np.r_[1, 0.012 * rng.standard_normal(RATE // 2) * np.logspace(0, -3, RATE // 2)]
    heard = np.convolve(struck(0.2, 262, 0.1) + struck(0.8, 330, 0.1), room)[: len(TIME)]
    found = phast.notes(heard, RATE, **BAND)
    assert_notes(found, [0.2, 0.8], [262, 330])
    assert found.end_s == pytest.approx([0.3, 0.9], abs=0.05)


def test_a_singer_has_notes_only_where_pitch_hears_a_voice():
    song = legato([64, 62])
    song = np.r_[song, song] + np.resize(struck(0.05, 110, 1.5), 2 * len(song)) / 4
    found = phast.notes(song, RATE, follow="voice", **BAND)
    pitch = phast.pitch(song, RATE, follow="voice", hop=found.info.options["hop"], **BAND)
    assert len(found) == 4
    assert np.isin(found.curves.time_s.round(6), pitch.time_s[pitch.voiced].round(6)).all()


@pytest.mark.parametrize(
    "options",
    [{}, {"follow": "voice"}, {"low_latency": True}, {"low_latency": True, "follow": "voice"}],
)
def test_a_stream_reports_each_note_twice_and_in_time(options):
    x = np.r_[legato([57, 60]), struck(0.1, 330), np.zeros(RATE // 2)]
    options = BAND | options
    stream = phast.Stream("notes", RATE, expected_length=len(x), **options)
    stream.push(x[:5000])
    stream.reset()
    lines, late = [], []
    cuts = np.sort(np.random.default_rng(1).integers(0, len(x), 200))
    for first, end in zip(np.r_[0, cuts], np.r_[cuts, len(x)], strict=True):
        events = stream.push(x[first:end])
        lines += zip(*dict(events).values(), strict=True)
        late += list(first / RATE - np.fmax(events.start_s, events.end_s))
    lines = np.array([*lines, *zip(*dict(stream.flush()).values(), strict=True)])
    assert max(late, default=0) <= stream.latency
    assert late or not options.get("low_latency")
    starts, ends = (lines[np.isnan(lines[:, 2]) == opening] for opening in (True, False))
    assert starts[:, 0].tolist() == sorted(ends[:, 0]) == list(range(len(ends)))
    whole = phast.notes(x, RATE, fit=False, **options)
    assert len(whole) >= 2
    np.testing.assert_array_equal(ends[ends[:, 1].argsort(), 1:].T, list(dict(whole).values()))
