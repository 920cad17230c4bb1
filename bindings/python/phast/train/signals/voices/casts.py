"""Who performs in a scene. Each cast fills an empty stage, and keeps above `fmin` if it can."""

from dataclasses import replace

import numpy as np

from phast.train.signals.chance import Rng, gain, log_uniform, one_of, pick

from . import players, resynthesis, sampled, scores, textures
from .recordings import BASSES, GUITARS, PADS, PIANOS, STRINGS, STRUCK, WINDS
from .scores import Note, semitones
from .stage import TOP, Stage, rms
from .surroundings import colour, reverberate
from .textures import Harmony, Layer
from .vocal import utter

MIDDLE_C = semitones(261.6)
REAL_TALKERS, REAL_SINGERS = 0.8, 0.42  # their shares, where there are speakers
SOLOISTS = {"sampled": 36, "wind": 11, "bow": 8, "strike": 7, "synth": 14, "tone": 5, "bird": 5}
LEADS = {"sampled": 8, "wind": 1, "bow": 1, "synth": 1}
ENSEMBLE_PLAYERS = {"sampled": 62, "song": 9, "wind": 11, "bow": 8, "strike": 2, "synth": 8}


def _within(stage: Stage, notes: list[Note]) -> list[Note]:
    return [note for note in notes if note.start < stage.duration and note.end > -0.2]


def _sing(rng: Rng, stage: Stage, notes: list[Note]) -> None:
    if stage.speakers and rng.random() < REAL_SINGERS:
        resynthesis.sing(rng, stage, one_of(rng, stage.speakers), notes)
    elif rng.random() < 0.45:
        players.play(rng, stage, notes, "song", solo=True)
    else:
        utter(rng, stage, notes, sung=True)


def _song(rng: Rng, stage: Stage, key: Harmony, fmin: float) -> list[Note]:
    """Draw a tune as a singer has it: a little out of tune and time, with rests for breath."""
    low, high = pick(
        rng, {(95.0, 230.0): 4, (200.0, 480.0): 4.5, (450.0, 950.0): 0.9, (900.0, 2300.0): 0.6}
    )
    centre = semitones(max(log_uniform(rng, low, high), 1.3 * fmin))
    error, late = log_uniform(rng, 0.04, 0.4), rng.normal(0, 0.03)
    rest = rng.uniform(-1, 2 * stage.duration)
    resumed = rest + rng.uniform(0.3, 1.5)
    notes = textures.tune(rng, key, centre, log_uniform(rng, 0.18, 0.7))
    return [
        Note(n.start + late, n.end + late, n.pitch + rng.normal(0, error), rng.normal(0, 2.5))
        for n in _within(stage, notes)
        if not rest < n.start < resumed
    ]


def speaker(rng: Rng, stage: Stage, fmin: float) -> None:
    """One person speaks."""
    low, high = pick(rng, {(80.0, 150.0): 5, (160.0, 290.0): 5, (260.0, 480.0): 1})
    centre = semitones(max(log_uniform(rng, low, high), 1.2 * fmin))
    if stage.speakers and rng.random() < REAL_TALKERS:
        resynthesis.speak(rng, stage, one_of(rng, stage.speakers), centre)
    else:
        utter(rng, stage, scores.syllables(rng, stage.duration, centre), sung=False)


def singer(rng: Rng, stage: Stage, fmin: float) -> None:
    """One person sings."""
    key = textures.harmony(rng, stage.duration, log_uniform(rng, 0.12, 0.3))
    _sing(rng, stage, _song(rng, stage, key, fmin))


