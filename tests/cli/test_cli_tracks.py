"""tracks and resynth."""

import json
import re
from pathlib import Path

import mir_eval
import numpy as np
import pytest
import soundfile
from PIL import Image

BAND = "--fmin 200 --fmax 900"
FLAT = (
    "track,time_s,frequency_hz,amplitude\n4,0,300,0.5\n4,1,300,0.5\n9,0.5,700,0.25\n9,1,700,0.25\n"
)


def sdr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / (np.sum((truth - estimate) ** 2) + 1e-30))


def strongest(samples, rate=4000):
    return np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples)


def test_every_format_holds_the_same_tracks(phast):
    phast.tones("in.wav", 300, 700)
    printed = phast(f"tracks in.wav {BAND} -o - -o a.npz -o a.npy -o a.txt -o a.json -o a.png")
    assert printed.startswith(b"track,time_s,frequency_hz,amplitude,phase_rad")
    table, archive = phast.table(printed.splitlines()), np.load("a.npz")
    for index, name in enumerate(table.dtype.names):
        np.testing.assert_allclose(table[name], archive[name], rtol=1e-8)
        np.testing.assert_array_equal(np.load("a.npy")[:, index], archive[name])
    times, pitches = mir_eval.io.load_ragged_time_series("a.txt")
    np.testing.assert_allclose(pitches[len(times) // 2], [300, 700], atol=1)
    assert len(json.loads(Path("a.json").read_text())["tracks"]) == 2
    colours = np.asarray(Image.open("a.png"))[:, 900].astype(int)
    assert len({tuple(c) for c in colours if np.ptp(c) > 140}) >= 2


def test_the_summary_is_a_raven_selection_table(phast):
    phast.tones("in.wav", 300)
    Path("t.csv").write_text(FLAT)
    printed = phast("tracks in.wav --tracks t.csv --summary -o - -o a.csv -o a.json").decode()
    head, *rows = (line.split("\t") for line in printed.splitlines())
    assert head[:7] == [
        *("Selection", "View", "Channel", "Begin Time (s)", "End Time (s)"),
        *("Low Freq (Hz)", "High Freq (Hz)"),
    ]
    assert rows[1][:7] == ["9", "Spectrogram 1", "1", "0.5", "1.0", "699.0", "701.0"]
    assert list(phast.table("a.csv")["track"]) == [4, 9]
    assert json.loads(Path("a.json").read_text())["start_s"] == [0, 0.5]


def test_merge_gives_a_line_for_each_sound(phast):
    phast.tones("in.wav", 300)
    Path("t.csv").write_text(FLAT + "11,0.1,600,0.1\n11,0.9,600,0.1\n")
    rows = phast("tracks in.wav --tracks t.csv --merge --gap 0.02").decode().splitlines()[1:]
    assert [row.split("\t")[3:7] for row in rows] == [
        ["0.0", "1.0", "300.0", "600.0"],
        ["0.5", "1.0", "699.0", "701.0"],
    ]
    phast("tracks in.wav --tracks t.csv --merge --gap 0.02 -o boxes.svg")
    words = re.findall(r">([^<]+)</text>", Path("boxes.svg").read_text())
    assert {"2 sounds", *(row.split("\t")[0] for row in rows)} <= set(words)
    assert "11" not in words
    assert "give a gap" in phast.refuses("tracks in.wav --tracks t.csv --merge")
    assert "--gap needs --merge" in phast.refuses("tracks in.wav --gap 1 -o a.csv", status=2)


def test_a_long_input_is_kept_in_a_scratch_file(phast, monkeypatch):
    (tone,) = phast.tones("in.wav", 50.2, seconds=100, rate=48000)
    line = "resynth in.wav --axis linear --fmin 49.5 --fmax 50.5 -o out.npy"
    phast(line)
    assert sdr(tone[480000:-480000], np.load("out.npy")[480000:-480000]) > 40
    monkeypatch.setenv("TMPDIR", "nowhere")
    assert "scratch file in nowhere" in phast.refuses(line)


def test_one_tone_is_kept_or_taken_out_of_every_channel(phast):
    low, high = phast.tones("mono.wav", 300, 700)
    soundfile.write("in.wav", np.c_[8 * low + high, low - 2 * high], 4000, "FLOAT")
    summary = phast.table(phast(f"tracks in.wav {BAND} --summary --format csv").splitlines())
    number = int(summary["track"][np.abs(summary["mean"] - 300).argmin()])
    phast(f"resynth in.wav {BAND} --keep {number} -o kept.wav")
    phast(f"resynth in.wav {BAND} --keep {number} --residual -o rest.wav")
    kept, rest = soundfile.read("kept.wav")[0], soundfile.read("rest.wav")[0]
    assert soundfile.info("kept.wav").subtype == "FLOAT"
    assert sdr(np.c_[8 * low, low], kept) > 25
    np.testing.assert_allclose(kept + rest, soundfile.read("in.wav")[0], atol=1e-6)


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_a_file_of_tracks_gives_the_same_sound(phast, kind):
    phast.tones("in.wav", 300, 700)
    phast(f"resynth in.wav {BAND} -o found.npy")
    phast(f"tracks in.wav {BAND} -o t.{kind}")
    phast(f"resynth in.wav --tracks t.{kind} -o loaded.npy")
    assert sdr(np.load("found.npy"), np.load("loaded.npy")) > 40


def test_edited_tracks_sound_as_written_unless_refitted(phast):
    (tone,) = phast.tones("mono.wav", 300)
    soundfile.write("in.wav", np.c_[tone, tone], 4000)
    Path("t.csv").write_text(FLAT)
    phast("resynth in.wav --tracks t.csv --keep 4 -o a.npy")
    np.testing.assert_allclose(np.load("a.npy")[1000:3000].max(axis=0), 0.5, rtol=0.01)
    phast("resynth in.wav --tracks t.csv --keep 4 --refit -o a.npy")
    assert sdr(np.c_[tone, tone], np.load("a.npy")) > 25


def test_transposing_and_stretching_keep_each_channel(phast):
    (tone,) = phast.tones("mono.wav", 300)
    soundfile.write("in.wav", np.c_[tone, tone / 4], 4000)
    phast(f"resynth in.wav {BAND} --transpose 12 --stretch 1.5 -o a.wav")
    sound, rate = soundfile.read("a.wav")
    assert (sound.shape, rate, soundfile.info("a.wav").subtype) == ((6000, 2), 4000, "PCM_16")
    assert strongest(sound[:, 0]) == pytest.approx(600, abs=1)
    np.testing.assert_allclose(sound[1000:5000].std(axis=0) * 2**0.5, [0.25, 0.0625], rtol=0.05)


def test_orders_are_fitted_along_a_guide(phast):
    phast.tones("in.wav", 50, 400)
    Path("shaft.csv").write_text("time_s,frequency_hz\n0,100\n1,100\n")
    phast("tracks in.wav --guide shaft.csv --orders 0.5,2,4 --hop 0.25 -o a.csv")
    table = phast.table("a.csv")
    middle = table[(table["time_s"] == 0.5) & (table["parent"] > 0)]
    levels = dict(zip(middle["order"], middle["amplitude"], strict=True))
    np.testing.assert_allclose(
        [levels[0.5], levels.get(2, 0), levels[4]], [0.25, 0, 0.25], atol=0.02
    )
    assert "--guide" in phast.refuses("tracks in.wav --orders 2")


def test_a_voice_sounds_with_its_partials(phast):
    parts = phast.tones("in.wav", 200, 400, 600, 800)
    phast("resynth in.wav --harmonic --keep 1 -o a.npy")
    assert sdr(sum(parts), np.load("a.npy")) > 15


def test_faults_in_a_file_of_tracks_are_named(phast):
    phast.tones("in.wav", 300)
    Path("t.csv").write_text(FLAT.replace("0.5,700", "0.5,high"))
    message = phast.refuses("resynth in.wav --tracks t.csv -o a.wav")
    assert "t.csv" in message
    assert "line 4" in message
    Path("t.csv").write_text(FLAT)
    assert "5" in phast.refuses("resynth in.wav --tracks t.csv --keep 5 -o a.wav")


@pytest.mark.parametrize("kind", ["flac", "aiff", "ogg", "opus", "mp3"])
def test_other_sound_formats_are_written(phast, kind):
    phast.tones("in.wav", 300, rate=8000)
    Path("t.csv").write_text(FLAT)
    phast(f"resynth in.wav --tracks t.csv -o a.{kind}")
    sound, rate = soundfile.read(f"a.{kind}")
    assert (len(sound), strongest(sound, rate)) == (8000, 300)


def test_a_loud_result_is_kept_in_floats_or_else_clips_and_does_not_wrap(phast):
    phast.tones("in.wav", 300, subtype="PCM_16")
    Path("t.csv").write_text("time_s,frequency_hz,amplitude\n0,10,2\n1,10,2\n")
    phast("resynth in.wav --tracks t.csv -o a.wav -o a.aiff -o a.npy")
    loud = np.load("a.npy")
    assert loud.max() > 1.9
    for name in ("a.wav", "a.aiff"):
        np.testing.assert_array_equal(soundfile.read(name)[0], loud)
    phast("resynth in.wav --tracks t.csv -o a.flac", warning="clipped")
    np.testing.assert_allclose(soundfile.read("a.flac")[0], loud.clip(-1, 1), atol=1e-4)


def test_the_multipitch_form_holds_only_what_mir_eval_takes(phast):
    phast.tones("in.wav", 440, seconds=0.1)
    lines = [f"{hertz},{time},{hertz}" for hertz in (10, 440, 6000) for time in (0, 0.1)]
    Path("wide.csv").write_text("\n".join(["track,time_s,frequency_hz", *lines]))
    text = phast("tracks in.wav --tracks wide.csv --hop 0.01 --format txt", warning="left out")
    assert np.loadtxt(text.decode().splitlines())[:, 1:] == pytest.approx(440, rel=1e-12)


def test_the_readers_warnings_are_shown_and_kept_with_the_tracks(phast):
    Path("gap.csv").write_text("1\n5\n\n2\n4\n")
    Path("lone.csv").write_text("time_s,frequency_hz\n0,100\n")
    line = "tracks gap.csv --rate 1 --tracks lone.csv --format json"
    empty, lone = json.loads(phast(line, warning="single point"))["info"]["warnings"]
    assert "line 3 is empty" in empty
    assert "single point" in lone
