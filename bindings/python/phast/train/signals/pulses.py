"""Onset functions with their beat and bar: what the rhythm model learns from.

No sound is made. Strengths, widths and noise imitate what `phast.onsets` gives for music.
Which of several tempi is the beat is never stated: it follows from how often each is drawn.
"""

from dataclasses import dataclass, field

import numpy as np

from phast.train.scene import Floats, Line, Scene
from phast.train.signals.chance import log_uniform, pick

# The library's grid for tempograms: see lib/rhythm/tempogram.h.
RATE = 100.0
TIME_SCALE = 0.15
LOWEST_BPM, HIGHEST_BPM = 10.0, 1800.0

CERTAIN = 2 / 3
CLOCK_STEP = 0.05  # seconds between the points of a tempo curve
FASTEST_NOTES = 680.0  # a minute; players seldom divide a beat more finely

CLICK_METRES = {2: 34, 3: 24, 4: 28, 5: 11, 6: 6, 7: 10, 8: 2, 9: 3, 10: 2, 11: 2, 12: 2}
MUSIC_METRES = {2: 3, 3: 24, 4: 62, 5: 4, 6: 2, 7: 4, 9: 0.5, 11: 0.5}
DIVISIONS = {1: 8, 2: 44, 3: 7, 4: 41}


@dataclass
class Passage:
    """Onsets in seconds from the passage's start, and the lines that they stand for."""

    times: Floats
    strengths: Floats
    lines: list[Line] = field(default_factory=list)


@dataclass(frozen=True)
class Clock:
    """A tempo through time."""

    time: Floats
    bpm: Floats
    beat: Floats

    def seconds(self, beats: Floats) -> Floats:
        """When each beat falls: infinity for those outside the passage."""
        return np.interp(beats, self.beat, self.time, left=np.inf, right=np.inf)

    def line(self, ratio: float, first: float = -np.inf, last: float = np.inf) -> list[Line]:
        """The line at `ratio` times the tempo, between two beats, if that holds any of it."""
        span = (self.beat >= first) & (self.beat <= last)
        hertz = self.bpm[span] * ratio / 60
        return (
            [Line(self.time[span], hertz, np.full_like(hertz, CERTAIN))] if len(hertz) > 1 else []
        )


def _clock(rng: np.random.Generator, seconds: float, bpm: float, steady: float) -> Clock:
    time = np.arange(0, seconds, CLOCK_STEP)
    octaves = np.zeros_like(time)
    if rng.random() > steady:
        depth = log_uniform(rng, 0.01, 0.22)
        for share in (1, 0.4 * rng.random()):
            period = log_uniform(rng, 7, 40) * max(share, 0.4)
            octaves += share * depth * np.sin(2 * np.pi * (time / period + rng.random()))
        if rng.random() < 0.4:
            octaves += rng.uniform(-0.026, 0.026) * (time - seconds / 2)
    curve = np.clip(bpm * 2**octaves, 34, 430)
    first = 0 if rng.random() < 0.5 else rng.uniform(0, 4)
    return Clock(time, curve, first + (np.cumsum(curve) - curve[0]) * CLOCK_STEP / 60)


def _sections(
    rng: np.random.Generator, clock: Clock, metres: dict[int, float] | dict[int, int], change: float
) -> list[tuple[int, int, int]]:
    """Runs of (first beat, bars, beats a bar), some of which end on a short bar."""
    sections, beat, metre = [], 0, pick(rng, metres)
    while beat < clock.beat[-1]:
        bars = max(4, int(rng.uniform(10, 45) * clock.bpm.mean() / 60 / metre))
        sections.append((beat, bars, metre))
        beat += bars * metre
        if rng.random() < change:
            metre = pick(rng, metres)
        elif rng.random() < 0.15:
            beat -= metre // 2
    return sections


def _bar_lines(clock: Clock, sections: list[tuple[int, int, int]]) -> list[Line]:
    ends = [first for first, _, _ in sections[1:]] + [np.inf]
    spans = zip(sections, ends, strict=True)
    return [line for (first, _, metre), end in spans for line in clock.line(1 / metre, first, end)]


