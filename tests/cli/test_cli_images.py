"""tfr, clawt and demo: arrays, axes and pictures."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image

BAND = "--fmin 220 --fmax 880"


def plot_area(name):
    """The brightness inside the frame of a picture that is mostly dark there."""
    grey = np.asarray(Image.open(name).convert("L"))
    rows = np.flatnonzero((grey < 20).mean(axis=1) > 0.1)
    columns = np.flatnonzero((grey < 20).mean(axis=0) > 0.4)
    return grey[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def test_every_format_holds_the_same_image(phast):
    phast.tones("in.wav", 440)
    phast(f"tfr in.wav {BAND} --hop 0.01 --start 0.2 --end 0.8 -o a.npy -o a.npz -o a.csv -o a.png")
    values, archive = np.load("a.npy"), np.load("a.npz")
    assert values.dtype == np.float32
    np.testing.assert_array_equal(archive["values"], values)
    np.testing.assert_allclose(archive["frequency_hz"], 220 * 2 ** (np.arange(193) / 96))
    np.testing.assert_allclose(archive["time_s"], 0.2 + 0.01 * np.arange(values.shape[1]))
    assert np.all(values.argmax(axis=0) == 96)
    lines = np.loadtxt("a.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(lines[:, 1:].astype(np.float32).T, values)
    np.testing.assert_allclose(lines[:, 0], archive["time_s"])
    info = json.loads(str(archive["info"]))
    assert info["options"]["hop"] == 0.01
    assert json.loads(Image.open("a.png").text["phast"]) == info


def test_the_constellation_is_members_by_rows_by_frames(phast):
    phast.tones("in.wav", 440)
    phast(f"clawt in.wav {BAND} --hop 0.1 -o plain.npy -o plain.png")
    phast(f"clawt in.wav {BAND} --hop 0.1 -o clean.npy --clean")
    plain, clean = np.load("plain.npy"), np.load("clean.npy")
    assert plain.shape == clean.shape == (15, 193, 11)
    assert plain[0, 96, 5] == pytest.approx(0.25, rel=0.01)
    assert clean[0, 96, 5] == pytest.approx(0.25, rel=0.2)
    assert Image.open("plain.png").size == (1800, 1260)


def test_a_thin_line_lies_at_its_frequency_and_survives_scaling_down(phast):
    phast.tones("in.wav", 220 * 2**1.5)
    phast(f"tfr in.wav {BAND} -o a.png --width 320 --height 200 --title=")
    area = plot_area("a.png")[:, 40:-40]
    assert len(area) < 193
    np.testing.assert_allclose(area.argmax(axis=0) / len(area), 0.25, atol=0.02)
    assert area.max(axis=0).min() > 200


def test_colours_can_be_fixed(phast):
    phast.tones("in.wav", 440)
    phast(f"tfr in.wav {BAND} -o a.png --width 600 --colour-peak 40 --colour-range 30")
    assert np.ptp(plot_area("a.png")) == 0


def test_splines_are_redrawn_on_a_linear_axis(phast):
    phast.tones("in.wav", 300, 700)
    phast("tfr in.wav --fmin 200 --fmax 800 --splines --linear --rows 61 -o a.npz -o a.png")
    archive = np.load("a.npz")
    np.testing.assert_allclose(archive["frequency_hz"], np.arange(200, 801, 10))
    column = archive["values"][:, len(archive["time_s"]) // 2]
    np.testing.assert_allclose(column[[10, 50]], 0.25, rtol=0.1)
    assert column.sum() == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("verb", ["tfr", "clawt", "tracks", "pitch", "onsets", "rhythm", "beats"])
@pytest.mark.parametrize(("length", "rate"), [(1, 1), (7, 1e7)])
def test_the_shortest_inputs_have_pictures(phast, verb, length, rate):
    np.save("in.npy", np.arange(length) % 3)
    phast(f"{verb} in.npy --rate {rate} -o a.png --width 400 --quiet")
    assert Image.open("a.png").width == 400


@pytest.mark.parametrize("band", ["--fmin 440 --fmax 440", "--fmin 440 --fmax 444"])
def test_one_or_two_rows_of_silence_have_a_picture(phast, band):
    soundfile.write("in.wav", np.zeros(400), 4000)
    phast(f"tfr in.wav {band} -o a.png --width 400 --time-origin 1126259462.4")
    assert np.ptp(plot_area("a.png")) == 0


def test_any_title_can_be_drawn(phast):
    phast.tones("in.wav", 440, seconds=0.2)
    title = "".join(map(chr, range(33, 127))) + " \u00e9\u6b86"
    phast(f"clawt in.wav {BAND} -o a.png --title", title)
    assert (np.asarray(Image.open("a.png").convert("L"))[:60] < 128).sum() > 2000


def test_the_demonstration_is_a_sound_and_its_picture(phast):
    flags = "--fmin 2000 --fmax 4000 --end 0.5"
    phast(f"demo {flags} -o demo.wav -o demo.npy -o demo.png --width 400")
    phast(f"tfr demo.wav {flags} -o again.npy")
    assert np.load("demo.npy").max() > 0.05
    np.testing.assert_allclose(np.load("again.npy"), np.load("demo.npy"), atol=5e-3)


def test_a_model_file_is_used(phast, root):
    phast.tones("in.wav", 440, seconds=0.2)
    phast(f"tfr in.wav {BAND} -o a.npz")
    phast(f"tfr in.wav {BAND} -o b.npz --model", root / "lib/model/weights/tonal.safetensors")
    assert Path("a.npz").read_bytes() == Path("b.npz").read_bytes()


@pytest.mark.parametrize("verb", ["tfr", "clawt"])
def test_memory_does_not_grow_with_the_length(phast, verb):
    def peak(seconds):
        soundfile.write("in.wav", np.resize([0.5, 0, -0.5, 0], (seconds * 4000, 8)), 4000)
        line = f"{verb} in.wav --fmin 400 --fmax 420 --time-scale 0.02 --hop 0.002 --threads 1"
        outputs = "-o - --format npy -o a.npz -o a.png --width 400"
        arguments = [phast.path, *line.split(), *outputs.split()]
        with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
            np.lib.format.read_magic(process.stdout)
            size = 4 * np.prod(np.lib.format.read_array_header_1_0(process.stdout)[0])
            # Asked near the end, while it waits for us: wait4 would count Python's memory too.
            process.stdout.read(size - (1 << 17))
            status = Path(f"/proc/{process.pid}/status").read_text()
            process.stdout.read()
        assert process.returncode == 0
        return int(status.split("VmHWM:")[1].split()[0])

    assert peak(200) < 1.2 * peak(20)
