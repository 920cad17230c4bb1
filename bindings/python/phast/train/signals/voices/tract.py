"""The vocal tract as a filter that changes every HOP samples. Responses are [frame, bin]."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, drift, log_uniform, wander

from .stage import RATE, TOP

Response = NDArray[np.complexfloating[Any, Any]]

HOP, SIZE = 96, 480
HERTZ = np.fft.rfftfreq(SIZE, 1 / RATE).astype(np.float32)
BANDWIDTHS = ((45, 190), (60, 220), (90, 320), (130, 420))


def _column(values: Floats | float) -> Floats:
    return np.reshape(values, (-1, 1)).astype(np.float32)


def _zeros(centre: Floats | float, bandwidth: Floats | float) -> Response:
    """Return the inverse of a resonance's response, which is 1 at 0 Hz."""
    ratio = HERTZ / _column(centre)
    response = np.empty(ratio.shape, np.complex64)
    response.real = 1 - ratio * ratio
    response.imag = ratio * _column(bandwidth / centre)
    return response


def _treble(corner: Floats | float) -> Response:
    """Return the inverse of a first-order low-pass."""
    return np.asarray(1 + np.complex64(1j) * (HERTZ / _column(corner)))


def mouth(rng: Rng, time: Floats, formants: Floats, nasal: Floats, size: float) -> Response:
    """Return a uniform tube's response, with its first four resonances moved.

    `formants` is [frame, 3], and `size` multiplies every frequency.
    """
    lowest, loss = 500 * size, rng.uniform(250, 600)
    tube = 1 / np.cos(np.pi / 2 * (HERTZ - 0.5j * loss) / lowest)
    for order in (1, 3, 5, 7):
        tube = tube * _zeros(np.hypot(order * lowest, loss / 2), loss)[0]
    octaves = np.log2(HERTZ + 100)
    decibels = rng.uniform(0, 5) * drift(rng, octaves, rng.uniform(2, 9))
    decibels -= rng.uniform(0, 20) * np.exp(-(((HERTZ - rng.uniform(4000, 5500)) / 500) ** 2))
    tube *= 10 ** (decibels / 20) * np.clip((TOP - HERTZ) / 400, 0, 1)

    fourth = np.full((len(time), 1), rng.uniform(3150, 3800))
    centres = size * np.hstack([formants, fourth]) * np.exp(0.025 * wander(rng, time, 12, 4))
    # A voice that is dull, or far from the microphone, hardly shows its formants.
    damping = 1 if rng.random() < 0.85 else log_uniform(rng, 1.5, 10)
    nose = size * rng.uniform(700, 1300)
    poles = _zeros(nose, 200)
    for centre, limits in zip(centres.T, BANDWIDTHS, strict=True):
        poles = poles * _zeros(centre, damping * log_uniform(rng, *limits) * (1 + 0.8 * nasal))
    nasal_zero = _zeros(nose * (1 + rng.uniform(-0.2, 0.4) * nasal), 200)
    return np.asarray(tube.astype(np.complex64) * nasal_zero / poles)


def glottis(rng: Rng, frequency: Floats, effort: Floats) -> Response:
    """Return the spectrum of a glottal pulse, from pressed to breathy. `effort` is in decibels."""
    peak = frequency * log_uniform(rng, 0.6, 2.4)
    corner = log_uniform(rng, 350, 9000) * 10 ** (rng.uniform(0.3, 1) * np.minimum(effort, 6) / 20)
    tilt = _treble(np.maximum(corner, 150))
    if rng.random() < 0.2:  # falsetto
        tilt = tilt * _treble(log_uniform(rng, 500, 3000))
    return np.asarray((_treble(peak) - 1) / (_zeros(peak, peak * rng.uniform(0.7, 1.8)) * tilt))


def muffling(decibels: Floats) -> Response:
    """Return a shelf that lowers all but the lowest partials."""
    shelf = _treble(380 * 10 ** (decibels / 40)) / _treble(380.0)
    return np.asarray(shelf * shelf)


def analyse(samples: Floats) -> Response:
    """Return the spectra of overlapping frames, with room after each for the tract to ring."""
    window = np.hanning(2 * HOP + 1)[:-1].astype(np.float32)
    frames = sliding_window_view(np.pad(samples.astype(np.float32), HOP), 2 * HOP)[::HOP]
    padded = np.zeros((len(frames), SIZE), np.float32)
    padded[:, HOP // 2 : 5 * HOP // 2] = frames * window
    return np.fft.rfft(padded)


def synthesise(spectra: Response) -> Floats:
    """Undo `analyse`."""
    count, parts = len(spectra), SIZE // HOP
    frames = np.fft.irfft(spectra, SIZE).reshape(count, parts, HOP)
    samples = np.zeros((count + parts, HOP), np.float32)
    for part in range(parts):
        samples[part : part + count] += frames[:, part]
    return samples.ravel()[3 * HOP // 2 :][: (count - 1) * HOP]