def _clicks(rng: np.random.Generator, seconds: float) -> Passage:
    """Bare beats at any tempo, of which the downbeats may be stronger."""
    accented = rng.random() < 0.78
    fast = accented and rng.random() < 0.35
    clock = _clock(rng, seconds, log_uniform(rng, 180 if fast else 40, 400), steady=0.4)
    beats = np.arange(np.ceil(clock.beat[-1]))
    strengths, lines = np.ones_like(beats), clock.line(1)
    # A fast beat is heard as one only if it is plain; an uneven one is some slower beat's eighths.
    hurried = clock.bpm.mean() > 190
    accent = 1 + log_uniform(rng, 0.35 if hurried else 0.15, 6)
    unevenness = min(0.2, (accent - 1) / 4) if accented else 0.15
    unevenness *= 0.4 if hurried else 1
    if accented:
        sections = _sections(rng, clock, CLICK_METRES, change=0.6)
        second = 1 + (accent - 1) * rng.uniform(0.1, 0.5) * (rng.random() < 0.15)
        for first, bars, metre in sections:
            strengths[first : first + bars * metre] = 1
            if metre > 3:
                strengths[first + (metre + 1) // 2 : first + bars * metre : metre] = second
            strengths[first : first + bars * metre : metre] = accent
        lines += _bar_lines(clock, sections)
    strengths *= rng.lognormal(0, log_uniform(rng, 0.005, unevenness), len(beats))
    times = clock.seconds(beats) + rng.normal(0, log_uniform(rng, 0.0005, 0.008), len(beats))
    if rng.random() < 0.45:  # the abrupt end of a note is a weak onset too
        held = min(log_uniform(rng, 0.04, 0.25), 0.85 * 60 / clock.bpm.max())
        times = np.concatenate((times, times + held))
        strengths = np.concatenate((strengths, strengths * log_uniform(rng, 0.08, 0.6)))
    return Passage(times, strengths, lines)


def _heartbeats(rng: np.random.Generator, seconds: float) -> Passage:
    """Beats with no accents, whose pace swings with the breath. A fainter crest may follow each."""
    clock = _clock(rng, seconds, log_uniform(rng, 36, 190), steady=0.25)
    beats = np.arange(np.ceil(clock.beat[-1]))
    times = clock.seconds(beats)
    breaths = np.minimum(times, seconds) / rng.uniform(3, 8) + rng.random()
    times += log_uniform(rng, 0.002, 0.05) * np.sin(2 * np.pi * breaths)
    strengths = rng.lognormal(0, log_uniform(rng, 0.003, 0.15), len(beats))
    if rng.random() < 0.5:
        times = np.concatenate((times, times + rng.uniform(0.2, 0.36) * 60 / clock.bpm.mean()))
        strengths = np.concatenate((strengths, strengths * log_uniform(rng, 0.05, 0.45)))
    return Passage(times, strengths, clock.line(1))


def _cross_rhythm(rng: np.random.Generator, seconds: float) -> Passage:
    """Two even pulses that divide one bar differently."""
    slow, fast = ((2, 3), (2, 3), (2, 3), (3, 4), (2, 5), (4, 5))[rng.integers(6)]
    clock = _clock(rng, seconds, log_uniform(rng, 50, 170), steady=0.7)
    slots = np.arange(np.ceil(clock.beat[-1] * fast))
    power = rng.uniform(1, 3)
    layers = (slots % fast == 0) + (slots % slow == 0) * log_uniform(rng, 0.55, 1.8) ** power
    strengths = layers ** (1 / power) * rng.lognormal(0, log_uniform(rng, 0.01, 0.15), len(slots))
    lines = clock.line(1) + clock.line(fast / slow) + clock.line(1 / slow)
    return Passage(clock.seconds(slots / fast), strengths, lines)


def _metrical_weights(metre: int, division: int) -> Floats:
    """How readily a note falls on each slot of a bar."""
    weights = np.full((metre, division), 0.15 if division == 4 else 0.4)
    weights[:, 0] = 0.65
    if division == 4:
        weights[:, 2] = 0.45
    if metre > 3:
        weights[(metre + 1) // 2, 0] = 0.8
    weights[0, 0] = 1
    return weights.ravel()


def _band(rng: np.random.Generator, bars: int, metre: int, division: int) -> Floats:
    """The strength of each player's onset, as [player, bar, slot]."""
    weights = _metrical_weights(metre, division)
    slot = np.arange(len(weights))
    on_beat, eighth = slot % division == 0, max(1, division // 2)
    drums = rng.random() < 0.6

    def riff(density: float, syncopation: float) -> Floats:
        length = rng.choice((1, 1, 2))
        hits = rng.random((length, len(slot))) < density * weights ** (1 - syncopation)
        hits[:, 0] |= rng.random() > syncopation / 2
        pattern = hits * rng.uniform(0.6, 1, hits.shape)
        return np.asarray(pattern[np.arange(bars) % length])

    step = rng.choice((1, eighth, eighth, division))
    timekeeper = (slot % step == 0) * np.where(on_beat, 1, log_uniform(rng, 0.35, 1.3))
    backbeat = on_beat & (slot // division % 2 == 1 if metre != 3 else slot > 0)
    figures = (on_beat, on_beat, on_beat & (slot > 0), slot % division == eighth, slot % 3 == 0)
    figure = figures[rng.integers(5 if metre == 4 and division in (2, 4) else 4)]
    tune = rng.random((bars, len(slot))) < rng.uniform(0.5, 1.3) * weights ** rng.uniform(0.4, 1.8)
    harmony = (slot == 0) * np.where(np.arange(bars) % 2, rng.uniform(0.4, 1), 1)[:, None]
    players = (  # the chance of playing, the range of strengths, and the notes
        (0.9 if drums else 0.6, 0.2, 1.3, timekeeper),
        (0.8 * drums, 0.5, 1.8, backbeat),
        (0.9 * drums, 0.5, 1.5, riff(rng.uniform(0.3, 0.8), rng.uniform(0, 0.7))),
        (0.7, 0.3, 1.1, riff(rng.uniform(0.4, 1.2), rng.uniform(0, 0.6))),
        (0.5, 0.3, 1.2, figure),
        (0.45, 0.3, 1.8, riff(rng.uniform(0.3, 0.8), rng.uniform(0.4, 1))),
        (0.85, 0.2, 1.2, tune * rng.lognormal(0, 0.3, tune.shape)),
        (1, 0.25, 0.9 if drums else 2, harmony),
        (1, 0.15, 0.5, on_beat),
    )
    band = np.zeros((len(players), bars, len(slot)))
    for part, (chance, weakest, strongest, notes) in zip(band, players, strict=True):
        if rng.random() < chance:
            part[:] = notes * log_uniform(rng, weakest, strongest)
            if rng.random() < 0.2:  # rests for a few bars
                first = rng.integers(bars)
                part[first : first + rng.integers(1, 5)] = 0
    return band


def _stresses(rng: np.random.Generator, strengths: Floats, metre: int, division: int) -> Floats:
    """Gains for the slots of a bar that hide the beat, as much real playing does."""
    levels = strengths.reshape(-1, metre, division).mean(axis=(0, 1))
    gains = np.ones((metre, division))
    kind = rng.random()
    if kind < 0.2 and division % 2 == 0:  # off-beats as strong as the beats
        gains[:, division // 2] = (
            log_uniform(rng, 0.75, 1.3) * levels[0] / (levels[division // 2] + 0.05)
        )
    elif kind < 0.26:  # an even stream of notes
        gains[:] = log_uniform(rng, 0.75, 1) * levels[0] / (levels + 0.05)
        gains[:, 0] = 1
    elif kind < 0.31 and metre == 4:  # every other beat is faint
        gains[rng.integers(2) :: 2, 0] = rng.uniform(0.3, 0.6)
    elif kind < 0.4 and metre == 3:
        gains[1:] = rng.uniform(0.3, 0.7)
    return np.minimum(gains, 5).ravel()


def _music(rng: np.random.Generator, seconds: float) -> Passage:
    """Several players, at a tempo that a listener would tap."""
    bpm = float(np.clip(111 * 2 ** rng.normal(0, 0.37), 52, 210))
    clock = _clock(rng, seconds, bpm, steady=0.6)
    sections = _sections(rng, clock, MUSIC_METRES, change=0.15)
    fitting = {n: w for n, w in DIVISIONS.items() if n * bpm < FASTEST_NOTES and n * bpm > 75}
    division = pick(rng, fitting)
    offsets = np.arange(division) / division
    if division in (2, 4) and rng.random() < (0.3 if division == 2 else 0.12):
        offsets[1::2] += rng.uniform(0.12, 0.4) / division  # swing
    power, missing = rng.uniform(1.2, 2.4), log_uniform(rng, 0.005, 0.2)
    beats, strengths = [], []
    for first, bars, metre in sections:
        band = _band(rng, bars, metre, division)
        band *= rng.random(band.shape) > missing
        heard = (band**power).sum(axis=0) ** (1 / power)
        strengths.append((heard * _stresses(rng, heard, metre, division)).ravel())
        beats.append((first + np.arange(bars * metre)[:, None] + offsets).ravel())
    times = clock.seconds(np.concatenate(beats))
    times += rng.normal(0, log_uniform(rng, 0.001, 0.022), len(times))
    uneven = rng.lognormal(0, log_uniform(rng, 0.04, 0.4), len(times))
    lines = clock.line(1) + _bar_lines(clock, sections)
    return Passage(times, np.concatenate(strengths) * uneven, lines)


def _no_pulse(rng: np.random.Generator, seconds: float) -> Passage:
    """Rain, speech, a few knocks or nothing."""
    per_second = log_uniform(rng, 0.05, 15)
    count = int(per_second * seconds) + 1
    regularity = rng.choice((0.5, 1, 1, 2, 4))
    gaps = rng.gamma(regularity, 1 / (regularity * per_second), count)
    gaps += (rng.random(count) < 0.1) * rng.exponential(0.6, count) * (regularity > 1)
    times = np.cumsum(gaps)
    strengths = rng.lognormal(0, rng.uniform(0.1, 0.9), count) * (rng.random() < 0.85)
    return Passage(np.where(times < seconds, times, np.inf), strengths)


def _render(rng: np.random.Generator, passage: Passage, count: int, noise: float) -> Floats:
    """Pulses with a tail, over the ripple that sustained sound leaves."""
    heard = (passage.times >= 0) & (passage.times * RATE < count - 1)
    position, strengths = passage.times[heard] * RATE, passage.strengths[heard]
    summed_form = rng.random() < 0.25  # it is not compressed, and it is sharper and noisier
    strengths = strengths ** (rng.uniform(1, 1.6) if summed_form else 1)
    typical = float(np.quantile(strengths, 0.8)) if strengths.any() else 1.0
    frame = position.astype(int)
    spikes = np.bincount(frame, strengths * (frame + 1 - position), count)
    spikes = spikes + np.bincount(frame + 1, strengths * (position - frame), count)
    lag = np.arange(-10, 31)
    width = log_uniform(rng, 0.5, 1.5) if summed_form else log_uniform(rng, 0.85, 2.7)
    tail = (lag > 0) * np.exp(-abs(lag) / log_uniform(rng, 2, 9)) * rng.uniform(0, 0.35)
    shape = np.maximum(np.exp(-0.5 * (lag / width) ** 2), tail)
    pulses = np.convolve(spikes, shape)[10 : 10 + count]
    ripple = rng.standard_normal(count + 2)
    if summed_form:
        ripple = 1.5 * np.maximum(0, ripple[2:] - ripple[1:-1] * rng.random())
    else:
        ripple = np.exp(0.25 * (ripple[2:] + ripple[1:-1] + ripple[:-2])) * 1.5
    strays = (rng.random(count) < log_uniform(rng, 0.001, 0.04)) * rng.exponential(2, count)
    return np.asarray(pulses / typical + noise * (ripple + np.convolve(strays, shape)[10:-30]))


def _passage(rng: np.random.Generator, seconds: float) -> tuple[Floats, list[Line]]:
    kind = rng.random()
    if kind < 0.47:
        passage, noise = _music(rng, seconds), log_uniform(rng, 0.01, 0.3)
    elif kind < 0.53:
        passage, noise = _heartbeats(rng, seconds), log_uniform(rng, 0.0003, 0.1)
    elif kind < 0.87:
        passage, noise = _clicks(rng, seconds), log_uniform(rng, 0.0003, 0.06)
    elif kind < 0.91:
        passage, noise = _cross_rhythm(rng, seconds), log_uniform(rng, 0.0005, 0.08)
    else:
        passage, noise = _no_pulse(rng, seconds), log_uniform(rng, 0.002, 0.5)
    return _render(rng, passage, int(seconds * RATE), noise), passage.lines


def draw(rng: np.random.Generator) -> Scene:
    """One or two passages, with swells, and perhaps silence around them."""
    parts: list[Floats] = []
    lines: list[Line] = []
    lengths = [log_uniform(rng, 10, 45)] if rng.random() < 0.85 else list(rng.uniform(10, 22, 2))
    for seconds in lengths:
        parts.append(np.zeros(int(RATE * rng.uniform(0, 3) * (rng.random() < 0.5))))
        start = sum(map(len, parts)) / RATE
        samples, own = _passage(rng, seconds)
        parts.append(samples * log_uniform(rng, 0.6, 1.6))
        lines += [Line(line.time + start, line.frequency, line.amplitude) for line in own]
    parts.append(np.zeros(int(RATE * rng.uniform(0, 4) * (rng.random() < 0.6))))
    onsets = np.concatenate(parts)
    swells = rng.normal(0, log_uniform(rng, 0.01, 0.3), rng.integers(2, 9))
    onsets *= np.exp(
        np.interp(np.linspace(0, 1, len(onsets)), np.linspace(0, 1, len(swells)), swells)
    )
    centred = (onsets - onsets.mean()).astype(np.float32)
    return Scene(centred, RATE, TIME_SCALE, LOWEST_BPM / 60, HIGHEST_BPM / 60, lines, relative=True)
