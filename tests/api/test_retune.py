"""Retuning, on voices whose tracks are known exactly, and the files that melodies come in."""

import numpy as np
import pytest
from scipy import signal

import phast

RATE = 16000
TIME = np.arange(2 * RATE) / RATE
HUM = 0.1 * np.sin(2 * np.pi * 60 * TIME)


def vowel(hertz):
    return 0.1 / (1 + ((hertz - 900) / 500) ** 2)


def voices(*pitches):
    """Their sound, up to 3.5 kHz, and their tracks."""
    tracks, time = phast.Tracks(), TIME[::40]
    fade = np.clip(np.minimum(time, time[-1] - time) / 0.05, 0, 1) ** 2
    for number, pitch in enumerate(pitches):
        hertz, root = pitch * 2 ** (0.3 / 12 * np.sin(2 * np.pi * 5 * time)), 100 * number + 1
        tracks.add(time, hertz, id=root)
        for n in range(1, int(3500 / pitch)):
            tracks.add(time, n * hertz, fade * vowel(n * hertz), id=root + n, parent=root, order=n)
    return tracks.synthesize(RATE, len(TIME)), tracks


def fundamental(x, near):
    """Its frequency at each sample."""
    low = signal.butter(6, near / 4, fs=RATE, output="sos")
    slow = signal.sosfiltfilt(low, x * np.exp(-2j * np.pi * near * TIME))
    return near + np.gradient(np.unwrap(np.angle(slow))) * RATE / (2 * np.pi)


def splatter(x):
    high = signal.butter(12, 6000, "high", fs=RATE, output="sos")
    return 20 * np.log10(abs(signal.sosfiltfilt(high, x)[500:-500]).max())


def note(start, end, hertz):
    return {"start_s": [start], "end_s": [end], "frequency_hz": [hertz]}


@pytest.mark.parametrize("seed", range(6))
def test_a_note_moves_with_its_vibrato_and_nothing_else_does(seed):
    rng = np.random.default_rng(seed)
    pitch, ratio, start = (
        rng.uniform(170, 400),
        2 ** (rng.choice([-2, 1, 2]) / 12),
        rng.uniform(0.3, 0.7),
    )
    x, tracks = voices(pitch)
    x = (x + HUM).astype(np.float32)
    moved = phast.retune(x, RATE, note(start, start + 0.8, pitch * ratio), tracks)
    outside, inside = abs(TIME - start - 0.4) > 0.43, abs(TIME - start - 0.4) < 0.3
    np.testing.assert_array_equal(moved[outside], x[outside])
    ratios = fundamental(moved, pitch * ratio) / fundamental(x, pitch)
    assert ratios[inside] == pytest.approx(ratio, rel=0.003)
    assert splatter(moved) < -70


def test_a_curve_is_followed_exactly_under_the_same_formants():
    x, tracks = voices(200)
    wanted = 200 * 2 ** (np.minimum(TIME, 1) / 4)
    moved = phast.retune(x, RATE, {"time_s": TIME[::160], "frequency_hz": wanted[::160]}, tracks)
    assert fundamental(moved, 220)[2000:-2000] == pytest.approx(wanted[2000:-2000], rel=0.002)
    held, partials = slice(20000, 28000), wanted[-1] * np.arange(1, 11)
    levels = abs(
        np.exp(-2j * np.pi * partials[:, None] * TIME[held]) @ (moved[held] * np.hanning(8000))
    )
    assert np.ptp(20 * np.log10(levels / vowel(partials))) < 1
    assert splatter(moved) < -70


def test_of_two_voices_the_nearer_moves_unless_the_other_is_chosen():
    x, tracks = voices(200, 470)
    for only, pitch in ((None, 200), ([101], 470)):
        moved = phast.retune(x, RATE, note(0.2, 1.8, 225), tracks, only=only)
        rest = voices(670 - pitch)[0]
        assert np.mean(fundamental(moved - rest, 225)[8000:24000]) == pytest.approx(225, rel=0.003)


def test_its_own_notes_leave_a_voice_as_it_is():
    x = voices(260)[0]
    found = phast.notes(x, RATE, threads=1)
    np.testing.assert_array_equal(phast.retune(x, RATE, found, harmonic=True, threads=1), x)


