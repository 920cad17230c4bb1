"""The commands of docs/engineering.md, on signals whose truth is known."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile


@pytest.fixture
def run_section(phast, root):
    def run(heading):
        page = (root / "docs/engineering.md").read_text()
        script = re.search(rf"## {heading}\n.*?```sh\n(.*?)```", page, re.DOTALL)[1]
        path = os.pathsep.join([os.path.dirname(phast.path), os.environ["PATH"]])
        subprocess.run(["sh", "-ec", script], env={**os.environ, "PATH": path}, check=True)

    return run


def turning(hertz, rate):
    return np.exp(2j * np.pi * np.cumsum(hertz) / rate)


def error_of_loudest_row(name, time, hertz):
    """In rows, over the middle of the picture."""
    picture = np.load(name)
    rows = picture["frequency_hz"]
    error = rows[picture["values"].argmax(0)] - np.interp(picture["time_s"], time, hertz)
    return np.abs(error[error.size // 5 : -error.size // 5]).max() / (rows[1] - rows[0])


def test_doppler(phast, run_section):
    time = np.arange(4000) / 8000
    hertz = -1000 * np.tanh(8 * (time - 0.25))
    echo = (0.5 * turning(hertz, 8000)).astype(np.complex64)
    echo.tofile("radar.cf32")
    soundfile.write("radar.wav", np.stack([echo.real, echo.imag], 1), 8000)
    run_section("Doppler")
    assert error_of_loudest_row("doppler.npz", time, hertz) < 1.5
    lines = phast.table("echoes.csv")
    loud = lines[lines["amplitude"] > 0.4]
    assert len(set(loud["track"])) == 1
    assert np.ptp(loud["time_s"]) > 0.45
    assert np.median(abs(loud["frequency_hz"] - np.interp(loud["time_s"], time, hertz))) < 2


def test_mains_hum(run_section):
    time = np.arange(400 * 400) / 400
    hertz = 50 + 0.03 * np.sin(2 * np.pi * time / 150)
    noise = np.random.default_rng(0).normal(0, 0.1, time.size)
    soundfile.write("room.wav", 0.05 * turning(hertz, 400).real + noise, 400)
    run_section("Mains hum")
    assert error_of_loudest_row("hum.npz", time, hertz) < 2
    assert np.diff(np.load("rows.npz")["frequency_hz"]) == pytest.approx(0.01)


def test_a_tachometer_beside_the_signal(phast):
    turn = turning(np.linspace(20, 40, 8000), 2000)
    soundfile.write("rig.wav", np.stack([0.5 * turn.imag, 0.25 * (turn**3).real], 1), 2000)
    phast("tracks rig.wav --tachometer 1 --orders 1,3 --order-bandwidth 2 -o orders.csv")
    lines = phast.table("orders.csv")
    levels = [
        np.median(lines["amplitude"][(lines["order"] == n) & (lines["parent"] > 0)]) for n in (1, 3)
    ]
    assert levels == pytest.approx([0, 0.25], abs=0.003)


def test_a_run_up(phast, run_section):
    time = np.arange(6 * 4000) / 4000
    shaft = 32 + 3 * time
    turn = np.unwrap(np.angle(turning(shaft, 4000)))
    ringing = (1 + np.cos(4.3 * turn)) * np.cos(2 * np.pi * 1650 * time)
    engine = 0.4 * np.cos(turn) + 0.2 * np.cos(2 * turn) + 0.1 * np.cos(3.5 * turn) + 0.05 * ringing
    soundfile.write("engine.wav", engine, 4000)
    run_section("A run-up")
    orders = phast.table("orders.csv")
    for order, amplitude in [(2, 0.2), (3.5, 0.1)]:
        assert np.median(orders["amplitude"][orders["order"] == order]) == pytest.approx(
            amplitude, rel=0.1
        )
    assert error_of_loudest_row("bearing.npz", time, 4.3 * shaft) < 1.5


def test_splines_on_even_rows_fill_a_band_narrower_than_a_logarithmic_row(phast):
    phast.tones("in.wav", 50, seconds=4, rate=1000)
    line = "tfr in.wav --splines --linear --rows 200 --fmin 49.9 --fmax 50.1 -o out.npz"
    phast(f"{line} --axis log", warning="axis")
    picture = np.load("out.npz")
    assert picture["frequency_hz"] == pytest.approx(np.linspace(49.9, 50.1, 200))
    assert picture["frequency_hz"][picture["values"].sum(1).argmax()] == pytest.approx(50, abs=0.01)


def test_a_band_narrower_than_a_logarithmic_row_gets_even_rows(phast):
    phast.tones("in.wav", 50.03, seconds=200, rate=400)
    phast("tfr in.wav --fmin 49.9 --fmax 50.1 -o out.npz")
    picture = np.load("out.npz")
    assert len(picture["frequency_hz"]) > 30
    assert picture["frequency_hz"][picture["values"].sum(1).argmax()] == pytest.approx(
        50.03, abs=0.003
    )


@pytest.mark.parametrize("seconds", [2, 2200])
def test_pictures_and_arrays_are_fitted_to_the_whole_input(phast, seconds):
    """The longer input is more than the command holds in memory."""
    time = np.arange(2000 * seconds) / 2000
    soundfile.write("in.wav", 0.5 * np.cos(2 * np.pi * 4 * time) * (time > seconds - 2), 2000)
    rest = f"in.wav --start {seconds - 1.5}"
    phast(f"tfr {rest} --no-fit -o a.npz", warning="give --fmin")
    phast(f"tfr {rest} -o b.png -o b.npz")
    assert np.load("a.npz")["frequency_hz"][0] > 4 > np.load("b.npz")["frequency_hz"][0]


@pytest.mark.parametrize("verb", ["tfr", "pitch"])
def test_the_inputs_of_one_rate_share_a_grid(phast, verb: str) -> None:
    for name, hertz, seconds, rate in [
        ("low", 5, 3, 2000),
        ("other", 300, 1, 4000),
        ("high", 950, 0.5, 2000),
    ]:
        phast.tones(f"{name}.wav", hertz, seconds=seconds, rate=rate)
    assert phast.run(verb, "low.wav", "no.wav", "other.wav", "high.wav", "-o{}.npz").returncode == 1
    low, other, high = (
        json.loads(str(np.load(f"{name}.npz")["info"]))["options"]
        for name in ("low", "other", "high")
    )
    assert low == high and low["fmin"] < 5 and low["fmax"] > 950
    assert other["fmin"] > 10


@pytest.mark.parametrize("line", ["tracks", "tracks --summary", "pitch --follow line", "tfr"])
def test_every_time_and_frequency_reads_back(phast, line: str) -> None:
    time = np.arange(2000) / 2000
    np.save("in.npy", np.exp(2j * np.pi * 300 * time + 5j * np.sin(9 * time)).astype("c8"))
    phast(
        f"{line} in.npy --rate 2000 --centre 24e9 --time-origin 1.7e9 -o a.csv -o a.npz --hop 0.01"
    )
    saved = np.load("a.npz")
    heading, *lines = (text.split(",") for text in Path("a.csv").read_text().splitlines())
    columns = dict(zip(heading, np.array(lines, float).T, strict=True))
    if line == "tfr":
        columns = {"time_s": columns["time_s"], "frequency_hz": np.array(heading[1:], float)}
    exact = {"time_s", "frequency_hz", "guess_hz", "phase_rad", "end_s", "low", "mean"} & set(saved)
    assert len(exact) > 1
    for name in exact:
        assert np.isin(saved[name], columns[name]).all(), name


def test_the_csv_holds_a_track_that_is_shorter_than_a_frame(phast):
    phast.tones("in.wav", 440)
    with open("short.csv", "w") as file:
        file.write("time_s,frequency_hz\n0.101,400\n0.102,500\n")
    phast("tracks in.wav --tracks short.csv --hop 0.01 -o out.csv")
    table = phast.table("out.csv")
    assert table["time_s"] == pytest.approx(np.linspace(0.101, 0.102, 5))
    assert table["frequency_hz"][[0, -1]] == pytest.approx([400, 500])
