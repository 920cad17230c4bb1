"""The paper's three measures of a picture, on rows of 1 Hz and frames of 150 samples."""

import numpy as np
from accuracy_signals import RATE
from scipy import ndimage, special

ROWS, FRAMES, HOP = 1024, 1024, 150 / RATE
TOLERANCE = 2  # pixels


def draw(curves):
    """Wu's lines for (time, hertz, amplitude) arrays, drawn without the library's help.

    A flat stretch puts its amplitude in each frame that it passes, and a steep one in each row,
    shared between the two nearest pixels.
    """
    image = np.zeros((ROWS + 2, FRAMES + 2))
    for time, hertz, amplitude in curves:
        place = np.array([hertz, time / HOP])
        steep = abs(np.diff(place[0])) > np.diff(place[1])
        for major, stretch in ((0, steep), (1, ~steep)):
            whole = np.floor(place[major])
            steps = np.flatnonzero(stretch & (np.diff(whole) != 0))
            along = np.maximum(whole[steps], whole[steps + 1])
            across = place[1 - major, steps]
            for side in (np.floor(across), np.floor(across) + 1):
                row, frame = (along, side) if major == 0 else (side, along)
                pixel = np.clip(row, -1, ROWS) + 1, np.clip(frame, -1, FRAMES) + 1
                weights = amplitude[steps] * (1 - abs(across - side))
                np.add.at(image, tuple(index.astype(int) for index in pixel), weights)
    return image[1:-1, 1:-1]


def distribution(image):
    blurred = ndimage.gaussian_filter(image, TOLERANCE)
    return blurred / blurred.sum()


class Reference:
    """The ideal picture of some components."""

    def __init__(self, components):
        image = draw((one.time, one.hertz, one.amplitude) for one in components)
        self.ideal = distribution(image)
        self.tubes = np.exp(-0.5 * (ndimage.distance_transform_edt(image == 0) / TOLERANCE) ** 2)

    def score(self, image):
        """Return the Bhattacharyya overlap, Jensen-Shannon divergence and ridge energy ratio."""
        p, q = distribution(image), self.ideal
        entropies = [special.entr(one).sum() for one in ((p + q) / 2, p, q)]
        divergence = entropies[0] - (entropies[1] + entropies[2]) / 2
        return np.sqrt(p * q).sum(), divergence, np.vdot(image, self.tubes) / image.sum()


def reassignment(x):
    """The classical picture, from the Gaussian window that is as wide in rows as in frames."""
    width = np.sqrt(HOP / (2 * np.pi))
    lags = np.arange(-4096, 4097)
    window = np.exp(-0.5 * (lags / RATE / width) ** 2)
    padded, image = np.pad(x, 4096), np.zeros((ROWS, FRAMES))
    edges = np.arange(ROWS + 1) - 0.5, np.arange(FRAMES + 1) - 0.5
    for frames in np.split(np.arange(FRAMES), 16):
        pieces = window * padded[150 * frames[:, None] + 4096 + lags]
        plain, timed = (np.fft.rfft(one, RATE)[:, :ROWS] for one in (pieces, pieces * lags / RATE))
        offset = timed / plain
        rows = np.arange(ROWS) + offset.imag / (2 * np.pi * width**2)
        times = frames[:, None] + offset.real / HOP
        powers = abs(plain.ravel()) ** 2
        image += np.histogram2d(rows.ravel(), times.ravel(), edges, weights=powers)[0]
    return image


def sdr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))
