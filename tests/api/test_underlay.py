"""The spectrogram, and plots over it."""

import matplotlib
import numpy as np
import pytest

import phast

matplotlib.use("Agg")
RATE = 4000
BAND = {"fmin": 200, "fmax": 800}


@pytest.fixture(scope="module")
def x():
    samples = 0.5 * np.cos(2 * np.pi * 400 * np.arange(RATE) / RATE)
    samples[3000:] += np.random.default_rng(0).normal(0, 0.05, 1000)
    return samples


def pixels(ax, *points):
    """The colours at pairs of time and frequency."""
    ax.figure.canvas.draw()
    rgb = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)
    places = ax.transData.transform(points).astype(int)
    matplotlib.pyplot.close(ax.figure)
    return [rgb[y - 8 : y + 8, x - 8 : x + 8] for x, y in places]


def test_the_spectrogram_is_the_first_member_on_the_grid_of_the_picture(x):
    image = phast.spectrogram(x, RATE, **BAND)
    assert (image.kind, image.grid) == ("spectrogram", phast.tfr(x, RATE, **BAND).grid)
    np.testing.assert_array_equal(image.values, phast.clawt(x, RATE, **BAND).values[0])
    assert image.values[96, image.grid.frames // 2] == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize(
    ("analysis", "style", "ground"),
    [
        (phast.tfr, {}, 6),
        (phast.tfr, {"theme": "light"}, 255),
        (phast.tracks, {}, 255),
        (phast.pitch, {}, 255),
    ],
)
def test_noise_shows_in_grey_under_the_lines(x, analysis, style, ground):
    ax = analysis(x, RATE, **BAND).plot(underlay=phast.spectrogram(x, RATE, **BAND), **style)
    quiet, noisy, line = pixels(ax, (0.4, 650), (0.88, 650), (0.4, 400))
    assert np.median(quiet) == ground
    assert abs(np.median(noisy) - ground) > 15
    assert np.median(np.ptp(noisy, axis=2)) == 0
    assert np.ptp(line, axis=2).max() > 20


def test_the_spectrogram_is_fitted_as_the_picture_is():
    high = np.cos(2 * np.pi * 19000 * np.arange(8000) / 44100)
    assert phast.spectrogram(high, 44100, fit=True).frequency_hz[-1] > 19000


def test_a_wrong_underlay_or_theme_is_named(x):
    image = phast.spectrogram(x, RATE, **BAND)
    with pytest.raises(phast.InputError, match="spectrogram"):
        image.plot(underlay=True)
    with pytest.raises(phast.InputError, match="'dark' or 'light'"):
        image.plot(theme="blue")
    matplotlib.pyplot.close("all")
