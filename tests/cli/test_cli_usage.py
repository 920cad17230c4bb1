"""The command line, its help, and the documents that come from the same tables."""

import json
import os
import re
import subprocess

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("trf in.wav", "no verb 'trf'"),
        ("rythm in.wav", "did you mean rhythm"),
        ("tfr", "needs an input"),
        ("tfr in.wav", "needs an output"),
        ("tfr in.wav -o", "needs a value"),
        ("tfr in.wav -o out", "no extension"),
        ("tfr in.wav -o out.jpg", "png npy npz"),
        ("tfr in.wav -o a.png --fmni 3", "did you mean --fmin"),
        ("tfr in.wav -o a.png --denoise 2", "--denoise cannot be '2': it is a number from 0 to 1"),
        ("tfr in.wav -o a.png --threads 1.5", "whole number"),
        ("tfr in.wav -o a.png --rate 44.1k", "--rate cannot be '44.1k'"),
        ("tfr in.wav -o a.png --width 5", "from 320 to"),
        ("tfr in.wav -o a.png --residual", "it is for: resynth"),
        ("tracks in.wav --keep 5-2", "2,5 or 3-8"),
        ("tracks in.wav --refit", "needs --tracks"),
        ("resynth in.wav -o a.wav --residual --stretch 2", "cannot go with"),
        ("demo in.wav -o a.png", "its own signal"),
    ],
)
def test_a_wrong_line_is_refused_before_any_work(phast, line, cause):
    assert cause in phast.refuses(line, status=2)


def test_flags_reach_the_library_however_they_are_spelled(phast):
    phast.tones("-in.wav", 440)
    phast("--fmin=400 clawt --bins_per_octave 12 --fmax 800 --time-origin -2 -oa.npz -- -in.wav")
    options = json.loads(str(np.load("a.npz")["info"]))["options"]
    assert (options["fmin"], options["bins_per_octave"], options["time_origin"]) == (400, 12, -2)


def test_an_option_that_does_nothing_is_pointed_out(phast):
    phast.tones("in.wav", 440)
    phast("clawt in.wav -o a.npy --fmin 400 --fmax 450 --harmonic", warning="no effect on clawt")


def test_help_and_the_man_page_have_every_option_of_the_library(phast):
    phast.tones("in.wav", 440)
    phast("clawt in.wav -o a.npz --fmin 400 --fmax 450")
    names = json.loads(str(np.load("a.npz")["info"]))["options"]
    verbs = re.findall(r"^  (\w+)  +[A-Z]", phast("--help").decode(), re.MULTILINE)
    assert {"tfr", "features", "demo"} < set(verbs)
    helps = "".join(phast(f"{verb} --help").decode() for verb in verbs)
    man = phast("--help=man").decode().replace("\\-", "-")
    for name in names:
        flag = re.compile(rf"--(\[no-\])?{name.replace('_', '-')}\b")
        assert flag.search(helps)
        assert flag.search(man)
    assert "--voicing" not in phast("help tfr").decode()
    assert max(map(len, helps.splitlines())) <= 100


def test_the_manual_has_the_tables_as_they_are(phast, root):
    manual = (root / "docs/command.md").read_text()
    for table in phast("--help=markdown").decode().split("\n\n"):
        assert table.strip() in manual, "paste the output of `phast --help=markdown` there"


def test_a_band_beyond_half_the_rate_is_refused_with_its_own_value(phast):
    phast.tones("in.wav", 300)
    assert "--fmin cannot be 9000 Hz" in phast.refuses("pitch in.wav --fmin 9000 --fmax 9500")


def test_version(phast):
    assert re.fullmatch(rb"phast \d+\.\d+\.\d+\n", phast("--version"))


def test_a_model_that_cannot_be_loaded_is_named(phast):
    assert "own.safetensors" in phast.refuses("demo -o a.png --model own.safetensors")


def test_the_manuals_examples_run(phast, root):
    script = (root / "docs/command.md").read_text().split("```sh\n")[1].split("```")[0]
    path = os.pathsep.join([os.path.dirname(phast.path), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", script], env={**os.environ, "PATH": path}, check=True)
    assert {"part.npz", "tracks.png", "pitch.txt", "without.png"} <= set(os.listdir())