def _accompany(rng: Rng, stage: Stage, key: Harmony, song: list[Note]) -> None:
    """Add a band, of which one player may double the singer."""
    pad: Layer = lambda rng, key, centre: textures.chords(rng, key, centre, 1.5)  # noqa: E731
    keys = PIANOS if rng.random() < 0.5 else STRUCK
    roles = (  # the chance, the layer, its instruments, and its register about middle C
        (0.75, textures.bass, BASSES, (-29, -17)),
        (0.5, textures.chords, keys if rng.random() < 0.55 else GUITARS, (-8, 8)),
        (0.5, textures.figure, keys if rng.random() < 0.55 else GUITARS, (-8, 14)),
        (0.5, pad, PADS, (-6, 14)),
        (0.4, textures.tune, STRINGS | WINDS | GUITARS | keys, (-3, 22)),
    )
    for chance, layer, programs, register in roles:
        if rng.random() < chance:
            centre, part = MIDDLE_C + rng.uniform(*register), stage.blank()
            notes = layer(rng, key, centre)
            if layer is textures.tune and song and rng.random() < 0.3:
                octave = pick(rng, {0: 1, 12: 1})
                notes = [
                    replace(note, pitch=note.pitch + octave + rng.normal(0, 0.2)) for note in song
                ]
            notes = textures.perform(rng, notes, 0)
            if layer is textures.figure and rng.random() < 0.6:
                notes = textures.pedalled(key, notes)
            sampled.play(rng, part, _within(stage, notes), sampled.choose(rng, programs, centre))
            stage.mix(part, gain(rng.normal(0, 4)))
    if rng.random() < 0.55:
        kit = stage.blank()
        sampled.play_drums(rng, kit, key.pulse, key.times[0])
        stage.mix(kit, gain(rng.normal(-1, 4)))
    if rng.random() < 0.7:
        stage.samples = reverberate(rng, stage.samples, rng.uniform(-14, 2))


def band(rng: Rng, stage: Stage, fmin: float) -> None:
    """A band plays, and nobody sings."""
    key = textures.harmony(rng, stage.duration, log_uniform(rng, 0.12, 0.3))
    _accompany(rng, stage, key, [])
    if rng.random() < 0.6:  # an instrument takes the singer's part, and is as loud
        lead, family = stage.blank(), pick(rng, LEADS)
        _play(rng, lead, _song(rng, stage, key, fmin), family, solo=True)
        stage.mix(lead, rms(stage.samples) * gain(rng.uniform(-4, 8)))


def singer_with_band(rng: Rng, stage: Stage, fmin: float) -> None:
    """One person sings in a band's key, or now and then speaks over it."""
    key = textures.harmony(rng, stage.duration, log_uniform(rng, 0.12, 0.3))
    voice, backing, song = stage.blank(), stage.blank(), _song(rng, stage, key, fmin)
    if rng.random() < 0.1:
        speaker(rng, voice, fmin)
    else:
        _sing(rng, voice, song)
    if rng.random() < 0.3:
        voice.samples = reverberate(rng, voice.samples, rng.uniform(-20, -4))
    colour(rng, voice, TOP)
    _accompany(rng, backing, key, song)
    stage.mix(voice, 1)
    stage.mix(backing, gain(-pick(rng, {rng.uniform(-6, 4): 3, rng.uniform(4, 15): 1})))


def keyboard(rng: Rng, stage: Stage, _fmin: float) -> None:
    """Two hands play a piano, or sometimes a harp, a guitar or the like."""
    key = textures.harmony(rng, stage.duration, log_uniform(rng, 0.075, 0.35))
    upper: dict[Layer, float] = {
        textures.tune: 5,
        textures.run: 1,
        textures.repeats: 1.3,
        textures.chords: 2.5,
        textures.figure: 1.5,
    }
    middle: dict[Layer, float] = {textures.chords: 4, textures.figure: 3, textures.tune: 2}
    lower: dict[Layer, float] = {textures.bass: 5, textures.figure: 1.5, textures.tune: 1}
    shift, notes = rng.normal(0, 4), []
    # The chance, the layers, the register about middle C, the level, and the chance of doubling.
    for chance, layers, register, level, doubling in (
        (0.92, upper, pick(rng, {(5, 22): 5, (22, 38): 1}), 2, 0.3),
        (0.7, middle, (-8, 6), -4, 0),
        (0.75, lower, (-24, -8), -2, 0.35),
    ):
        if rng.random() < chance:
            layer = pick(rng, layers)
            line = layer(rng, key, MIDDLE_C + shift + rng.uniform(*register))
            if layer in {textures.tune, textures.bass} and rng.random() < doubling:
                line = textures.doubled(rng, key, line)
            notes += textures.perform(rng, line, level + rng.normal(0, 2.5))
    if rng.random() < 0.6:
        notes = textures.pedalled(key, notes)
    swell, tuning = rng.normal(0, 2), rng.normal(0, rng.uniform(0, 0.05), 128)
    notes = [
        replace(n, pitch=n.pitch + tuning[round(n.pitch) % 128], level=n.level + swell * n.start)
        for n in _within(stage, notes)
    ]
    programs = PIANOS if rng.random() < 0.8 else STRUCK | GUITARS
    sampled.play(rng, stage, notes, sampled.choose(rng, programs, MIDDLE_C))