@pytest.mark.parametrize("seed", range(3))
def test_the_notes_that_were_not_edited_stay_however_they_slide(seed):
    rng = np.random.default_rng(seed)
    since, number = TIME % 0.4, (TIME // 0.4).astype(int)
    keys = np.array([0, 5, 2, 7, 3])[number] + rng.uniform(-4, 4, 5)[number] * since
    phase = 2 * np.pi * np.cumsum(220 * 2 ** (keys / 12)) / RATE
    level = np.clip(np.minimum(since, 0.33 - since) / 0.03, 0, 1) * np.exp(-4 * since)
    x = (level * sum(np.sin(n * phase) * vowel(n * 260) for n in range(1, 9))).astype(np.float32)
    wanted = {name: column.copy() for name, column in dict(phast.notes(x, RATE)).items()}
    wanted["frequency_hz"][-1] *= 2 ** (1 / 12)
    moved, edited = (
        phast.retune(x, RATE, wanted, harmonic=True),
        wanted["start_s"][-1] - 0.05 < TIME,
    )
    np.testing.assert_array_equal(moved[~edited], x[~edited])
    assert np.std((moved - x)[edited]) > np.std(x[edited]) / 2


def test_each_channel_keeps_its_own_level():
    x, tracks = voices(260)
    left, right = phast.retune([x, x / 2 + HUM], RATE, note(0.5, 1.5, 300), tracks, threads=1)
    assert np.mean(fundamental(left, 300)[12000:20000]) == pytest.approx(300, rel=0.003)
    assert np.std(right - HUM - left / 2) < 0.02 * np.std(left)


@pytest.mark.parametrize(
    ("melody", "cause"),
    [
        (note(5, 6, 200), "nothing to retune"),
        (note(1, 0.5, 200), "after its start"),
        (note(0, 1, -200), "above 0"),
        ({"time_s": [1, 0], "frequency_hz": [200, 200]}, "must increase"),
        ({"time_s": [0, 1], "frequency_hz": [200]}, "one length"),
        ({"time_s": [0, 1]}, "frequency_hz"),
    ],
)
def test_a_bad_melody_is_refused_with_its_cause(melody, cause):
    x, tracks = voices(1500)
    with pytest.raises(ValueError, match=cause):
        phast.retune(x, RATE, melody, tracks)


CURVE = {"time_s": [0.5, 1.25], "frequency_hz": [1100, 1250.5]}
TIER = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n'
POINTS = (
    "points [1]:\n  number = 0.5\n  value = 1100\npoints [2]:\n number = 1.25\n value = 1250.5\n"
)
FRAMES = np.r_[20:60, 120:160] / 100
FILES = [
    (
        "time_s,frequency_hz,confidence,guess_hz\n0.1,nan,0,9\n0.5,1100,1,9\n1.25,1250.5,1,9\n",
        CURVE,
    ),
    ("Time (ms);F0 (Hz)\r\n1250;1250,5\r\n500;1100\r\n1300;0\r\n", CURVE),
    (f"{TIER}xmin = 0\nxmax = 2\npoints: size = 2\n{POINTS}", CURVE),
    (f"{TIER}0\n2\n2 ! points\n0.5\n1100\n1.25\n1250.5\n", CURVE),
    ('"ooTextFile"\n"PitchTier"\n0 2 2\n0.5\t1100\n1.25\t1250.5\n', CURVE),
    ("start_s,end_s,frequency_hz,amplitude\n0.5,1.25,1100,0.3\n", note(0.5, 1.25, 1100)),
    ("Onset (ms)\tOffset (ms)\tFrequency (kHz)\n500\t1250\t1.1\n", note(0.5, 1.25, 1100)),
    (
        "time_s,frequency_hz\n" + "".join(f"{time},1100\n" for time in FRAMES),
        {"time_s": [0.2, 0.59, 1, 1.2, 1.59], "frequency_hz": [1100, 1100, np.nan, 1100, 1100]},
    ),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(("text", "melody"), FILES)
def test_a_file_says_what_its_columns_would(text, melody, encoding, tmp_path):
    x, tracks = voices(1200)
    (tmp_path / "melody").write_bytes(text.encode(encoding))
    wanted = phast.retune(x, RATE, melody, tracks)
    assert np.std(wanted - x) > np.std(x) / 2
    np.testing.assert_allclose(
        phast.retune(x, RATE, tmp_path / "melody", tracks), wanted, atol=1e-6
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start_s,end_s,frequency_hz\n1,2,100\n2,1,100\n", "line 3: a note must end"),
        ("time_s,frequency_hz\n1,100\n1,200\n", "line 3: an earlier line"),
        ("time_s,ratio\n1,2\n", "hertz"),
        (f"{TIER}0\n2\n3\n0.5\n1100\n", "3 points, and has 1"),
        ('File type = "ooTextFile"\nObject class = "TextGrid"\n', "only a PitchTier"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause, tmp_path):
    (tmp_path / "melody").write_text(text)
    with pytest.raises(phast.FormatError, match=cause):
        phast.retune(TIME, RATE, tmp_path / "melody")
