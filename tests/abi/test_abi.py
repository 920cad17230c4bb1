"""The header stands alone, the library exports it and nothing else, and neither ever shrinks."""

import os
import re
import sys

import pytest
from embedding import ROOT, run

import phast

HEADER = ROOT / "include/phast/phast.h"
COMPARE = ROOT / "tests/abi/compare"


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize(("language", "standard"), [("c", "c99"), ("c++", "c++11")])
def test_the_header_compiles_alone_and_twice(compiler, language, standard):
    strict = "-pedantic-errors", "-Wall", "-Wextra", "-Wundef", "-Werror", "-fsyntax-only"
    source = f'#include "{HEADER}"\n'.encode() * 2
    run(compiler, f"-std={standard}", *strict, "-x", language, "-", input=source)


def test_the_exports_are_the_functions_of_the_header():
    declared = re.findall(r"^PHAST_API [^(;]*?(\w+)\(", HEADER.read_text(), flags=re.MULTILINE)
    symbols = run("nm", "--dynamic", "--defined-only", os.environ["PHAST_LIBRARY"]).decode()
    exported = re.findall(r"^\w+ [^A] (\S+)", symbols, flags=re.MULTILINE)  # A: a version's name
    assert all("@@PHAST_" in symbol for symbol in exported)
    assert {symbol.split("@")[0] for symbol in exported} == set(declared)


def test_the_static_library_keeps_to_its_own_prefixes(build):
    symbols = run("nm", "--extern-only", "--defined-only", build / "lib/libphast.a").decode()
    names = re.findall(r"^\w+ \w (\S+)", symbols, flags=re.MULTILINE)
    assert "phast_itfr" in names
    assert [name for name in names if not name.startswith(("phast_", "ph_"))] == []


def test_there_is_one_version(installed):
    parts = re.findall(r"#define PHAST_VERSION_\w+ (\d+)", HEADER.read_text())
    packaged = run("pkg-config", "--modversion", "phast", env=installed.env).decode().strip()
    assert ".".join(parts) == packaged == phast.__version__


def test_nothing_in_the_baseline_has_gone_or_changed():
    run(COMPARE)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("phast_version", "phast_edition", "phast_edition"),
        ("name='double' size-in-bits='64'", "name='float' size-in-bits='32'", "Changed"),
        ("PHAST_OK = 0", "PHAST_OK = 1", "PHAST_OK = 1"),
    ],
)
def test_the_comparison_notices_a_break(old, new, complaint, tmp_path):
    for part in ROOT.glob("tests/abi/baseline.*"):
        (tmp_path / part.name).write_text(part.read_text().replace(old, new))
    said = run("sh", "-c", '! "$0" "$1"', COMPARE, tmp_path / "baseline").decode()
    assert complaint in said


def test_without_built_in_weights_it_runs_a_model_that_is_given(build, tmp_path):
    run(COMPARE)  # which builds such a library
    (tmp_path / "model").write_bytes(bytes(phast.Model("tonal")))
    script = """if True:
        import phast, pytest
        with pytest.raises(phast.Error, match="built"):
            phast.Model("tonal")
        print(phast.tfr([1, 0, -1, 0] * 99, 8000, fmin=1900, fmax=2100, model="model").info.model)
    """
    env = {"PHAST_LIBRARY": build / "abi/lib/libphast.so"}
    said = run(sys.executable, "-c", script, cwd=tmp_path, env=env)
    assert said.decode().strip() == phast.Model("tonal").hash
