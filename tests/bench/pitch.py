"""Scores and times pitch tracking beside librosa's pYIN, clean and in white noise at 0 dB."""

import argparse
import time
from pathlib import Path

import mir_eval
import numpy as np
import pitch_pieces
from markdown_tables import print_header, print_row

import phast

LIVE_FMIN = 80


def in_noise(piece, snr, rng):
    noise = rng.standard_normal(len(piece.samples)) * np.sqrt(np.mean(piece.samples**2))
    return (piece.samples + noise * 10 ** (-snr / 20)).astype(np.float32)


def lowest(piece):
    return piece.hertz[piece.hertz > 0].min()


def run_phast(samples, piece, **options):
    found = phast.pitch(samples, piece.rate, threads=1, **options)
    return found.time_s, found.guess_hz, found.voiced


def run_pyin(samples, piece):
    """Run it on the range that its manual recommends, widened for a piece that goes lower."""
    import librosa  # noqa: PLC0415 - slow to load, and optional

    fmin = min(65, 0.9 * lowest(piece))
    settings = {"frame_length": 2048 if fmin > 50 else 4096, "hop_length": 256, "fill_na": None}
    hertz, voiced, _ = librosa.pyin(samples, sr=piece.rate, fmin=fmin, fmax=2093, **settings)
    return np.arange(len(hertz)) * settings["hop_length"] / piece.rate, hertz, voiced


def melody_scores(piece, times, guess, voiced):
    """Return the raw pitch accuracy, the overall accuracy and the median error in cents."""
    melody, at = mir_eval.melody, piece.time[piece.scored]
    nearest = np.rint(np.interp(at, times, np.arange(len(times)))).astype(int)
    truth = piece.hertz[0, piece.scored]
    true_cents, cents = melody.hz2cents(truth), melody.hz2cents(guess[nearest])
    frames = (truth > 0) * 1.0, true_cents, voiced[nearest] * 1.0, cents
    error = np.median(abs(cents - true_cents)[truth > 0])
    return melody.raw_pitch_accuracy(*frames), melody.overall_accuracy(*frames), error


def ensemble_scores(piece, tracks):
    """Return the precision, the recall and the F-measure of the fundamentals, within 50 cents."""
    at = piece.time[piece.scored]
    truth = [column[column > 0] for column in piece.hertz.T[piece.scored]]
    curves = np.reshape([track.frequency(at) for track in tracks], (-1, len(at)))
    found = [column[column > 20] for column in curves.T]
    precision, recall = mir_eval.multipitch.metrics(at, truth, at, found)[:2]
    return precision, recall, 2 * precision * recall / max(precision + recall, 1e-9)


def score_melodies(group, pieces, method, tracker, arguments):
    rng, scores, spent = np.random.default_rng(arguments.seed), [], 0
    for piece in pieces:
        scores.append([])
        for snr in (np.inf, 0):
            samples, began = in_noise(piece, snr, rng), time.process_time()
            found = tracker(samples, piece)
            spent += time.process_time() - began
            scores[-1] += melody_scores(piece, *found)
        if arguments.each:
            print_row(piece.name, method, *(f"{score:.3f}" for score in scores[-1]), "")
    seconds = 2 * sum(len(piece.samples) / piece.rate for piece in pieces)
    means = zip(np.mean(scores, axis=0), (3, 3, 1) * 2, strict=True)
    cells = [f"{mean:.{digits}f}" for mean, digits in means]
    print_row(group, method, *cells, f"{spent / seconds:.3f}")


def score_quartets(pieces, model, seed):
    print_header("quartet", "precision", "recall", "F", "precision, 10 dB", "recall", "F")
    rng = np.random.default_rng(seed)
    for piece in pieces:
        scores = []
        for snr in (np.inf, 10):
            tracks = phast.tracks(in_noise(piece, snr, rng), piece.rate, harmonic=True, **model)
            scores += ensemble_scores(piece, tracks)
        print_row(piece.name, *(f"{score:.3f}" for score in scores))


def parse_arguments():
    groups = ("voices", "instruments", "basses", "quartets")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", nargs="*", choices=groups, default=groups)
    parser.add_argument(
        "--recording", nargs=2, type=Path, action="append", default=[], metavar=("SOUND", "LABELS")
    )
    parser.add_argument("--font", default="/usr/share/sounds/sf2/FluidR3_GM.sf2")
    parser.add_argument("--model", help="a harmonic model, in place of the built-in one")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-pyin", action="store_true", help="leave out pYIN, which is slow")
    parser.add_argument("--each", action="store_true", help="print a row for every piece")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    model = {"model": phast.Model(arguments.model)} if arguments.model else {}
    makers = {
        "voices": pitch_pieces.voices,
        "instruments": lambda rng: pitch_pieces.solos(rng, arguments.font, pitch_pieces.SOLOISTS),
        "basses": lambda rng: pitch_pieces.solos(rng, arguments.font, pitch_pieces.BASSES),
        "quartets": lambda rng: pitch_pieces.quartets(rng, arguments.font),
    }
    groups = {
        name: makers[name](np.random.default_rng(arguments.seed)) for name in arguments.groups
    }
    quartets = groups.pop("quartets", None)
    for sound, labels in arguments.recording:
        groups[sound.stem] = [pitch_pieces.recording(sound, labels)]

    live = {"low_latency": True, "fmin": LIVE_FMIN}
    trackers = {
        "phast": lambda samples, piece: run_phast(samples, piece, **model),
        "phast, low latency": lambda samples, piece: run_phast(samples, piece, **model, **live),
    }
    if groups and not arguments.no_pyin:
        trackers["pYIN"] = run_pyin
        first = next(iter(groups.values()))[0]
        run_pyin(first.samples[:8192].astype(np.float32), first)  # compiles it, off the clock
    if groups:
        measures = "raw pitch", "overall", "cents", "raw pitch, 0 dB", "overall", "cents"
        print_header("pieces", "method", *measures, "CPU s per s")
    for group, pieces in groups.items():
        for method, tracker in trackers.items():
            if "latency" not in method or min(map(lowest, pieces)) > LIVE_FMIN:
                score_melodies(group, pieces, method, tracker, arguments)
    if quartets:
        score_quartets(quartets, model, arguments.seed)


if __name__ == "__main__":
    main()
