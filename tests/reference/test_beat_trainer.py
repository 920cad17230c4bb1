"""The beat model's trainer and its music, and the library's network against PyTorch's."""

import json

import numpy as np
import pytest
import safetensors.torch
import torch

import phast
from phast.train import configure, train
from phast.train.beats.examples import STEP, example
from phast.train.beats.lesson import prepare
from phast.train.beats.network import BeatNetwork
from phast.train.signals.music import pieces
from phast.train.signals.music.sampler import installed_fonts

RATE = 4000
SMALL = {"signals": f"{__name__}:ticks", "batch": 2, "crop_frames": 128, "pool": 2, "warm_up": 2}


def ticks(rng):
    beats = np.arange(rng.uniform(0, 0.5), pieces.SECONDS, rng.uniform(0.4, 0.7))
    places = np.arange(len(beats)) % 3 + 1
    samples = 0.001 * rng.standard_normal(int(pieces.SECONDS * RATE) + 1)
    samples[np.round(beats * RATE).astype(int)] = np.where(places == 1, 3, 1)
    yield pieces.Piece(samples, RATE, beats, places)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_library_runs_the_network_as_pytorch_does(threads):
    model, samples = phast.Model("beat"), next(ticks(np.random.default_rng(0))).samples[: 5 * RATE]
    network = BeatNetwork(model.metadata["channels"])
    network.load(model)
    seen = torch.tensor(phast.features(samples, RATE, model=model).values).mT[None]
    silence = 500
    seen = torch.nn.functional.pad(seen, (0, 0, silence, silence))
    network.adopt_statistics(seen)
    with torch.no_grad():
        chances = network.eval()(seen)[0, silence:].sigmoid()
    for source in (model, phast.Model(network.file([]))):
        found = phast.onsets(samples, RATE, model=source, threads=threads)
        assert found.beat.max() > 0.5
        assert found.beat == pytest.approx(chances[:, 0:2].flatten()[: len(found)], abs=2e-3)
        assert found.downbeat == pytest.approx(chances[:, 2:4].flatten()[: len(found)], abs=2e-3)


def test_the_features_show_a_note_on_its_row_at_any_rate_and_gain():
    def features(rate, gain):
        time = np.arange(rate) / rate
        sound = gain * np.sin(2 * np.pi * 440 * time) * np.exp(-(((time - 0.5) / 0.1) ** 2))
        return phast.features(sound, rate, model=phast.Model("beat"))

    image = features(8000, 1)
    for plane in image.values:
        row, frame = np.unravel_index(plane.argmax(), plane.shape)
        assert (image.frequency_hz[row], image.time_s[frame]) == pytest.approx((440, 0.5), 1e-3)
    for rate, gain in ((44100, 1e-20), (96000, 1e10)):
        wanted, found = np.expm1(image.values), np.expm1(features(rate, gain).values)
        short, long = abs(found - wanted).max(axis=(1, 2)) / wanted.max()
        assert long < 1e-4
        assert short < 0.2  # its bins are wider than these rows, and lie elsewhere at each rate


def test_the_truth_stays_on_the_beats_through_the_distortions():
    torch.manual_seed(0)
    drawn = [example(SMALL["signals"], 0, number) for number in range(4)]
    features = torch.tensor(np.stack([mixes[0] for mixes, _ in drawn])) * STEP
    seen, truth = prepare(features, torch.tensor(np.stack([labels for _, labels in drawn])), 800)
    level, beat = seen[0, 0].expm1().sum(1), truth["beat"][::2]
    matches = {lag: float(level.roll(lag) @ beat) for lag in range(-4, 5)}
    assert max(matches, key=matches.get) == 0
    assert float(truth["downbeat"].sum() / truth["beat"].sum()) == pytest.approx(1 / 3, abs=0.03)


def test_training_learns_and_resumes_to_the_same_bits(tmp_path):
    config = configure("beat", steps=12, channels="16,16,16", steps_per_scene=6, **SMALL)
    straight = train(config, tmp_path / "straight", save_every=4)
    log = [json.loads(line) for line in (straight.parent / "log.jsonl").read_text().splitlines()]
    assert log[-1]["loss"] < 0.95 * log[0]["loss"]
    train(config, tmp_path / "resumed", stop_at=7)
    resumed = train(config, tmp_path / "resumed", workers=1)
    torch.testing.assert_close(
        *map(safetensors.torch.load_file, (straight, resumed)), rtol=0, atol=0
    )
    assert phast.Model(resumed).kind == "beat"


def test_the_composers_labels_are_where_its_music_has_its_beats(monkeypatch):
    monkeypatch.setenv("PHAST_SOUND_FONTS", str(installed_fonts()[0]))
    lags, matches = np.arange(-0.2, 0.21, 0.02), 0
    for seed in range(4):
        piece = next(pieces.draw(np.random.default_rng(seed)))
        image = phast.features(piece.samples, piece.rate, model=phast.Model("beat"))
        rises = np.maximum(np.gradient(image.values[0], axis=1), 0).sum(0)
        matches += np.interp(piece.beats[:, None] + lags, image.time_s, rises / rises.mean()).sum(0)
    assert abs(lags[matches.argmax()]) < 0.03
    assert matches.max() > 1.5 * np.median(matches)
