"""Holds this build to what record.py stored from release 0.1."""

import json
from pathlib import Path

import numpy as np
import observe
import pytest

import phast

KEPT = Path(__file__).parent / "0.1"
FACTS = json.loads((KEPT / "facts.json").read_text())
NUMBERS = dict(np.load(KEPT / "numbers.npz"))


def assert_keeps(now, then, where=""):
    """New names may appear, and new columns and parameters after the old ones."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{where}/{key} is gone"
            assert_keeps(now[key], value, f"{where}/{key}")
    elif where.endswith(("/columns", "/positional")):
        assert now[: len(then)] == then, where
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then), where


def error(now, then):
    assert now.shape == then.shape
    return np.linalg.norm(now - then) / np.linalg.norm(then)


@pytest.mark.parametrize("name", observe.PICTURES)
def test_a_stored_model_draws_what_it_drew(name):
    assert error(observe.picture(KEPT, name).values, NUMBERS[name]) < 1e-4


@pytest.mark.parametrize("kind", FACTS["hashes"])
def test_a_stored_model_draws_nearly_that_at_each_precision(kind, precision):
    assert error(observe.picture(KEPT, kind, precision=precision).values, NUMBERS[kind]) < 0.02


@pytest.mark.parametrize("kind", FACTS["hashes"])
def test_a_stored_model_keeps_its_kind_and_its_hash_when_saved_again(kind):
    model = phast.Model(KEPT / f"{kind}.safetensors")
    for each in (model, phast.Model(bytes(model))):
        assert (each.kind, each.hash) == (kind, FACTS["hashes"][kind])
    assert observe.picture(KEPT, kind).info.model == model.hash


@pytest.mark.parametrize("name", observe.TRACKS)
@pytest.mark.parametrize("saved_again", [False, True])
def test_stored_tracks_open_whole(name, saved_again):
    tracks = phast.Tracks.load(KEPT / name)
    if saved_again:
        tracks = phast.Tracks.from_text(tracks.to_json())
    curves = observe.curves(tracks)
    for key, then in NUMBERS.items():
        if key.startswith(name):
            now = curves[key.removeprefix(f"{name} ")]
            np.testing.assert_allclose(now, then, rtol=1e-5, atol=1e-6, err_msg=key)
    stored = json.loads((KEPT / name).read_text())
    assert (tracks.info.model,) == tracks.info.models == (stored["info"]["model"],)
    assert list(tracks.info.warnings) == stored["info"]["warnings"]
    assert_keeps(tracks.info.options, stored["info"]["options"])
    assert_keeps(vars(tracks.grid), stored["grid"])


@pytest.mark.parametrize("name", observe.GRIDS)
def test_the_default_grid_stays(name):
    assert_keeps(observe.default_grid(name), FACTS["grids"][name])


@pytest.mark.parametrize("line", observe.LINES)
def test_outputs_keep_their_axes_shapes_columns_and_chunks(line, command, tmp_path):
    assert_keeps(observe.outputs(command, KEPT, line, tmp_path), FACTS["outputs"][line])


def test_options_keep_their_names_and_defaults():
    # "best" is still "bands" for the onsets. For the beats of music it is the better function.
    onset_form = FACTS["options"]["onset_form"] | {"default": "best"}
    assert_keeps(observe.options(), FACTS["options"] | {"onset_form": onset_form})


def test_python_keeps_its_names_and_parameters():
    assert_keeps(observe.python_names(), FACTS["python"])


def test_each_verb_keeps_its_flags(command):
    assert_keeps(observe.flags(command), FACTS["flags"])
