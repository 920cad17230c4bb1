"""Music with known beats, composed from a seed and played by FluidSynth."""

import struct
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import soundfile

RATE = 22050
SECONDS = 30
LEAD_IN = 0.5
SOUND_FONT = "/usr/share/sounds/sf2/default-GM.sf2"
BASS, CHORDS, TUNE, DRUMS = 0, 1, 2, 9
KICK, RIM, SNARE, HAT, PEDAL, OPEN_HAT, RIDE, SHAKER = 36, 37, 38, 42, 44, 46, 51, 70
MAJOR = (0, 2, 4, 5, 7, 9, 11)


@dataclass
class Score:
    """Notes as (beat, beats held, channel, key, velocity), over a chord a bar."""

    rng: np.random.Generator
    metre: int
    bars: int
    swing: float = 0.5
    notes: list = field(default_factory=list)
    programs: dict = field(default_factory=dict)

    def __post_init__(self):
        self.tonic = int(self.rng.integers(-5, 6))
        loop = [0, *self.rng.choice([1, 2, 3, 3, 4, 4, 5], 7)]
        held = self.rng.choice([1, 1, 2])
        self.roots = [loop[bar // held % 8] for bar in range(self.bars)]

    def voices(self, bass, chords, tune):
        choices = {BASS: bass, CHORDS: chords, TUNE: tune}
        self.programs = {channel: int(self.rng.choice(c)) for channel, c in choices.items()}

    def key(self, degree, octave):
        return 12 * (octave + degree // 7) + MAJOR[degree % 7] + self.tonic

    def add(self, bar, beat, held, channel, key, velocity):
        start = bar * self.metre + np.floor(beat)
        start += np.interp(beat % 1, (0, 0.5, 1), (0, self.swing, 1))
        self.notes.append((start, held, channel, key, velocity))

    def drum(self, key, beats, velocity):
        for bar in range(self.bars):
            for beat in beats:
                self.add(bar, beat, 0.1, DRUMS, key, velocity)

    def bass(self, beats, held, steps=(0,), velocity=95):
        for bar, root in enumerate(self.roots):
            for i, beat in enumerate(beats):
                key = self.key(root + steps[i % len(steps)], 3)
                self.add(bar, beat, held, BASS, key, velocity)

    def chords(self, beats, held, velocity=65):
        for bar, root in enumerate(self.roots):
            for beat in beats:
                for step in (0, 2, 4):
                    self.add(bar, beat, held, CHORDS, self.key((root + step) % 7, 5), velocity)

    def arpeggio(self, step, velocity=65):
        shape = [0, *self.rng.choice([2, 4, 7, 9], 15)]
        for bar, root in enumerate(self.roots):
            for i, beat in enumerate(self.every(step)):
                self.add(bar, beat, 2 * step, CHORDS, self.key(root + shape[i], 4), velocity)

    def tune(self, off_beat, legato, velocity=80):
        grid, degree = self.every(0.5), 4
        for bar, root in enumerate(self.roots):
            beats = grid[self.rng.random(len(grid)) < np.where(grid % 1, off_beat, 0.7)]
            for beat, end in zip(beats, [*beats[1:], self.metre], strict=False):
                step = int(np.clip(degree + self.rng.integers(-2, 3), 0, 10))
                degree = step if beat else root + int(self.rng.choice([0, 2, 4]))
                self.add(bar, beat, (end - beat) * legato, TUNE, self.key(degree, 5), velocity)

    def every(self, step, first=0.0):
        return np.arange(first, self.metre - 1e-6, step)

    def some(self, step, chance):
        grid = self.every(step, step)
        return grid[self.rng.random(len(grid)) < chance]


def rock(score):
    score.voices((33, 34, 38), (27, 29, 4, 0), (30, 65, 80))
    score.drum(KICK, [0, 2, *score.some(0.5, 0.15)], 105)
    score.drum(SNARE, score.every(2, 1), 105)
    score.drum(HAT, score.every(score.rng.choice([0.5, 0.5, 0.25])), 80)
    score.bass(score.every(0.5), 0.45)
    score.chords(score.every(score.rng.choice([0.5, 1, 2])), 0.5)
    score.tune(0.4, 0.9)


def swing(score):
    score.swing = score.rng.uniform(0.6, 0.69)
    score.voices((32,), (0, 26), (11, 56, 66))
    score.drum(RIDE, [*score.every(1), *score.every(2, 1.5)], 75)
    score.drum(PEDAL, score.every(2, 1), 80)
    score.bass(score.every(1), 0.9, (0, 2, 4, 5))
    score.chords([score.rng.choice([0, 0.5]), score.rng.choice([1.5, 2.5])], 0.5)
    score.tune(0.7, 0.8)


def syncopated(score):
    score.voices((33, 36, 39), (4, 7, 28), (61, 65, 73))
    kicks = [0, *score.some(0.25, 0.2)]
    score.drum(KICK, kicks, 105)
    score.drum(*((SNARE, [1, 3]) if score.rng.random() < 0.5 else (RIM, [0, 1.5, 3])), 100)
    score.drum(SHAKER, score.every(0.25), 60)
    score.drum(OPEN_HAT, score.every(1, 0.5), 65)
    score.bass(kicks, 0.4, (0, 0, 4, 7))
    score.chords(score.every(0.75, score.rng.choice([0, 0.5])), 0.25, 75)
    score.tune(0.8, 0.7)


def waltz(score):
    score.voices((0, 32, 45), (0, 21, 24, 45), (0, 40, 71, 73))
    score.bass([0], 1, velocity=85)
    score.chords([1, 2], 0.6)
    score.tune(0.25, 1)


def legato(score):
    score.voices((42, 43, 70), (48, 19, 71), (40, 68, 73))
    step = 2 if score.metre == 4 else score.metre
    score.bass(score.every(step), step, (0, 4), 75)
    score.chords([0], score.metre, 55)
    score.tune(0.15, 1.02)


def arpeggios(score):
    score.voices((0, 32), (0, 24, 25, 46), (0, 42, 73))
    score.bass([0], score.metre, velocity=70)
    score.arpeggio(0.5)
    score.tune(0.15, 1)


def odd(score):
    score.voices((32, 33), (0, 4), (65, 73))
    second = score.metre - 2 if score.metre == 5 else score.metre - 3
    score.drum(KICK, [0, second], 100)
    score.drum(SNARE, [2, score.metre - 1], 90)
    score.drum(HAT, score.every(1), 85)
    score.bass([0, second], 1.5, (0, 4))
    score.chords(score.every(1), 0.6)
    score.tune(0.2, 0.9)


# Each style's range of tempi, its metres, and how far its tempo wanders.
STYLES = {
    rock: ((80, 160), (4,), 0.005),
    swing: ((100, 190), (4,), 0.01),
    syncopated: ((85, 130), (4,), 0.005),
    waltz: ((90, 190), (3,), 0.04),
    legato: ((66, 120), (3, 4), 0.04),
    arpeggios: ((66, 130), (3, 4), 0.05),
    odd: ((110, 190), (5, 7), 0.01),
}


def midi(events, programs):
    """A MIDI file of (seconds, message) pairs, at a tick a millisecond."""
    setup = [(0, (0xC0 | channel, program)) for channel, program in programs.items()]
    track, now = bytearray(), 0
    for seconds, message in setup + sorted(events):
        ticks = round(seconds * 1000) - now
        now += ticks
        track += bytes((0x80 | ticks >> 7, ticks & 0x7F, *message))
    track += b"\x00\xff\x2f\x00"
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track


def play(score, beat_times, sound_font):
    events = []
    for start, held, channel, key, velocity in score.notes:
        on, off = np.interp((start, start + held), np.arange(len(beat_times)), beat_times)
        on += score.rng.normal(0, 0.007)
        loudness = int(np.clip(velocity + score.rng.normal(0, 7), 1, 127))
        events.append((on, (0x90 | channel, int(key), loudness)))
        events.append((max(off - 0.02, on + 0.03), (0x80 | channel, int(key), 0)))
    with tempfile.TemporaryDirectory() as folder:
        source, sound = Path(folder, "piece.mid"), Path(folder, "piece.wav")
        source.write_bytes(midi(events, score.programs))
        flags = ["-niq", "-r", str(RATE), "-o", "synth.dynamic-sample-loading=1", "-F", sound]
        subprocess.run(["fluidsynth", *flags, sound_font, source], check=True, timeout=120)
        return soundfile.read(sound, SECONDS * RATE, dtype="float32")[0].mean(axis=1)


def compose(style, seed, sound_font=SOUND_FONT):
    """Samples at RATE, and a row (seconds, place in the bar) for each beat."""
    rng = np.random.default_rng([seed, list(STYLES).index(style)])
    tempi, metres, wander = STYLES[style]
    bpm, metre = np.exp(rng.uniform(*np.log(tempi))), int(rng.choice(metres))
    score = Score(rng, metre, int(1.1 * SECONDS * bpm / 60 / metre) + 1)
    style(score)
    beats = np.arange(score.bars * metre + 1)
    sway = np.sin(beats * rng.uniform(0.15, 0.4) + rng.uniform(0, 7))
    periods = 60 / bpm * (1 + wander * (sway + rng.normal(0, 0.3, len(beats))))
    times = LEAD_IN + np.cumsum(periods) - periods[0]
    truth = np.column_stack((times, beats % metre + 1))
    return play(score, times, sound_font), truth[times < SECONDS]
