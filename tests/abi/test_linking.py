"""Each way of linking that docs/c.md describes, with that page's own program and build files."""

import pytest
from embedding import ROOT, run, snippets

PAGE = "docs/c.md"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "main.c").write_text(snippets(PAGE, "c")[0])
    (tmp_path / "meson.build").write_text(snippets(PAGE, "meson")[0])
    (tmp_path / "CMakeLists.txt").write_text(snippets(PAGE, "cmake")[0])
    return tmp_path


def assert_hears_the_tone(program, env=None):
    assert float(run(program, env=env).split()[0]) == pytest.approx(440, rel=0.01)


def test_what_is_installed(installed):
    for name in ("include/phast/phast.h", "bin/phast", "share/man/man1/phast.1"):
        assert (installed.prefix / name).is_file()
    for name in ("libphast.a", "libphast.so", "libphast.so.0"):
        assert (installed.libraries / name).is_file()
    assert b"soname: [libphast.so.0]" in run("readelf", "-d", installed.libraries / "libphast.so")
    assert b"tfr" in run(installed.prefix / "bin/phast", "--help", env=installed.env)


def test_pkg_config(installed, project):
    assert_hears_the_tone(installed.compile(project / "main.c", project / "main"), installed.env)


def test_the_static_library(installed, project):
    flags = [flag.replace("-lphast", "-l:libphast.a") for flag in installed.flags("--static")]
    run("cc", project / "main.c", "-o", project / "main", *flags)
    assert b"libphast" not in run("readelf", "-d", project / "main")
    assert_hears_the_tone(project / "main")


def test_cmake(installed, project):
    run("cmake", "-G", "Ninja", "-S", project, "-B", project / "build", env=installed.env)
    run("cmake", "--build", project / "build")
    assert_hears_the_tone(project / "build/main", installed.env)


def test_a_meson_subproject_brings_the_library_alone(project):
    (project / "subprojects").mkdir()
    (project / "subprojects/phast").symlink_to(ROOT)
    build = project / "build"
    run("meson", "setup", "--force-fallback-for=phast", build, project)
    run("ninja", "-C", build)
    assert_hears_the_tone(build / "main")
    assert not (build / "subprojects/phast/examples").exists()
    assert not (build / "subprojects/phast/tests").exists()
