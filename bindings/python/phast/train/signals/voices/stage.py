"""A stretch of sound with its truth. Sources are made on stages of their own, and then mixed."""

from dataclasses import dataclass, field, replace

import numpy as np

from phast.train.scene import Floats, Line

RATE = 16000
TOP = 7600.0  # hertz: no partial sounds above this


@dataclass
class Stage:
    """Samples at RATE, and what the three planes should show of them."""

    samples: Floats
    lines: list[Line] = field(default_factory=list)
    voices: list[Line] = field(default_factory=list)  # 1 where a voice sounds
    onsets: list[tuple[float, float]] = field(default_factory=list)  # seconds, hertz

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.samples) / RATE

    def blank(self) -> "Stage":
        """Return a silent stage of the same length."""
        return Stage(np.zeros_like(self.samples))

    def add_sound(self, sound: Floats, index: int) -> None:
        """Add as much of `sound` as fits, from `index` on."""
        first, last = max(index, 0), min(index + len(sound), len(self.samples))
        if first < last:
            self.samples[first:last] += sound[first - index : last - index]

    def mix(self, other: "Stage", level: float) -> None:
        """Add another stage, scaled to the root mean square `level`."""
        if other.samples.any():
            scale = level / rms(other.samples)
            self.samples += np.float32(scale) * other.samples
            self.lines += [replace(k, amplitude=scale * k.amplitude) for k in other.lines]
            self.voices += other.voices
            self.onsets += other.onsets


def rms(samples: Floats) -> float:
    """Return the root mean square, which is never quite zero."""
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-20
