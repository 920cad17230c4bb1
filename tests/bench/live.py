"""Times pitch on a recording: whole, beside SwiftF0, and as a live stream in blocks of 5 ms.

SwiftF0 comes from `pip install swift-f0`. Its latency is the 176 ms that its network looks ahead.
"""

import argparse
import functools
import time

import numpy as np
import soundfile
import swift_f0
from markdown_tables import print_header, print_row

import phast

BAND = {"fmin": 65, "fmax": 1000}
BLOCKS_PER_SECOND = 200
SWIFT_LATENCY = 0.176
REPEATS = 3


def cpu_seconds(call):
    began = time.process_time()
    call()
    return time.process_time() - began


def pushes(samples, rate, **options):
    """A live stream's latency, and the CPU time that each block takes."""
    stream = phast.Stream("pitch", rate, fmin=80, fmax=1000, low_latency=True, threads=1, **options)
    blocks = np.array_split(samples, len(samples) * BLOCKS_PER_SECOND // rate)
    return stream.latency, [cpu_seconds(functools.partial(stream.push, k)) for k in blocks]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording")
    samples, rate = soundfile.read(parser.parse_args().recording, dtype="float32", always_2d=True)
    samples, seconds = samples.mean(axis=1), len(samples) / rate
    whole = functools.partial(phast.pitch, samples, rate, threads=1, **BAND)
    calls = {
        "SwiftF0": functools.partial(swift_f0.SwiftF0(threads=1).detect, samples, rate, **BAND),
        "voice": functools.partial(whole, follow="voice"),
        "loudest": whole,
    }
    spent = np.min([list(map(cpu_seconds, calls.values())) for _ in range(REPEATS)], axis=0)
    usual = phast.Stream("pitch", rate, **BAND).latency
    print_header("method", "share of a core", "over SwiftF0's", "latency, s", "longest block, ms")
    for name, own, latency in zip(calls, spent, (SWIFT_LATENCY, usual, usual), strict=True):
        print_row(name, f"{own / seconds:.1%}", f"{own / spent[0]:.2f}", f"{latency:.3f}", "")
    for follow in ("voice", "loudest"):
        latency, each = pushes(samples, rate, follow=follow)
        share, ratio = f"{sum(each) / seconds:.1%}", f"{sum(each) / spent[0]:.2f}"
        print_row(f"{follow}, live", share, ratio, f"{latency:.3f}", f"{1000 * max(each):.1f}")


if __name__ == "__main__":
    main()
