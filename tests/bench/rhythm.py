"""Scores tempo, beats and metre beside librosa, on generated music and on recordings."""

import argparse
import time
import warnings
from pathlib import Path

import librosa
import mir_eval
import numpy as np
import rhythm_music
import soundfile
from markdown_tables import print_header, print_row

import phast

TEMPO_TOLERANCE = 0.04
RELATED = np.array([1 / 3, 1 / 2, 1, 2, 3])
HEADINGS = ("tempo", "librosa", "tempo or a multiple", "librosa", "beat F", "librosa")
OURS = ("metre", "downbeat F", "in four", "no pulse", "CPU time over librosa's")


def f_measure(found, truth):
    inside = (found > truth[0] - 0.07) & (found < truth[-1] + 0.07)
    return mir_eval.beat.f_measure(truth, found[inside])


def score(samples, rate, truth, **options):
    """Return the figures under HEADINGS, and then those under OURS."""
    times, places = truth.T
    curves = phast.rhythm(samples, rate, threads=1, **options)
    began = time.process_time()
    beats = phast.beats(samples, rate, threads=1, **options)
    halfway = time.process_time()
    their_bpm, their_beats = librosa.beat.beat_track(y=samples, sr=rate, units="time")
    cost = (halfway - began) / (time.process_time() - halfway)
    bpm = np.array([np.nanmedian(curves.beat_bpm), np.ravel(their_bpm)[0]])
    ratios = bpm * np.median(np.diff(times)) / 60
    labelled = (curves.time_s >= times[0]) & (curves.time_s <= times[-1])
    return [
        *(abs(ratios - 1) < TEMPO_TOLERANCE),
        *(abs(ratios[:, None] / RELATED - 1) < TEMPO_TOLERANCE).any(axis=1),
        f_measure(beats.time_s, times),
        f_measure(their_beats, times),
        np.mean(curves.beats_per_bar[labelled] == places.max()),
        f_measure(beats.time_s[beats.place_in_bar == 1], times[places == 1]),
        places.max() == 4,
        not len(beats),
        cost,
    ]


def print_scores(name, scores):
    print_row(name, str(len(scores)), *(f"{mean:.2f}" for mean in np.mean(scores, axis=0)))


def read_recording(path):
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    if path.with_suffix(".beats").exists():
        return samples.mean(axis=1), rate, np.loadtxt(path.with_suffix(".beats"))
    return (
        samples.mean(axis=1),
        rate,
        np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1),
    )


def score_peer(folder, recordings):
    """Another tracker's .beats files, such as madmom's DBNDownBeatTracker writes."""
    scores = []
    for path in recordings:
        times, places = read_recording(path)[2].T
        found, found_places = np.loadtxt(folder / path.with_suffix(".beats").name, ndmin=2).T
        ratio = np.median(np.diff(times)) / np.median(np.diff(found))
        downbeats = f_measure(found[found_places == 1], times[places == 1])
        right = abs(ratio - 1) < TEMPO_TOLERANCE, found_places.max() == places.max()
        scores.append([right[0], f_measure(found, times), right[1], downbeats])
    print_header("peer", "pieces", "tempo", "beat F", "metre", "downbeat F")
    print_scores(folder.name, scores)


def accelerando(rate):
    """The paper's example: 32 bars of three and 32 of four, with the tempo at each moment."""
    clock = np.arange(0, 50, 0.001)
    bpm = 187.5 * (1 + clock / 47.687) + 20 * np.sin(np.pi * clock / 5)
    downbeats = np.concatenate((np.arange(96) % 3 == 0, np.arange(128) % 4 == 0))
    times = np.interp(np.arange(len(downbeats)), np.cumsum(bpm) * 0.001 / 60, clock)
    age = np.arange(rate // 10) / rate

    def chord(*hertz):
        partials = (np.sin(2 * np.pi * n * f * age) / 2**n for f in hertz for n in range(1, 5))
        return sum(partials) * np.minimum(1, np.minimum(age, 0.1 - age) / 0.005)

    samples = np.zeros(int((times[-1] + 0.16) * rate), np.float32)
    upper, lower = chord(262, 330, 392), 4 * chord(65.4, 131, 196)
    for start, downbeat in zip(times, downbeats, strict=True):
        samples[int(start * rate) :][: len(age)] += upper + downbeat * lower
    return samples, lambda at: (np.interp(at, clock, bpm), np.where(at < times[96], 3, 4))


def score_accelerando(rate=rhythm_music.RATE, **options):
    samples, truth = accelerando(rate)
    began = time.process_time()
    curves = phast.rhythm(samples, rate, threads=1, **options)
    cost = (time.process_time() - began) * rate / len(samples)
    bpm, metre = truth(curves.time_s)
    theirs = librosa.feature.tempo(y=samples, sr=rate, aggregate=None, start_bpm=280, max_tempo=420)
    theirs = np.interp(curves.time_s, librosa.times_like(theirs, sr=rate), theirs)
    print_header("accelerando", "beat within 2%", "right metre", "CPU s a second")
    ours = np.mean(abs(curves.beat_bpm / bpm - 1) < 0.02), np.mean(curves.beats_per_bar == metre)
    print_row("phast", *(f"{share:.2f}" for share in ours), f"{cost:.3f}")
    close = np.mean(abs(theirs / bpm - 1) < 0.02)
    print_row("librosa, told to expect 280 BPM", f"{close:.2f}", "", "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "recordings",
        nargs="*",
        type=Path,
        help="sound files, each beside a .beats file of lines `seconds place_in_bar`, or a .csv "
        "of those columns under a heading",
    )
    parser.add_argument("--pieces", type=int, default=5, help="to generate in each style")
    parser.add_argument("--sound-font", default=rhythm_music.SOUND_FONT, help="General MIDI")
    parser.add_argument("--onset-form", choices=("best", "learnt", "bands", "sum"), default="best")
    parser.add_argument("--peer", type=Path, help="a folder of another tracker's .beats for them")
    arguments = parser.parse_args()
    options = {"onset_form": arguments.onset_form}
    warnings.simplefilter("ignore")  # a piece in which no pulse is found scores 0

    score_accelerando(**options)
    librosa.beat.beat_track(y=accelerando(8000)[0], sr=8000)  # compiles it before it is timed
    print_header("music", "pieces", *HEADINGS, *OURS)
    everything = []
    for style in rhythm_music.STYLES if arguments.pieces else ():
        seeds = range(arguments.pieces)
        pieces = (rhythm_music.compose(style, seed, arguments.sound_font) for seed in seeds)
        scores = [score(samples, rhythm_music.RATE, truth, **options) for samples, truth in pieces]
        print_scores(style.__name__, scores)
        everything += scores
    if everything:
        print_scores("all generated", everything)
    if arguments.recordings:
        scores = [score(*read_recording(path), **options) for path in arguments.recordings]
        print_scores("recordings", scores)
    if arguments.peer:
        score_peer(arguments.peer, arguments.recordings)


if __name__ == "__main__":
    main()
