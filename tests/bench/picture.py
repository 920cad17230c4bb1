"""Draws the README's picture: one generated signal as a spectrogram, reassigned, and by libphast.

python tests/bench/picture.py docs/picture.png
"""

import sys

import librosa
import matplotlib.pyplot as plt
import numpy as np

import phast

RATE, SECONDS, HOP, FMIN, FMAX = 8000, 2.5, 27, 200, 1600
WINDOW, RANGE_DB = 384, 36


def signal():
    """Two crossing swings, a sweep, and a note with vibrato and its octave, 5 dB over noise."""
    t = np.arange(round(SECONDS * RATE)) / RATE
    swing = 2 ** (0.38 * np.sin(2 * np.pi * 0.7 * t))
    note = 245 * 2 ** (0.035 * np.sin(2 * np.pi * 4 * t) + 0.07 * t)
    courses = (1050 * swing, 1050 / swing, 330 * 2 ** (0.85 * t), note, 2 * note)
    x = sum(np.sin(2 * np.pi * np.cumsum(course) / RATE) for course in courses)
    return x + np.std(x) * 10 ** (-5 / 20) * np.random.default_rng(0).standard_normal(len(t))


def peers(x, ours):
    """The spectrogram and its reassignment, as amplitudes on the grid of our picture."""
    hertz, seconds, magnitudes = librosa.reassigned_spectrogram(
        x, sr=RATE, n_fft=4096, win_length=WINDOW, hop_length=HOP, fill_nan=True
    )
    bins = librosa.fft_frequencies(sr=RATE, n_fft=4096)
    rows, frames = ours.values.shape
    spectrogram = magnitudes[np.searchsorted(bins, ours.frequency_hz), :frames]
    places = 96 * np.log2(hertz.clip(1) / FMIN), seconds * RATE / HOP
    edges = np.arange(rows + 1) - 0.5, np.arange(frames + 1) - 0.5
    energy, *_ = np.histogram2d(
        *(p.ravel() for p in places), edges, weights=magnitudes.ravel() ** 2
    )
    return spectrogram, np.sqrt(energy)


def main(path):
    x = signal()
    ours = phast.tfr(x, RATE, fmin=FMIN, fmax=FMAX, time_scale=HOP / RATE)
    images = (*peers(x, ours), ours.values)
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.9), sharey=True, layout="constrained")
    for ax, image, title in zip(
        axes, images, ("spectrogram", "reassigned spectrogram", "libphast"), strict=True
    ):
        decibels = 20 * np.log10(image / np.percentile(image, 99.9) + 1e-9)
        extent = (0, SECONDS, np.log2(FMIN), np.log2(FMAX))
        ax.imshow(
            decibels, "magma", vmin=-RANGE_DB, vmax=0, origin="lower", aspect="auto", extent=extent
        )
        ax.set(title=title, xlabel="time (s)")
    ticks = [200, 400, 800, 1600]
    axes[0].set_yticks(np.log2(ticks), ticks)
    axes[0].set_ylabel("frequency (Hz)")
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    main(sys.argv[1])
