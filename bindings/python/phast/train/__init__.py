"""The trainer: `python -m phast.train --help`, or `train(configure(...), folder)`."""

from .config import Config, configure
from .loop import train
from .scene import Line, Scene

__all__ = ["Config", "Line", "Scene", "configure", "train"]
