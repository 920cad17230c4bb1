"""Scores and times pitch and notes on labelled recordings, beside SwiftF0 and basic-pitch.

Each folder is a set: sounds, each with a csv of the same name, whose header says what it is.

    time_s,frequency_hz           a melody; 0 is unvoiced
    time_s,A_hz,B_hz,...          several voices, by frame
    start_s,end_s,frequency_hz    notes

The peers come from `pip install swift-f0 basic-pitch[onnx]`.
"""

import argparse
import contextlib
import functools
import io
import tempfile
import time
from pathlib import Path

import mir_eval
import numpy as np
import soundfile
from markdown_tables import print_header, print_row
from scipy import signal

import phast

SOUNDS = {".flac", ".wav", ".ogg"}
LIVE_FMIN = 80


def telephone(samples, rate):
    """From 300 to 3,400 Hz at 8 kHz. The caller stores it in mu-law."""
    low = signal.resample_poly(samples, 8000, rate)
    return signal.oaconvolve(low, signal.firwin(161, (300, 3400), pass_zero=False, fs=8000), "same")


def room(samples, rate):
    """An echo with half the power of the direct sound, which falls by 60 dB in half a second."""
    tail = np.random.default_rng(0).standard_normal(rate // 2) * np.logspace(0, -3, rate // 2)
    response = np.r_[1, np.zeros(rate // 250), tail / np.sqrt(2 * tail @ tail)]
    return signal.oaconvolve(samples, response)[: len(samples)]


def heard_through(condition, path, folder):
    samples, rate = soundfile.read(path, always_2d=True)
    line = condition == "telephone"
    heard = (telephone if line else room)(samples[:, 0], rate)
    copy = Path(folder, f"{path.parent.name}-{path.stem}.wav")
    soundfile.write(copy, heard / abs(heard).max(), *((8000, "ULAW") if line else (rate, "FLOAT")))
    return copy


def phast_melody(path, fmin, fmax, **options):
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    found = phast.pitch(samples.T, rate, channel=0, fmin=fmin, fmax=fmax, threads=1, **options)
    return found.to_mir_eval()


def live_melody(path, fmin, fmax, **options):
    return phast_melody(path, max(fmin, LIVE_FMIN), fmax, low_latency=True, **options)


@functools.cache
def swift():
    import swift_f0  # noqa: PLC0415 - optional

    return swift_f0.SwiftF0(threads=1)


def swift_melody(path, fmin, fmax):
    found = swift().detect(*soundfile.read(path, dtype="float32"), fmin, fmax)
    return found.timestamps, np.where(found.confidence >= 0.5, 1, -1) * found.pitch_hz


def phast_notes(path, **options):
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    found = phast.notes(samples.T, rate, threads=1, **options)
    return np.c_[found.start_s, found.end_s, found.frequency_hz]


@functools.cache
def basic_pitch():
    import basic_pitch.inference  # noqa: PLC0415 - optional

    model = basic_pitch.inference.Model(basic_pitch.ICASSP_2022_MODEL_PATH)
    return functools.partial(basic_pitch.inference.predict, model_or_model_path=model)


def basic_notes(path):
    with contextlib.redirect_stdout(io.StringIO()):
        _, _, notes = basic_pitch()(path)
    return np.reshape([(a, b, 440 * 2 ** ((key - 69) / 12)) for a, b, key, *_ in notes], (-1, 3))


def phast_voices(path, times, **options):
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    tracks = phast.tracks(samples.T, rate, harmonic=True, threads=1, **options)
    curves = np.reshape([track.frequency(times) for track in tracks], (-1, len(times)))
    return [column[column > 20] for column in curves.T]


def held_notes(find):
    def voices(path, times):
        starts, ends, hertz = find(path).T
        return [hertz[(starts <= at) & (at <= ends)] for at in times]

    return voices


def score_melodies(clips, method):
    """Over all frames, within 50 cents."""
    frames = []
    for path, labels in clips:
        times, hertz = method(path)
        nearest = np.rint(np.interp(labels[:, 0], times, np.arange(len(times)))).astype(int)
        frames.append(mir_eval.melody.to_cent_voicing(*labels.T, labels[:, 0], hertz[nearest]))
    joined = [np.concatenate(column) for column in zip(*frames, strict=True)]
    raw, overall = mir_eval.melody.raw_pitch_accuracy, mir_eval.melody.overall_accuracy
    return f"raw pitch {raw(*joined):.3f}", overall(*joined)


def f_measure(counts):
    hits, found, wanted = np.sum(counts, axis=0)
    detail = f"precision {hits / max(found, 1):.3f}, recall {hits / wanted:.3f}"
    return detail, 2 * hits / (found + wanted)


def score_voices(clips, method):
    """By frame, within 50 cents. A unison counts once."""
    counts = []
    for path, labels in clips:
        keys = ({round(12 * np.log2(f / 440)): f for f in row if f > 20} for row in labels[:, 1:])
        wanted, found = [np.array([*row.values()]) for row in keys], method(path, labels[:, 0])
        pitches = map(mir_eval.multipitch.frequencies_to_midi, (wanted, found))
        hits = mir_eval.multipitch.compute_num_true_positives(*pitches).sum()
        counts.append((hits, sum(map(len, found)), sum(map(len, wanted))))
    return f_measure(counts)


def score_notes(clips, method):
    """A note is right if it starts within 50 ms, and lies within 50 cents."""
    counts = {None: [], 0.2: []}  # by the share of its length within which it must end too
    for path, labels in clips:
        found = method(path)
        for share, own in counts.items():
            hits = mir_eval.transcription.match_notes(
                labels[:, :2], labels[:, 2], found[:, :2], found[:, 2], offset_ratio=share
            )
            own.append((len(hits), len(found), len(labels)))
    detail, figure = f_measure(counts[None])
    return f"{detail}, with ends {f_measure(counts[0.2])[1]:.3f}", figure


def contest(header, model, band):
    """Return the scorer of labels with this header, and the methods by name."""
    notes = functools.partial(phast_notes, **model)
    if header[0] == "start_s":
        sung = functools.partial(notes, follow="voice")
        return score_notes, {"notes": notes, "voice": sung, "basic-pitch": basic_notes}
    if len(header) > 2:
        tracks = functools.partial(phast_voices, **model)
        methods = {"notes": held_notes(notes), "basic-pitch": held_notes(basic_notes)}
        return score_voices, {"tracks": tracks, **methods}
    return score_melodies, {
        "loudest": functools.partial(phast_melody, **band, **model),
        "voice": functools.partial(phast_melody, follow="voice", **band, **model),
        "live": functools.partial(live_melody, follow="voice", **band, **model),
        "SwiftF0": functools.partial(swift_melody, **band),
    }


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", metavar="METHOD", help="as the table names them")
    parser.add_argument("--model", help="a harmonic model, in place of the built-in one")
    parser.add_argument("--fmin", type=float, default=65, help="of a melody")
    parser.add_argument("--fmax", type=float, default=1000)
    parser.add_argument("--through", choices=("telephone", "room"))
    with tempfile.TemporaryDirectory() as scratch:
        compare(parser.parse_args(), scratch)


def compare(arguments, scratch):
    band = {"fmin": arguments.fmin, "fmax": arguments.fmax}
    model = {"model": phast.Model(arguments.model)} if arguments.model else {}
    print_header("set", "method", "overall accuracy, or F", "of which", "CPU s per s")
    warm = set()
    for folder in arguments.folders:
        sounds = sorted(path for path in folder.iterdir() if path.suffix in SOUNDS)
        tables = [path.with_suffix(".csv").read_text().splitlines() for path in sounds]
        labels = [np.loadtxt(table[1:], delimiter=",", ndmin=2) for table in tables]
        if arguments.through:
            sounds = [heard_through(arguments.through, path, scratch) for path in sounds]
        clips = list(zip(sounds, labels, strict=True))
        seconds = sum(soundfile.info(path).duration for path in sounds)
        score, methods = contest(tables[0][0].split(","), model, band)
        for name, method in methods.items():
            if arguments.only and name not in arguments.only:
                continue
            if name in {"SwiftF0", "basic-pitch"} - warm:  # loads the peer, off the clock
                warm.add(name)
                score(clips[:1], method)
            began = time.process_time()
            detail, figure = score(clips, method)
            spent = (time.process_time() - began) / seconds
            print_row(folder.name, name, f"{figure:.3f}", detail, f"{spent:.3f}")


if __name__ == "__main__":
    main()
