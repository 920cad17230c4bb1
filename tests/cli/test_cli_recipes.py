"""The manual's recipes run as they are written, and give what it says."""

import os
import re
import runpy
import shutil
import subprocess

import numpy as np
import pytest
import soundfile


def run_without_warnings(script, command, folder):
    env = {**os.environ, "PATH": os.pathsep.join([os.path.dirname(command), os.environ["PATH"]])}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=folder, env=env, capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.fixture(scope="module")
def results(root, command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    inputs = runpy.run_path(str(root / "examples/recipe_inputs.py"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        inputs["main"]()
    blocks = re.findall(r"```sh\n(.*?)```", (root / "docs/recipes.md").read_text(), re.DOTALL)
    run_without_warnings("".join(blocks), command, folder)
    return folder


def table(folder, name, delimiter=","):
    return np.atleast_1d(np.genfromtxt(folder / name, delimiter=delimiter, names=True))


def test_each_picture_in_the_manual_is_one_that_a_recipe_draws(root, results):
    shown = re.findall(r"\(recipes/(.*?)\)", (root / "docs/recipes.md").read_text())
    assert sorted(shown) == sorted(path.name for path in results.glob("*.png"))
    assert sorted(shown) == sorted(path.name for path in (root / "docs/recipes").iterdir())


@pytest.mark.parametrize(("name", "sixth"), [("notes.csv", 65), ("retuned.csv", 66)])
def test_the_singers_notes(results, name, sixth):
    keys = 69 + 12 * np.log2(table(results, name)["frequency_hz"] / 440)
    assert keys == pytest.approx([57, 57, 64, 64, 66, sixth, 64], abs=0.2)


def test_the_hum_and_the_hiss_go(results):
    song, noisy, clean = (
        soundfile.read(results / f"{n}.wav")[0] for n in ("singer", "noisy", "clean")
    )
    assert np.std(clean - song) < np.std(noisy - song) / 4


def test_each_call_has_a_box(results):
    starts = table(results, "calls.txt", "\t")["Begin_Time_s"]
    assert starts == pytest.approx(0.3 + 0.7 * np.arange(5), abs=0.03)


def test_each_spindle_has_an_entry(results):
    found = table(results, "spindles.csv")
    assert (found["start_s"] + found["end_s"]) / 2 == pytest.approx([5, 14, 23], abs=0.4)
    assert found["mean"] == pytest.approx(13, abs=0.3)


def test_the_chirp_is_followed(results):
    found = table(results, "chirp.csv")
    during = found[abs(found["time_s"] - 5.1) < 0.8]
    truth = 60 * ((6.03 - during["time_s"]) / 2.03) ** -0.375
    assert np.ptp(during["time_s"]) > 1.4
    assert during["frequency_hz"] == pytest.approx(truth, rel=0.04)


def test_the_hearts_rate(results):
    found = table(results, "rate.csv")[3:-3]
    truth = 100 + 30 * np.tanh((found["time_s"] - 60) / 20)
    assert 60 * found["frequency_hz"] == pytest.approx(truth, abs=1.5)


def test_the_resonance_is_at_its_speed(results):
    found = table(results, "orders.csv")
    fourth = found[found["order"] == 4]
    assert 15 * fourth["frequency_hz"][fourth["amplitude"].argmax()] == pytest.approx(2100, abs=25)


@pytest.mark.parametrize("page", ["../README", "tracks", "sound", "pitch", "notes", "rhythm"])
def test_the_commands_of_another_page_run_on_these_inputs(page, root, command, results, tmp_path):
    lines = re.findall(r"^phast .*", (root / f"docs/{page}.md").read_text(), re.MULTILINE)
    assert len(lines) > 1
    for name in {line.split()[2] for line in lines} | {"shaft.csv"}:
        shutil.copy(
            results / (name if (results / name).exists() else "singer.wav"), tmp_path / name
        )
    run_without_warnings("\n".join(lines), command, tmp_path)
