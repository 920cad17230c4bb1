"""The harmonic model's training scenes say what they sound."""

import numpy as np
import pytest

from phast.train.signals import voices
from phast.train.signals.voices import casts, players, scores
from phast.train.signals.voices.stage import RATE, Stage


def test_scenes_are_finite_repeatable_and_varied(monkeypatch):
    scenes = [voices.draw(np.random.default_rng(seed)) for seed in range(60)]
    for scene in scenes:
        assert np.isfinite(scene.samples).all()
        assert scene.fmin < scene.fmax < scene.rate / 2
        for line in scene.lines:
            assert (np.diff(line.time) > 0).all()
            assert (line.frequency > 0).all()
            assert (line.amplitude >= 0).all()
    assert np.array_equal(scenes[7].samples, voices.draw(np.random.default_rng(7)).samples)
    assert any(len(scene.lines) > 4 for scene in scenes)
    # Scenes with no player are too rare to be sure of in so few.
    monkeypatch.setattr(voices, "KINDS", {casts.nobody: voices.KINDS[casts.nobody]})
    assert any(not voices.draw(np.random.default_rng(seed)).lines for seed in range(10))


def test_the_oscillator_bank_matches_a_plain_sum():
    rng = np.random.default_rng(0)
    cycles = 1e5 + np.cumsum(rng.uniform(0, 6, (40, 3)), axis=0)
    amplitudes = rng.random((40, 3), np.float32)
    points, at = np.arange(40), np.arange(39 * players.STEP) / players.STEP
    plain = sum(
        np.interp(at, points, amplitude) * np.cos(2 * np.pi * np.interp(at, points, phase))
        for phase, amplitude in zip(cycles.T, amplitudes.T, strict=True)
    )
    assert players.oscillate(cycles, amplitudes) == pytest.approx(plain, abs=1e-3)


def test_a_line_carries_the_partials_at_multiples_of_its_frequency():
    shares = []
    for seed in range(15):
        stage = Stage(np.zeros(RATE, np.float32))
        note = scores.Note(0, 1, scores.semitones(300))
        players.play(np.random.default_rng(seed), stage, [note], "synth", solo=True)
        (line,) = stage.lines
        time = np.arange(6000, 9200) / RATE
        phase = 2 * np.pi * np.cumsum(np.interp(time, line.time, line.frequency)) / RATE
        window = np.hanning(len(time)) / np.hanning(len(time)).sum()
        heard = (
            2
            * np.exp(-1j * np.outer(np.arange(1, 27), phase))
            @ (window * stage.samples[6000:9200])
        )
        shares.append(abs(heard).sum() / (window @ np.interp(time, line.time, line.amplitude)))
    assert np.median(shares) == pytest.approx(1, abs=0.02)
