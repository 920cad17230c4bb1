"""The library's physics operator beside the trainer's, which is its first-order form."""

import subprocess

import numpy as np
import pytest
import torch

from phast.train import physics

SIDE = 256
MIDDLE = SIDE // 2
LONG_MEMBER = 2
NEAR = 32  # pixels from the middle, within which nothing has wrapped round


def library_operator(build, picture, rows_per_octave, middle_cycles):
    first_cycles = middle_cycles * 2 ** (-MIDDLE / rows_per_octave)
    arguments = [str(value) for value in (SIDE, SIDE, rows_per_octave, first_cycles)]
    done = subprocess.run(
        [build / "tests/physics_probe", *arguments],
        input=picture.tobytes(),
        capture_output=True,
        check=True,
    )
    return np.frombuffer(done.stdout, np.float32).reshape(SIDE, SIDE, 15).transpose(2, 0, 1)


def soft_lines():
    """Crossing lines that fade out, since the trainer's operator wraps round.

    They are wider than a pixel, within which the two operators interpolate differently.
    """
    frame, row = np.mgrid[-MIDDLE:MIDDLE, -MIDDLE:MIDDLE]
    lines = sum(
        amplitude * np.exp(-(((row * np.cos(angle) - frame * np.sin(angle) - offset) / 3) ** 2))
        for amplitude, angle, offset in [(1, 0, 4), (0.7, 0.3, -9), (-0.5, -0.9, 0), (0.8, 1.4, 12)]
    )
    return (lines * np.exp(-(frame**2 + row**2) / 30**2)).astype(np.float32)


def errors(build, cycles, fineness):
    """By member and row, as shares of the member's peak. Finer rows keep the kernels' widths."""
    picture = soft_lines()
    ours = library_operator(build, picture, 96 * fineness, cycles * fineness)
    width = physics.kernel_width(torch.tensor(cycles))
    theirs = physics.blur(torch.from_numpy(picture), width).numpy()
    if width < 7:
        # The long member is then narrower than a row. The library samples it on the rows, as the
        # constellation does, and the trainer smooths it to a row's width.
        ours, theirs = (np.delete(planes, LONG_MEMBER, axis=0) for planes in (ours, theirs))
    near = slice(MIDDLE - NEAR, MIDDLE + NEAR)
    return abs(ours - theirs)[:, near, near].max(axis=1) / theirs.max(axis=(1, 2))[:, None]


@pytest.mark.parametrize("cycles", [0.2, 3.4])
def test_they_agree_on_rows_so_fine_that_the_first_order_is_exact(build, cycles):
    assert errors(build, cycles, fineness=1000).max() < 0.01


@pytest.mark.parametrize(("cycles", "allowed"), [(0.2, 0.12), (3.4, 0.05)])
def test_they_agree_to_first_order_on_the_networks_rows(build, cycles, allowed):
    assert errors(build, cycles, fineness=1)[:, NEAR].max() < allowed
