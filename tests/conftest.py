"""Points the tests at a build: the folder PHAST_BUILD, which is build/ unless given."""

import contextlib
import functools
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


def pytest_generate_tests(metafunc):
    """A test that takes `precision` runs at each one that the built-in tonal model has on this
    processor, and one that takes `any_precision` at each one that the processor has."""
    if "precision" in metafunc.fixturenames:
        metafunc.parametrize("precision", sorted(set(precisions().values())))
    if "any_precision" in metafunc.fixturenames:
        metafunc.parametrize("any_precision", list(precisions()))


@functools.cache
def precisions():
    """What each precision that can be asked for comes to."""
    import phast  # noqa: PLC0415 - it reads the environment above

    found = {}
    for each in phast.OPTIONS["precision"].choices[1:]:
        with contextlib.suppress(phast.OptionError):
            stream = phast.Stream("tfr", 8000, fmin=1000, fmax=1100, precision=each, threads=1)
            found[each] = stream.info.options["precision"]
    assert "f32" in found
    return found
