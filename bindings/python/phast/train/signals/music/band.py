"""Has a genre's players write their parts and perform them, with a human's timing and touch."""

from dataclasses import dataclass, replace

import numpy as np

from phast.train.scene import Floats
from phast.train.signals.chance import Rng, log_uniform, one_of, pick, smooth_noise

from . import drums, parts, styles, synthesis
from .form import Form, Pace, plan
from .harmony import harmonise
from .parts import Song, Stroke
from .sampler import (
    ATTACK,
    COARSE_TUNE,
    EXPRESSION,
    FINE_TUNE,
    RELEASE,
    VIBRATO,
    Note,
    Part,
    Sampler,
)
from .studio import Stem, amplifier
from .styles import STYLES, Player, Style

BOWED_OR_BLOWN = frozenset((*range(40, 45), *range(48, 55), *range(56, 80), 110, 111))
SLOW_TO_SPEAK = frozenset((*range(40, 45), *range(48, 55), *range(88, 96)))
RINGING = frozenset((0, 1, 2, 3, 4, 5, 11, 24, 25, 27, 46))
GUITARS = range(24, 32)


@dataclass(frozen=True)
class Take:
    """What holds for every player in one performance."""

    form: Form
    seconds: float
    swing: float  # where the second eighth falls in the beat
    sixteenths: float  # where the second sixteenth falls in the eighth
    jitter: float  # seconds
    tuning: float  # cents
    dynamics: Floats  # a level for each beat
    silent: tuple[float, float]  # beats between which the band breaks off

    def times(self, beats: Floats) -> Floats:
        """When these moments fall, with the swing, which leaves triplets alone."""
        within, half = beats % 1, self.swing
        late = (0, self.sixteenths * half, half, half + self.sixteenths * (1 - half), 1)
        swung = np.interp(within, np.linspace(0, 1, 5), late)
        return self.form.seconds(beats // 1 + np.where(abs(within * 4 % 1) < 1e-6, swung, within))


def _write(rng: Rng, song: Song, player: Player, program: int) -> list[Stroke]:
    shift = int(rng.integers(-4, 5))
    if player.role == "walking":
        return parts.walking_bass(rng, song, (player.centre or 39) + shift // 2)
    if player.role == "comping":
        return parts.comping(rng, song, 61 + shift)
    if player.role == "voice":
        return parts.inner_voice(rng, song, player.centre + shift, rng.uniform(0.03, 0.4))
    if player.role in {"bass", "chords"}:
        figure, bass = one_of(rng, player.figures), player.role == "bass"
        centre = 38 if bass else 45 if figure in {"power", "riff"} else 62
        return parts.accompaniment(rng, song, figure, centre + shift, bass)
    centre = one_of(rng, (55, 60, 67)) if program == styles.VOICE else one_of(rng, (64, 70, 76))
    centre = 52 if player.role == "rap" else player.centre or centre
    return parts.melody(rng, song, player.role, centre + shift)


def timed(
    rng: Rng, take: Take, strokes: list[Stroke], free: float, rests: float
) -> list[tuple[float, float, float, Stroke]]:
    """The start, end and level of each stroke that is heard. `free` scales the timing's errors."""
    beats = np.array([stroke.beat for stroke in strokes], float)
    starts = take.times(beats)
    ends = take.times(beats + [stroke.length for stroke in strokes])
    error = 0.7 * rng.normal(0, 1, len(beats)) + 0.6 * smooth_noise(rng, starts, 1.5)
    error = take.jitter * free * (error + rng.normal(0, 0.5))
    levels = np.array([stroke.level for stroke in strokes])
    levels *= rng.lognormal(0, 0.02 + 6 * take.jitter * rng.random(), len(beats))
    levels *= np.interp(beats, np.arange(len(take.dynamics)), take.dynamics)
    heard = (ends > 0) & (starts < take.seconds)
    if free <= 1:
        heard &= (beats <= take.silent[0]) | (beats >= take.silent[1])
    if rng.random() < rests:  # comes in late, or drops out
        entries = [bar.start for bar in take.form.bars if not bar.index % 4]
        heard &= (beats < one_of(rng, entries)) ^ (rng.random() < 0.65)
    rows = zip(starts + error, ends + error, levels, strokes, heard, strict=True)
    return [(start, end, level, stroke) for start, end, level, stroke, kept in rows if kept]


def _notes(
    rng: Rng, song: Song, take: Take, player: Player, program: int, rests: float
) -> list[Note]:
    if not (strokes := _write(rng, song, player, program)):
        return []
    leading = player.role in {"song", "solo", "rap", "slow"}
    legato = program in {styles.VOICE, styles.SLURRED} or player.role in {"voice", "slow"}
    smooth = legato or player.figures == ("held",) or rng.random() < 0.55
    hold = rng.uniform(0.95, 1.04) if smooth else rng.uniform(0.45, 0.95)
    short = "off-beats" in player.figures
    pedal = player.role == "chords" and program in RINGING and not short and rng.random() < 0.35
    spread = log_uniform(rng, 0.002, 0.014) if program in GUITARS else take.jitter / 4
    early = rng.uniform(0, 0.04) * (program in SLOW_TO_SPEAK)
    force, octave = rng.uniform(85, 125), program >= 0 and rng.random() < 0.1
    notes = []
    for start, end, level, stroke in timed(
        rng, take, strokes, 1 + leading * rng.uniform(0.1, 1.5), rests
    ):
        stop = start + (min(0.12, end - start) if short else hold * (end - start))
        if pedal:
            lift = min(song.harmony.next_change(stroke.beat), stroke.beat + 3)
            stop = max(stop, float(take.form.seconds(np.array(lift))))
        keys = list(stroke.keys[::-1] if stroke.beat % 1 else stroke.keys)
        keys += [keys[0] + 12] * (octave and len(keys) == 1)
        for n, key in enumerate(keys):
            at = start - early + spread * (n - len(keys) / 2 + 0.5)
            notes.append(
                Note(at, stop - early, min(max(key, 24), 100), int(min(127, 15 + force * level)))
            )
    return notes


def sampled(rng: Rng, sampler: Sampler, take: Take, program: int, notes: list[Note]) -> Floats:
    """The sound of these notes on an instrument that is a little like this program."""
    # Playing other keys and tuning them back moves the formants, which makes a new instrument.
    shift = int(rng.integers(-4, 5))
    part = Part(program, [n._replace(key=n.key + shift) for n in notes], font=int(rng.integers(8)))
    part.generators = {COARSE_TUNE: -shift, FINE_TUNE: take.tuning + rng.normal(0, 4)}
    part.generators[RELEASE] = rng.normal(-300, 400)
    if program in BOWED_OR_BLOWN:
        part.generators[VIBRATO] = rng.uniform(0, 35) * (rng.random() < 0.6)
        part.generators[ATTACK] = rng.uniform(0, 3000) * (rng.random() < 0.4)
        time = np.arange(0, take.seconds, 0.08)
        swell = 100 + rng.uniform(3, 16) * smooth_noise(rng, time, rng.uniform(0.4, 2))
        values = np.clip(swell, 40, 127)
        part.controls = [(t, EXPRESSION, int(v)) for t, v in zip(time, values, strict=True)]
    if len(notes) < 6 * take.seconds and program in range(22, 32) and rng.random() < 0.4:
        for note in notes:  # some notes are bent up to their pitch
            depth = one_of(rng, (0, 0, 0, 1, 2))
            part.bends += [(note.start + 0.025 * n, depth * (n / 4 - 1)) for n in range(5)]
    samples = sampler.play(part, take.seconds)
    return amplifier(rng, samples) if program in styles.DRIVEN and rng.random() < 0.5 else samples


def _perform(
    rng: Rng, sampler: Sampler, song: Song, take: Take, player: Player, rests: float
) -> list[Stem]:
    program = one_of(rng, player.programs)
    if rng.random() < 0.07 and player.role not in {"bass", "walking", "rap"}:
        program = int(rng.integers(112))
    if not (notes := _notes(rng, song, take, player, program, rests)):
        return []
    if program == styles.TONE:
        samples = synthesis.tones(rng, notes, take.seconds)
    elif program < 0:
        manner = "slurred" if program == styles.SLURRED else "sung"
        samples = synthesis.voice(
            rng, notes, take.seconds, "spoken" if player.role == "rap" else manner
        )
    else:
        samples = sampled(rng, sampler, take, program, notes)
    backing = player.role in {"chords", "comping", "voice"}
    low = player.role in {"bass", "walking"}
    return [Stem(samples, -4 if backing else 0, dry=low, dulled=True)]


def _style(rng: Rng, looped: bool) -> Style:
    shares = {name: style.share for name, style in STYLES.items()}
    style = STYLES[pick(rng, styles.LOOPED if looped and rng.random() < 0.75 else shares)]
    if looped:
        plain = (styles.TONE,) * one_of(rng, (0, 1, 1))
        players = [replace(p, programs=plain or p.programs) for p in style.players]
        players = [p for p in players if p.role in {"bass", "chords"} or rng.random() < 0.4]
        return replace(style, players=tuple(players or style.players), machine=0.85)
    if rng.random() < 0.15:  # a guest from another genre
        guests = one_of(rng, [other.players for other in STYLES.values() if other.players])
        style = replace(style, players=(*style.players[:3], one_of(rng, guests)))
    return style


def _take(
    rng: Rng, style: Style, machine: bool, span: tuple[float, float], seconds: float
) -> tuple[Song, Take]:
    bpm = style.tempi[0] * (style.tempi[1] / style.tempi[0]) ** rng.beta(1.6, 1.6)
    rubato = 0 if machine else log_uniform(rng, *style.rubato)
    drift = 0 if machine else log_uniform(rng, 0.003, 0.025)
    metres = style.metres
    if 6 in metres and rng.random() < 0.04:  # six eighths, each of them counted
        bpm, metres = rng.uniform(120, 215), {6: 3, 4: 0.3}
    elif bpm < 110:
        metres = {metre: share for metre, share in metres.items() if metre != 6}
    form = plan(rng, Pace(bpm, metres, rubato, drift, 0.05), *span)
    division = one_of(rng, [d for d in style.divisions if d * bpm < 640] or [2])
    swing = 2 / 3 if division == 3 else 0.5
    if division == 2 and rng.random() < style.swing:  # the faster, the straighter
        swing = float(np.clip(0.76 - bpm / 1400 + rng.normal(0, 0.03), 0.56, 0.75))
    lilting = swing == 0.5 and bpm < 115 and style.drummer > 0 and rng.random() < 0.3
    song = Song(
        form.bars, harmonise(rng, one_of(rng, style.idioms), form.bars), bpm, division, swing
    )
    depth = 0.02 if machine else rng.uniform(0.02, 0.08 if style.drummer else 0.22)
    beats = np.arange(float(len(form.times)))
    dynamics = np.exp(depth * (smooth_noise(rng, beats, rng.uniform(4, 16)) - 1))
    bar = one_of(rng, [bar for bar in form.bars if not bar.left] or form.bars)
    silent = (bar.start, bar.start + bar.beats * (rng.random() < 0.12))
    jitter = 0.001 if machine else log_uniform(rng, 0.004, 0.014) + 0.1 * rubato
    sixteenths = rng.uniform(0.53, 0.67) if lilting else 0.5
    if rng.random() < style.pushed:
        swing, sixteenths = rng.uniform(0.45, 0.5), rng.uniform(0.45, 0.52)
    return song, Take(form, seconds, swing, sixteenths, jitter, rng.normal(0, 18), dynamics, silent)


def play(
    rng: Rng, sampler: Sampler, span: tuple[float, float], seconds: float, looped: bool
) -> tuple[Form, list[Stem]]:
    """A piece of any genre that runs over this span, and `seconds` of each player's sound.

    One that is `looped` is a sequencer's sketch: mostly a few plain sounds, exactly in time.
    """
    style = _style(rng, looped)
    machine = rng.random() < style.machine
    song, take = _take(rng, style, machine, span, seconds)
    players = [player for player in style.players if rng.random() < player.chance]
    stems = []
    for number, player in enumerate(players or style.players[:1]):
        rests = 0.2 if number and len(players) > 2 else 0
        stems += _perform(rng, sampler, song, take, player, rests)
    if style.grooves and (not stems or rng.random() < style.drummer):
        groove = one_of(rng, style.grooves)
        if strokes := parts.drums(rng, song, groove, looped and rng.random() < 0.7):
            heard = timed(rng, take, strokes, 0.7, 0.15 * (len(stems) > 1))
            hits = [(start, stroke.drum, level) for start, _, level, stroke in heard]
            quiet = style.swing > 0.7 or style.drummer < 0.8
            samples = drums.play(rng, sampler, hits, seconds, machine)
            stems.append(Stem(samples, -9 if quiet else 2 if machine else -1))
    return take.form, stems
