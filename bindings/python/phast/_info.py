"""What every result carries."""

from __future__ import annotations

import json
import sys
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._errors import AnalysisWarning
from ._library import Handle, filled_text, lib


@dataclass(frozen=True)
class Info:
    """How a result was made."""

    version: str = ""
    """The library's version."""
    model: str = ""
    """The hash of the model that ran, or "" if none did."""
    options: dict[str, Any] = field(default_factory=dict)
    """The options that were used, with the automatic ones resolved. They can be passed back."""
    warnings: tuple[str, ...] = ()
    """Reasons to doubt the result."""


def read_info(handle: Handle) -> Info:
    """Copy a `phast_info`."""
    fields = json.loads(filled_text(lib.phast_info_json, handle))
    return Info(
        fields["version"], fields["model"] or "", fields["options"], tuple(fields["warnings"])
    )


def announce(info: Info) -> None:
    """Issue a result's warnings, against the first line of code outside this package."""
    if not info.warnings:
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for warning in info.warnings:
        warnings.warn(warning, AnalysisWarning, stacklevel=level)
