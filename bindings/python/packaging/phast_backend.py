"""meson-python, with its wheel tagged for every version of Python.

It takes a library inside a package for an extension module, but cffi loads ours as plain C.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any

import mesonpy
from mesonpy import *  # noqa: F403 (the other hooks of a build backend)


def build_wheel(wheel_directory: str, *arguments: Any, **keywords: Any) -> str:
    """Build the wheel, and return its file's name."""
    built = Path(wheel_directory, mesonpy.build_wheel(wheel_directory, *arguments, **keywords))
    retag = ["wheel", "tags", "--python-tag=py3", "--abi-tag=none", "--remove", str(built)]
    return subprocess.check_output([sys.executable, "-m", *retag], text=True).strip()
