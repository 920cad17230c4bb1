"""pitch: its files, and that it prints as the sound arrives."""

import json
import struct
import subprocess
import threading
from pathlib import Path

import mir_eval
import numpy as np
import parselmouth
import pytest
import soundfile
from PIL import Image

import phast as library

RATE = 4000


@pytest.fixture
def note(phast):
    """Half a second at 220 Hz, and as long a silence."""
    parts = phast.tones("note.wav", 220, 440, 660, seconds=0.5)
    return np.r_[sum(parts), np.zeros(RATE // 2)]


@pytest.mark.parametrize(
    "options", [{}, {"fit": False}, {"time_scale": 0.01}, {"max_slope": 900}, {"low_latency": True}]
)
def test_a_line_is_fitted_when_the_library_would_fit_it(phast, options: dict[str, float]) -> None:
    time = np.arange(RATE) / RATE
    x = np.cos(2 * np.pi * 400 * time + 10 * np.sin(2 * np.pi * 15 * time)).astype(np.float32)
    soundfile.write("in.wav", x, RATE, "FLOAT")
    options = {"follow": "line", "fmin": 200, "fmax": 800, "threads": 1, **options}
    flags = [f"--{name.replace('_', '-')}={value}".lower() for name, value in options.items()]
    phast("pitch in.wav -o line.npz", *flags)
    expected = library.pitch(x, RATE, **options)
    np.testing.assert_allclose(np.load("line.npz")["time_s"], expected.time_s)


def test_every_format_holds_the_same_melody(phast, note):
    soundfile.write("in.wav", note, RATE)
    printed = phast("pitch in.wav --fmin 100 --hop 0.01 -o - -o a.txt -o a.json -o a.npz -o a.png")
    assert printed.startswith(b"time_s,frequency_hz,confidence,guess_hz\n")
    table = phast.table(printed.splitlines())
    np.testing.assert_allclose(table["time_s"], np.arange(101) / 100)
    np.testing.assert_allclose(table["frequency_hz"][10:40], 220, rtol=0.01)
    assert np.isnan(table["frequency_hz"][70:]).all()
    document, archive = json.loads(Path("a.json").read_text()), np.load("a.npz")
    for name in table.dtype.names:
        np.testing.assert_allclose(archive[name], table[name], rtol=1e-8)
        np.testing.assert_array_equal(np.array(document[name], float), table[name])
    assert json.loads(Image.open("a.png").text["phast"]) == document["info"]
    times, signed = mir_eval.io.load_time_series("a.txt")
    np.testing.assert_array_equal(times, table["time_s"])
    np.testing.assert_array_equal(signed > 0, table["frequency_hz"] > 0)
    np.testing.assert_array_equal(np.abs(signed), np.nan_to_num(table["guess_hz"]))


@pytest.mark.parametrize("gain", [1, 0])
def test_praat_reads_the_voiced_frames(phast, note, gain):
    soundfile.write("in.wav", gain * note, RATE)
    printed = phast("pitch in.wav --fmin 100 --hop 0.01 --time-origin 3 -o - -o a.PitchTier")
    table = phast.table(printed.splitlines())
    voiced = table[table["frequency_hz"] > 0]
    tier, ask = parselmouth.read("a.PitchTier"), parselmouth.praat.call
    assert (ask(tier, "Get start time"), ask(tier, "Get end time")) == pytest.approx((3, 4.01))
    assert ask(tier, "Get number of points") == len(voiced) == pytest.approx(50 * gain, abs=5)
    for number, line in enumerate(voiced, 1):
        assert ask(tier, "Get time from index", number) == pytest.approx(line["time_s"])
        assert ask(tier, "Get value at index", number) == pytest.approx(line["frequency_hz"])


def test_resynth_keeps_or_removes_the_voice(phast):
    time = np.arange(int(1.2 * RATE)) / RATE
    turn = 2 * np.pi * 250 * time + 1.4 * np.sin(2 * np.pi * 5.5 * time)
    voice = (
        0.1
        * sum(np.sin(n * turn) / n for n in range(1, 6))
        * np.clip(25 - abs(50 * time - 30), 0, 1)
    )
    machine = 0.1 * sum(np.sin(2 * np.pi * 142 * n * time) / n for n in range(1, 4))
    soundfile.write("in.wav", voice + machine, RATE, "FLOAT")
    line = "resynth in.wav --follow voice --fmin 100 --fmax 500 -o out.wav"
    for flag, wanted in (("", voice), (" --residual", machine)):
        phast(line + flag)
        assert np.std(soundfile.read("out.wav")[0] - wanted) < 0.3 * np.std(wanted)


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "FLOAT", "ULAW"])
def test_a_pipe_gives_what_a_file_does(phast, note, subtype):
    soundfile.write("in.wav", np.c_[note, note / 2], RATE, subtype, format="WAVEX")
    line = "pitch {} --fmin 150 --fmax 300 --hop 0.05"
    assert phast(line.format("-"), input=Path("in.wav").read_bytes()) == phast(
        line.format("in.wav")
    )


def test_it_prints_before_the_input_ends(phast, note):
    form = struct.pack("<IHHIIHH", 16, 1, 1, RATE, 2 * RATE, 2, 16)
    header = b"RIFF\xff\xff\xff\xffWAVEfmt " + form + b"data\xff\xff\xff\xff"
    arguments = [phast.path, "pitch", "-", "--fmin", "80", "--low-latency", "--hop", "0.1"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        process.stdin.write(header + (np.tile(note, 2) * 32767).astype("<i2").tobytes())
        process.stdin.flush()
        early = [process.stdout.readline() for _ in range(5)]
        watchdog.cancel()
        assert float(early[-1].split(b",")[1]) == pytest.approx(220, rel=0.01)
        process.stdin.close()
        assert len(early + process.stdout.readlines()) == 1 + 21
    assert process.returncode == 0