def _play(rng: Rng, stage: Stage, notes: list[Note], family: str, *, solo: bool) -> None:
    if family == "sampled" and notes:
        programs = STRINGS | WINDS
        if rng.random() < (0.35 if solo else 0.1):
            programs = PIANOS | STRUCK | GUITARS | BASSES | PADS
        centre = float(np.mean([note.pitch for note in notes]))
        sampled.play(rng, stage, notes, sampled.choose(rng, programs, centre))
    elif family == "song" and rng.random() < 0.5:
        utter(rng, stage, notes, sung=True)
    elif notes:
        players.play(rng, stage, notes, family, solo=solo)


def _register(rng: Rng, family: str, fmin: float) -> float:
    """Return the pitch around which an instrument plays."""
    registers = {(32.0, 90.0): 2.5, (80.0, 1000.0): 7, (900.0, 3300.0): 1.5}
    low, high = {"bird": (900, 4000), "song": (100, 600)}.get(family) or pick(rng, registers)
    low = max(low, 1.3 * fmin)
    return semitones(log_uniform(rng, low, max(high, 1.5 * low)))


def soloist(rng: Rng, stage: Stage, fmin: float) -> None:
    """One instrument, bird or signal generator plays."""
    family = pick(rng, SOLOISTS)
    usual = log_uniform(rng, 0.08, 0.25) if family == "bird" else log_uniform(rng, 0.12, 1.5)
    notes = scores.melody(rng, stage.duration, _register(rng, family, fmin), usual)
    if family in {"sampled", "strike"} and rng.random() < 0.25:
        key = textures.harmony(rng, stage.duration, log_uniform(rng, 0.075, 0.3))
        layer: Layer = one_of(rng, (textures.repeats, textures.tune))
        notes = (
            _within(stage, textures.perform(rng, layer(rng, key, notes[0].pitch), 0))
            if notes
            else []
        )
    _play(rng, stage, notes, family, solo=True)


def laboratory(rng: Rng, stage: Stage, fmin: float) -> None:
    """A signal generator or a synthesiser plays, with another waveform for each note."""
    centre = semitones(log_uniform(rng, max(1.3 * fmin, 50), 600))
    for note in scores.melody(rng, stage.duration, centre, log_uniform(rng, 0.18, 0.9)):
        players.play(rng, stage, [note], pick(rng, {"tone": 3, "synth": 2}), solo=True)


def ensemble(rng: Rng, stage: Stage, fmin: float) -> None:
    """Two to five players hold chords, or go their own ways."""
    count = pick(rng, {2: 1.5, 3: 2.5, 4: 5, 5: 0.4})
    families = [pick(rng, ENSEMBLE_PLAYERS) for _ in range(count)]
    if rng.random() < 0.4:
        families = families[:1] * count
    if rng.random() < 0.72:
        lowest = log_uniform(rng, max(65, 1.3 * fmin), 400 if count == 2 else 220)
        parts = scores.chorale(rng, stage.duration, semitones(lowest), count)
    else:
        parts = [
            scores.melody(rng, stage.duration, _register(rng, f, fmin), log_uniform(rng, 0.25, 1))
            for f in families
        ]
    imbalance = pick(rng, {3: 3, 8: 1})
    for notes, family in zip(parts, families, strict=True):
        part = stage.blank()
        _play(rng, part, notes, family, solo=False)
        # A part that barely enters the scene must not be made as loud as the others overall.
        share = np.mean(abs(part.samples) > 0.1 * rms(part.samples))
        stage.mix(part, float(np.sqrt(share)) * gain(rng.uniform(-imbalance, imbalance)))


def nobody(_rng: Rng, _stage: Stage, _fmin: float) -> None:
    """Only the surroundings are heard."""
