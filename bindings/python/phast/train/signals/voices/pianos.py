"""Modelled pianos, as sums of decaying modes. The fonts hold only two real ones."""

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import drift, gain, log_uniform

from .stage import RATE, TOP

BLOCK = 200  # samples


def _ring(hertz: Floats, decay: Floats, sizes: Floats, seconds: float) -> Floats:
    """Sum sines that start together and decay by these nepers a second."""
    poles = (2j * np.pi * hertz - decay) / RATE
    starts = sizes * np.exp(np.outer(np.arange(0, seconds * RATE, BLOCK), poles))
    within = np.exp(np.outer(poles, np.arange(BLOCK)))
    return np.asarray((starts.astype(np.complex64) @ within.astype(np.complex64)).imag.ravel())


def strike(piano: int, key: int, velocity: int, seconds: float) -> Floats:
    """Return one held note of the piano of this number, at RATE."""
    maker, rng = np.random.default_rng(piano), np.random.default_rng([piano, key])
    pitch = 440 * 2 ** ((key - 69) / 12)
    stiffness = log_uniform(maker, 2e-4, 6e-4) * (
        2 ** ((key - 60) / 8) + 0.25 * 2 ** ((30 - key) / 15)
    )
    orders = np.arange(1, 91)
    hertz = pitch * orders * np.sqrt((1 + stiffness * orders**2) / (1 + stiffness))
    orders, hertz = orders[hertz < TOP], hertz[hertz < TOP]

    octaves = np.linspace(4, 13, 400)
    board = 4 * drift(maker, octaves, 2) + maker.uniform(3, 7) * drift(maker, octaves, 25)
    felt = log_uniform(maker, 500, 1400) * (velocity / 70) ** 1.2 * (pitch / 262) ** 0.4
    sizes = abs(np.sin(np.pi * orders * rng.uniform(0.1, 0.135))) + 0.08  # where the hammer hits
    sizes *= orders ** -maker.uniform(0.6, 1.3) * 10 ** (
        np.interp(np.log2(hertz), octaves, board) / 20
    )
    sizes /= (1 + (hertz / felt) ** maker.uniform(2, 3.5)) * (
        1 + (maker.uniform(70, 170) / hertz) ** 3
    )
    decay = (
        log_uniform(maker, 1, 2.2)
        * (0.4 + (hertz / 500) ** 0.8)
        * rng.lognormal(0, 0.45, len(hertz))
    )
    # The strings of a key first sound together and fade fast, and then beat and linger.
    lingering = sizes * rng.uniform(0.08, 0.5, len(hertz))
    beating = hertz * (1 + rng.normal(0, log_uniform(maker, 3e-4, 1.2e-3), len(hertz)))
    body = 50 * 40 ** rng.random(40)
    thump = (
        rng.normal(0, 1, 40)
        * np.linalg.norm(sizes)
        * gain(maker.uniform(-38, -26) + (key - 60) / 3)
    )
    return _ring(
        np.concatenate([hertz, beating, body]),
        np.concatenate([decay, decay * maker.uniform(0.15, 0.4), 14 + body / 25]),
        np.concatenate([sizes, lingering, thump / (1 + body / 500)]),
        seconds,
    )
