"""Every snippet in the manual runs, and in that of each release, in a folder that holds voice.wav.
cargo runs Rust's."""

import re
import sys

import pytest
from embedding import ROOT, run, snippets

RELEASED = [str(page.relative_to(ROOT)) for page in ROOT.glob("tests/release/*/manual.md")]
PAGES = ["README.md", "docs/c.md", "docs/python.md", *RELEASED]
PROGRAMS = [
    pytest.param(suffix, source, id=f"{page}-{suffix}-{number}")
    for page in PAGES
    for suffix in ("c", "cpp")
    for number, source in enumerate(snippets(page, suffix), 1)
]
PRELUDE = "import phast, soundfile\nx, rate = soundfile.read('voice.wav')\n"


@pytest.mark.parametrize(("suffix", "source"), PROGRAMS)
def test_each_program(suffix, source, installed, voice_wav, tmp_path):
    (tmp_path / f"main.{suffix}").write_text(source)
    program = installed.compile(tmp_path / f"main.{suffix}", tmp_path / "main")
    assert run(program, cwd=voice_wav.parent, env=installed.env)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", *RELEASED])
def test_the_python_of_a_page_in_order(page, voice_wav):
    blocks = snippets(page, "python")
    assert blocks
    run(sys.executable, "-c", "\n".join([PRELUDE, *blocks]), cwd=voice_wav.parent)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_each_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_has_no_rust_that_cargo_does_not_run():
    assert set(snippets("README.md", "rust")) <= set(snippets("docs/rust.md", "rust"))
