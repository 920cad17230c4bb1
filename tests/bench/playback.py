"""Stretches speech, a piano and drums, beside Rubber Band's two engines, and transposes speech.

    python tests/bench/playback.py [RECORDING ...]

The first recording should be a voice. It needs librosa, mido and `rubberband` (Debian's
rubberband-cli). Without recordings it makes its own sounds, which needs
`espeak-ng`, `fluidsynth` and a General MIDI font in SOUNDFONT or in Debian's place.
"""

import argparse
import os
import resource
import subprocess
import tempfile
from pathlib import Path

import librosa
import mido
import numpy as np
import soundfile
from markdown_tables import print_header, print_row
from scipy import signal

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = os.environ.get("PHAST", BUILD / "examples/cli/phast")
SOUNDFONT = os.environ.get("SOUNDFONT", "/usr/share/sounds/sf3/default-GM.sf3")
SENTENCE = "Six quick ships passed the cape, and kept their distance from the rocks."
STRETCHES, SHIFTS = (0.7, 2), (-4, 4)
# Each command takes the stretch or the shift, the input and the output.
PHAST = [COMMAND, "resynth", "--threads=1", "{1}", "-o", "{2}"]
RUBBERBAND = ["rubberband", "-q", "--no-threads"]
STRETCHERS = {
    "tracks alone": [*PHAST, "--stretch={0}"],
    "--with-residual": [*PHAST, "--stretch={0}", "--with-residual"],
    "Rubber Band R2": [*RUBBERBAND, "-2", "--time={0}", "{1}", "{2}"],
    "Rubber Band R3": [*RUBBERBAND, "-3", "--time={0}", "{1}", "{2}"],
}
SHIFTERS = {
    "--with-residual": [*PHAST, "--transpose={0}", "--with-residual"],
    "and --keep-formants": [*PHAST, "--transpose={0}", "--with-residual", "--keep-formants"],
    "Rubber Band R3 --formant": [*RUBBERBAND, "-3", "--formant", "--pitch={0}", "{1}", "{2}"],
}
# The spectra: bands, their window and their hop in seconds, and how far down they are heard.
BANDS, WINDOW, HOP, RANGE_DB = 40, 0.046, 0.01, 60
# An attack is sought this many seconds each way, and its rise is between spans of this length.
REACH, SPAN = 0.03, 0.01
ENVELOPE_BAND = 250  # hertz
SECONDS = 4
FIGURES = "level, dB", "spectral distance, dB", "attacks' rise, dB", "attacks' error, ms"


