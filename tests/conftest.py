"""Points the tests at a build: the folder PHAST_BUILD, which is build/ unless given."""

import os
import signal
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("PHAST_BUILD", ROOT / "build")).resolve()

# Set before any test is imported, and inherited by the programs that tests start.
os.environ.setdefault("PHAST", str(BUILD / "examples/cli/phast"))
os.environ.setdefault("PHAST_LIBRARY", str(BUILD / "lib/libphast.so"))
os.environ.setdefault("MPLBACKEND", "agg")
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(ROOT / "bindings/python"), os.environ.get("PYTHONPATH")])
)
# A shell's background job ignores Ctrl-C, and so would the programs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def build():
    """The build folder."""
    return BUILD


@pytest.fixture(scope="session")
def command():
    """The path of the `phast` command."""
    return os.environ["PHAST"]
