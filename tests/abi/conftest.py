import pytest
import soundfile
from embedding import RATE, run, voice


class Installed:
    """The tree that `meson install` leaves, and the environment that finds it."""

    def __init__(self, build, stage):
        run("meson", "install", "-C", build, "--no-rebuild", "--destdir", stage)
        (description,) = stage.rglob("phast.pc")
        first, rest = description.read_text().split("\n", 1)
        self.prefix = stage / first.removeprefix("prefix=/")
        self.libraries = description.parent.parent
        description.write_text(f"prefix={self.prefix}\n{rest}")
        self.env = {"PKG_CONFIG_PATH": description.parent, "LD_LIBRARY_PATH": self.libraries}

    def flags(self, *options):
        words = run("pkg-config", "--cflags", "--libs", *options, "phast", env=self.env)
        return words.decode().split()

    def compile(self, source, program):
        compiler = ["c++", "-std=c++11"] if source.suffix == ".cpp" else ["cc", "-std=c99"]
        run(*compiler, "-Wall", "-Wextra", "-Werror", source, "-o", program, *self.flags(), "-lm")
        return program


@pytest.fixture(scope="session")
def installed(build, tmp_path_factory):
    return Installed(build, tmp_path_factory.mktemp("installed"))


@pytest.fixture
def voice_wav(tmp_path):
    soundfile.write(tmp_path / "voice.wav", voice(), RATE, "FLOAT")
    return tmp_path / "voice.wav"
