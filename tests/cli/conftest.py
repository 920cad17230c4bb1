"""Runs the command in a test's own folder, and reads what it writes."""

import subprocess

import numpy as np
import pytest
import soundfile


class Command:
    def __init__(self, path, folder):
        self.path, self.folder = path, folder

    def run(self, line, *more, **options):
        """`line` is split at its spaces, and `more` is not."""
        arguments = [self.path, *line.split(), *map(str, more)]
        if "stdin" not in options:
            options.setdefault("input", b"")
        done = subprocess.run(arguments, capture_output=True, timeout=300, check=False, **options)
        done.message = done.stderr.decode(errors="replace")
        return done

    def __call__(self, line, *more, warning=None, **options):
        """Expects success, and no warning but the one that is named."""
        done = self.run(line, *more, **options)
        assert done.returncode == 0, done.message
        if warning is None:
            assert not done.message
        else:
            assert warning in done.message
        return done.stdout

    def refuses(self, line, *more, status=1, **options):
        """Expects one line, and that no file has appeared. Returns the line."""
        before = set(self.folder.rglob("*"))
        done = self.run(line, *more, **options)
        assert done.returncode == status, done.message
        assert done.message.startswith("phast: ")
        assert done.message.count("\n") == 1, done.message
        assert set(self.folder.rglob("*")) == before
        return done.message

    def decoding(self, name):
        """The line that writes an input back as it was read: what no tracks leave of it."""
        (self.folder / "none.csv").write_text("time_s,frequency_hz\n")
        return f"resynth {name} --tracks none.csv --residual -o decoded.csv"

    def decode(self, name, *flags, **options):
        """The times and the samples that the command makes of an input."""
        self(self.decoding(name), *flags, **options)
        table = np.loadtxt("decoded.csv", delimiter=",", skiprows=1, ndmin=2)
        return table[:, 0], table[:, 1] if table.shape[1] == 2 else table[:, 1:]

    @staticmethod
    def table(name):
        return np.genfromtxt(name, delimiter=",", names=True, ndmin=1)

    @staticmethod
    def tones(name, *frequencies, seconds=1.0, rate=4000, subtype="FLOAT"):
        """Saves a sum of tones with soft ends, and returns them one by one."""
        time = np.arange(round(seconds * rate)) / rate
        fade = np.sin(np.pi / 2 * np.clip(np.minimum(time, seconds - time) / 0.05, 0, 1)) ** 2
        parts = [0.25 * fade * np.sin(2 * np.pi * hertz * time) for hertz in frequencies]
        soundfile.write(name, sum(parts), rate, subtype)
        return parts


@pytest.fixture
def phast(command, tmp_path, monkeypatch):
    path = str(tmp_path.cwd() / command)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return Command(path, tmp_path)