def run(*command):
    """Return the CPU seconds that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def render(path, channel, chords):
    """Play a chord, or a set of drums, every quarter of a second."""
    rng, track = np.random.default_rng(0), mido.MidiTrack()
    for chord in chords:
        for note in chord:
            velocity = int(rng.integers(70, 120))
            track.append(mido.Message("note_on", channel=channel, note=note, velocity=velocity))
        for index, note in enumerate(chord):
            track.append(
                mido.Message("note_off", channel=channel, note=note, time=240 * (index == 0))
            )
    mido.MidiFile(tracks=[track]).save(score := path.with_suffix(".mid"))
    run(
        "fluidsynth",
        "-ni",
        "-r",
        44100,
        "-O",
        "float",
        "-o",
        "synth.dynamic-sample-loading=1",
        "-F",
        path,
        SOUNDFONT,
        score,
    )
    return path


def own_sounds(folder):
    run("espeak-ng", "-w", folder / "speech.wav", SENTENCE)
    piano = [[48, 64], [67], [72], [55, 71], [45, 69], [64], [60], [52, 76]] * 2
    drums = [[36, 42], [42], [38, 42], [42], [36, 42], [36, 46], [38, 42], [45]] * 2
    return [
        folder / "speech.wav",
        render(folder / "piano.wav", 0, piano),
        render(folder / "drums.wav", 9, drums),
    ]


def spectra(x, rate, times, stretch=1):
    """Power in mel bands, through windows that are stretched as the sound is."""
    size, times = round(WINDOW * rate * stretch), times * stretch
    padded = np.pad(x, (size // 2, 2 * size))
    frames = padded[np.round(times * rate).astype(int)[:, None] + np.arange(size)]
    bands = librosa.filters.mel(sr=rate, n_fft=size, n_mels=BANDS, norm=None)
    return np.abs(np.fft.rfft(frames * np.hanning(size))) ** 2 @ bands.T / size**2


def spectral_distance(x, y, rate, stretch):
    """The root mean square difference in dB, at times that correspond."""
    times = np.arange(0, len(x) / rate, HOP)
    wanted, heard = spectra(x, rate, times), spectra(y, rate, times, stretch)
    floor = wanted.max() * 10 ** (-RANGE_DB / 10)
    return np.sqrt(np.mean((10 * np.log10((heard + floor) / (wanted + floor))) ** 2))


def attacks(x, rate, times):
    """The steepest rise in dB of the power above 1 kHz near each time, and when it comes."""
    high = signal.sosfilt(signal.butter(2, 1000, "highpass", fs=rate, output="sos"), x)
    span, reach = round(SPAN * rate), round(REACH * rate)
    energy = np.cumsum(np.pad(high**2, 2 * (span + reach)))
    at = np.round(times * rate).astype(int)[:, None] + np.arange(-reach, reach) + 2 * (span + reach)
    floor = 1e-4 * span * np.mean(high**2)
    rises = (energy[at + span] - energy[at] + floor) / (energy[at] - energy[at - span] + floor)
    return 10 * np.log10(rises.max(axis=1)), times + (rises.argmax(axis=1) - reach) / rate


def envelope_distance(x, y, rate):
    """The same in the louder half of the frames, over bands too wide to part a voice's partials."""
    size = round(WINDOW * rate)
    powers = [abs(librosa.stft(one[: min(len(x), len(y))], n_fft=size)) ** 2 for one in (x, y)]
    frequency, centres = np.fft.rfftfreq(size, 1 / rate), np.arange(1, 21)[:, None] * ENVELOPE_BAND
    wanted, heard = (
        np.maximum(1 - abs(frequency - centres) / ENVELOPE_BAND, 0) @ p for p in powers
    )
    floor, loud = wanted.max() * 10 ** (-RANGE_DB / 10), wanted.sum(0) > np.median(wanted.sum(0))
    return np.sqrt(np.mean((10 * np.log10((heard + floor) / (wanted + floor))[:, loud]) ** 2))


def scores(x, y, rate, stretch):
    y = np.pad(y, (0, max(round(len(x) * stretch) - len(y), 0)))
    onsets = librosa.onset.onset_detect(y=x, sr=rate, hop_length=round(0.005 * rate), units="time")
    rises, times = attacks(x, rate, onsets)
    rises, times = rises[rises > 6], times[rises > 6]
    new_rises, new_times = attacks(y, rate, times * stretch)
    return (
        f"{10 * np.log10(np.mean(y**2) / np.mean(x**2)):+.1f}",
        f"{spectral_distance(x, y, rate, stretch):.1f}",
        f"{np.mean(new_rises - rises):+.1f}" if len(times) else "",
        f"{1000 * np.mean(abs(new_times - times * stretch)):.1f}" if len(times) else "",
    )


def trials(folder, path, amounts, methods):
    """Yield the amount, the method, its CPU seconds, and the input, the output and their rate."""
    given, made = folder / "in.wav", folder / "out.wav"
    x, rate = librosa.load(path, sr=None, duration=SECONDS, dtype=float)
    x *= 0.25 / np.abs(x).max()  # Rubber Band turns down what would clip
    soundfile.write(given, x, rate, "FLOAT")
    for amount in amounts:
        for method, words in methods.items():
            seconds = run(*(str(word).format(amount, given, made) for word in words))
            yield amount, method, f"{seconds:.1f}", (x, soundfile.read(made)[0], rate)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="*", type=Path)
    recordings = parser.parse_args().recordings
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = recordings or own_sounds(folder)
        print_header("sound", "stretch", "method", *FIGURES, "CPU s")
        for path in paths:
            for stretch, method, seconds, sounds in trials(folder, path, STRETCHES, STRETCHERS):
                print_row(path.stem, stretch, method, *scores(*sounds, stretch), seconds)
        print_header("sound", "semitones", "method", "envelope's distance, dB", "CPU s")
        for shift, method, seconds, sounds in trials(folder, paths[0], SHIFTS, SHIFTERS):
            print_row(paths[0].stem, shift, method, f"{envelope_distance(*sounds):.1f}", seconds)


if __name__ == "__main__":
    main()
