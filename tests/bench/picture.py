"""Draws the README's picture: a singer and a passing siren, in noise.

python tests/bench/picture.py docs/picture.png
"""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter

import phast

RECIPES = runpy.run_path(str(Path(__file__).parents[2] / "examples/recipe_inputs.py"))
RATE, BEAT = RECIPES["RATE"], RECIPES["BEAT"]
FMIN, FMAX, RANGE_DB = 180, 1900, 42
SYLLABLES = ["Twin-", "kle,", "twin-", "kle,", "lit-", "tle", "star"]
SINGER, SIREN = "#7fd4ff", "#ff7a45"


def street() -> NDArray[np.float64]:
    """The singer, a siren that is as loud, and white noise 10 dB under the two."""
    RECIPES["TUNE"][5] = RECIPES["TUNE"][4]  # the recipes' singer is flat on this note
    song = RECIPES["singer"]()
    time = np.arange(len(song)) / RATE
    hertz = 820 * 2 ** (0.75 * np.sin(2 * np.pi * 0.9 * time))
    x = song + np.sqrt(2) * song.std() * np.sin(RECIPES["phase"](hertz, RATE))
    return np.asarray(x + x.std() * 10 ** (-10 / 20) * RECIPES["noise"](time))


def show(ax: plt.Axes, image: phast.Image) -> None:
    """Each pixel takes the largest value near it, so that thin lines survive scaling down."""
    decibels = 20 * np.log10(maximum_filter(image.values, (2, 4)) / image.values.max() + 1e-9)
    ax.pcolormesh(image.time_s, image.frequency_hz, decibels, cmap="magma", vmin=-RANGE_DB, vmax=0)


def show_tracks(ax: plt.Axes, tracks: phast.Tracks) -> None:
    """The longest track gets the siren's colour, and all the others the singer's."""
    longest = max(tracks, key=lambda track: track.duration)
    for track in tracks:
        time = np.linspace(track.start, track.end, 1000)
        colour, width = (SIREN, 2) if track.id == longest.id else (SINGER, 1.2)
        ax.plot(time, track.frequency(time), color=colour, linewidth=width)


def main(path: str) -> None:
    x, band = street(), {"fmin": FMIN, "fmax": FMAX}
    figure, axes = plt.subplots(
        1, 3, figsize=(13, 4.4), sharex=True, sharey=True, layout="constrained"
    )
    show(axes[0], phast.spectrogram(x, RATE, **band))
    show(axes[1], phast.tfr(x, RATE, **band))
    show_tracks(axes[2], phast.tracks(x, RATE, **band))
    titles = "A spectrogram", "libphast's picture", "Its tracks: the siren is one of them"
    for ax, title in zip(axes, titles, strict=True):
        ax.set(facecolor="black", yscale="log", xlim=(0, len(x) / RATE), ylim=(FMIN, FMAX))
        ax.set_title(title, fontsize=16)
        ax.set_xticks(0.3 + BEAT * (np.arange(7) + 0.5), SYLLABLES, fontsize=12, style="italic")
        ax.tick_params("x", length=0)
    axes[0].set_yticks([200, 400, 800, 1600], ["200", "400", "800", "1600"], fontsize=12)
    axes[0].set_ylabel("frequency (Hz)", fontsize=12)
    axes[0].minorticks_off()
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main(sys.argv[1])
