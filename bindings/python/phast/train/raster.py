"""Wu's antialiased lines: each step along a line's major axis carries its amplitude."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .scene import Floats

PIECES_PER_PIXEL = 6


def rasterise(
    lines: Iterable[tuple[Floats, Floats, Floats]], frames: int, rows: int
) -> NDArray[np.float32]:
    """An image [frames, rows] of lines, each given by its points' frames, rows and amplitudes."""
    segments = [np.stack([p[:, :-1], np.diff(p)]) for p in (np.array(line) for line in lines)]
    if not segments:
        return np.zeros((frames, rows), np.float32)
    start, change = np.concatenate(segments, axis=2)
    low, high = np.minimum(start, start + change), np.maximum(start, start + change)
    seen = (high[0] > -1) & (low[0] < frames) & (high[1] > -1) & (low[1] < rows) & (high[2] > 0)
    start, change = start[:, seen], change[:, seen]
    length = np.abs(change[:2]).max(0)
    pieces = np.ceil(length * PIECES_PER_PIXEL - 1e-3).astype(int)
    owner = np.repeat(np.arange(len(pieces)), pieces)
    along = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]
    frame, row, amplitude = start[:, owner] + along * change[:, owner]
    weight = amplitude * length[owner] / pieces[owner]
    steep = (np.abs(change[1]) > np.abs(change[0]))[owner]
    # A border of two pixels takes whatever falls outside.
    frame = np.clip(np.where(steep, frame, np.round(frame)), -2, frames) + 2
    row = np.clip(np.where(steep, np.round(row), row), -2, rows) + 2
    stride, size = rows + 4, (frames + 4) * (rows + 4)
    place, share = frame.astype(int) * stride + row.astype(int), np.where(steep, frame, row) % 1
    image = np.bincount(place, weight * (1 - share), size)
    image += np.bincount(place + np.where(steep, stride, 1), weight * share, size)
    return image.reshape(-1, stride)[2:-2, 2:-2].astype(np.float32)
