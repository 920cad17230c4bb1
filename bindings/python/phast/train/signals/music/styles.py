"""The genres: who plays, what, and how fast. Instruments are General MIDI's programs, from 0."""

from dataclasses import dataclass, field

from . import grooves as g

PIANO, KEYS = (0, 0, 0, 1, 2, 3), (0, 1, 4, 4, 5, 7, 16, 17, 18, 11)
ACOUSTIC, CLEAN, DRIVEN = (24, 25, 25), (26, 27, 27, 28), (29, 30, 30, 27)
PLUCKED = (*ACOUSTIC, 46, 105, 6, 15, 104, 106, 107, 108, 12)
ORGANS, REEDS = (16, 17, 18, 19, 20), (21, 22, 23)
STRINGS, SOLO_STRINGS = (48, 48, 49, 49, 44, 50), (40, 40, 41, 42)
PADS = (48, 49, 50, 51, 52, 53, 54, 88, 89, 90, 91, 92, 94, 95, *ORGANS)
WINDS, BRASS = (68, 69, 70, 71, 72, 73, 73, 74, 75, 60), (56, 57, 59, 60, 61, 61, 62)
HORNS, SYNTHS = (56, 59, 57, 64, 65, 66, 66, 67, 71), (80, 81, 81, 82, 84, 85, 87, 90, 62, 63, 98)
UPRIGHT, ELECTRIC, SYNTH_BASS = (32,), (33, 33, 34, 35, 36), (38, 39, 87, -2, -2)
LOW_STRINGS = (42, 43, 43, 45, 48, 70)
# Not General MIDI's: a voice with words, a plain synthetic tone, and a line with no attacks.
VOICE, TONE, SLURRED = -1, -2, -3
SINGER = (VOICE,) * 7 + (53, 65)


@dataclass(frozen=True)
class Player:
    """One who may take part."""

    chance: float
    role: str  # bass, chords, walking, comping, voice (of a chorale), or a manner of melody
    programs: tuple[int, ...]
    figures: tuple[str, ...] = ()
    centre: int = 0  # the key to play around; the role's own if 0


@dataclass(frozen=True)
class Style:
    """A genre."""

    share: float
    tempi: tuple[float, float]
    idioms: tuple[str, ...]
    players: tuple[Player, ...]
    grooves: tuple[g.Groove, ...] = ()
    drummer: float = 0.95  # the chance that there is one
    metres: dict[int, float] = field(
        default_factory=lambda: {4: 88, 3: 5, 6: 2, 5: 2, 7: 2, 2: 0.5}
    )
    divisions: tuple[int, ...] = (2, 4)
    swing: float = 0.0  # the chance that eighths swing
    machine: float = 0.0  # the chance of a sequencer's timing and drums
    rubato: tuple[float, float] = (0.002, 0.012)
    pushed: float = 0.0  # the chance that sixteenths come early, as in Afro-Latin drumming


def _bass(programs: tuple[int, ...], *figures: str, chance: float = 0.95) -> Player:
    return Player(chance, "bass", programs, figures)


def _chords(chance: float, programs: tuple[int, ...], *figures: str) -> Player:
    return Player(chance, "chords", programs, figures)


SONG, PAD = Player(0.8, "song", SINGER), _chords(0.4, PADS, "held")
FOLK_METRES: dict[int, float] = {4: 62, 3: 24, 2: 3, 6: 6, 5: 2, 7: 3}
WRITTEN_METRES: dict[int, float] = {4: 50, 3: 33, 2: 9, 6: 5, 5: 2, 7: 1}
ORCHESTRA = STRINGS + SOLO_STRINGS + WINDS + (SLURRED,) * 4

STYLES = {
    "rock": Style(9, (80, 175), ("song", "song", "vamp", "blues"), (
        _bass(ELECTRIC, "eighths", "pop"), _chords(0.75, DRIVEN, "power", "strum", "riff"),
        _chords(0.6, ACOUSTIC + CLEAN + KEYS, "strum", "pulse", "picking", "held"), SONG,
        Player(0.3, "solo", DRIVEN)), (g.ROCK,), machine=0.1),
    "metal": Style(6, (85, 205), ("vamp", "vamp", "song"), (
        _bass(ELECTRIC, "eighths"), _chords(1, DRIVEN, "power", "riff"),
        _chords(0.4, DRIVEN, "power", "held"), Player(0.6, "song", (VOICE,)),
        Player(0.4, "solo", DRIVEN)), (g.METAL, g.METAL, g.ROCK)),
    "pop": Style(8, (80, 140), ("song",), (
        _bass(ELECTRIC + SYNTH_BASS, "pop", "funk", "eighths"), PAD, SONG,
        _chords(0.85, KEYS + ACOUSTIC + SYNTHS, "pulse", "strum", "picking", "funk"),
        Player(0.3, "song", SINGER + SYNTHS)), (g.ROCK, g.BALLAD, g.HIP_HOP, g.DISCO), 0.9,
        machine=0.7),
    "ballad": Style(6, (56, 95), ("song",), (
        _bass(ELECTRIC + UPRIGHT, "pop", "held", chance=0.75), PAD, SONG,
        _chords(1, PIANO + ACOUSTIC + (4, 5, 27), "pulse", "picking", "strum")), (g.BALLAD,), 0.6,
        machine=0.25, rubato=(0.003, 0.03)),
    "disco": Style(6, (100, 140), ("song", "vamp"), (
        _bass(ELECTRIC + SYNTH_BASS, "octaves", "funk"), PAD, SONG,
        _chords(0.85, CLEAN + KEYS + SYNTHS, "funk", "pulse", "off-beats", "picking"),
        Player(0.4, "song", STRINGS + BRASS + SYNTHS)), (g.DISCO,), 1, {4: 1}, (4,), machine=0.5),
    "funk": Style(4, (82, 125), ("vamp", "jazz"), (
        _bass(ELECTRIC, "funk"), _chords(0.9, CLEAN + KEYS, "funk"), _chords(0.4, BRASS, "funk"),
        Player(0.7, "song", SINGER + HORNS)), (g.FUNK,), divisions=(4,)),
    "hip hop": Style(7, (72, 118), ("vamp",), (
        _bass(SYNTH_BASS + ELECTRIC + UPRIGHT, "funk", "pop", chance=0.85),
        _chords(0.7, KEYS + PADS + PLUCKED, "held", "funk", "pulse", "picking"),
        Player(0.92, "rap", (VOICE,)), Player(0.3, "song", SYNTHS + BRASS + SINGER)),
        (g.HIP_HOP, g.HIP_HOP, g.FUNK), 1, {4: 1}, (4,), machine=0.95),
    "reggae": Style(5, (62, 104), ("song", "vamp"), (
        _bass(ELECTRIC, "reggae", chance=1), _chords(1, CLEAN + PIANO, "off-beats"), SONG,
        _chords(0.5, (*ORGANS[:3], 7), "off-beats"), Player(0.3, "song", (*BRASS, 28))),
        (g.REGGAE,), 1, {4: 1}, (4,), machine=0.2),
    "ska": Style(2, (120, 175), ("song",), (
        _bass(ELECTRIC, "pop", "two", "latin"), _chords(1, CLEAN + PIANO, "two and four"), SONG),
        (g.SKA,), 1, {4: 1}, (2,), 0.5),
    "country": Style(6, (85, 200), ("song",), (
        _bass(UPRIGHT + ELECTRIC, "two"), _chords(1, ACOUSTIC, "two and four", "strum"), SONG,
        _chords(0.4, (105, 27, 0, 25), "picking", "two and four"),
        Player(0.5, "song", (110, 40, 22, 27, SLURRED))),
        (g.COUNTRY,), 0.7, {4: 8, 3: 2}, (2,), 0.35),
    "two-step": Style(2.5, (85, 140), ("song",), (
        _bass((*UPRIGHT, 58), "root and fifth"), _chords(1, ACOUSTIC + PIANO + REEDS, "stride"),
        Player(0.6, "running", (105, 110, 25, 21, 71, 0)), Player(0.6, "song", SINGER)),
        (g.TWO_STEP,), 0.45, {4: 4, 2: 1}, (4,)),
    "shuffle": Style(5, (80, 175), ("blues", "blues", "song"), (
        _bass(ELECTRIC + UPRIGHT, "boogie"), _chords(0.9, CLEAN + DRIVEN + KEYS, "shuffle"),
        Player(0.6, "song", SINGER), Player(0.7, "solo", CLEAN + DRIVEN + (22, 66, 0))),
        (g.SHUFFLE,), 0.9, {4: 1}, (3,)),
    "slow blues": Style(2.5, (48, 82), ("blues", "song"), (
        _bass(ELECTRIC + UPRIGHT, "boogie", "held"), _chords(0.9, KEYS + CLEAN, "shuffle"), PAD,
        Player(0.6, "song", SINGER), Player(0.7, "solo", CLEAN + DRIVEN + (22,))),
        (g.TWELVE_EIGHT,), 0.9, {4: 1}, (3,)),
    "country blues": Style(3, (70, 160), ("blues", "vamp"), (
        _chords(1, ACOUSTIC + CLEAN + PIANO, "shuffle", "two and four"), SONG,
        _bass(ACOUSTIC, "boogie", "eighths", chance=0.5), Player(0.6, "solo", (*ACOUSTIC, 22))),
        (g.STOMP,), 0.4, {4: 1}, (3, 3, 2), rubato=(0.008, 0.035)),
    "swing": Style(8, (95, 250), ("jazz", "jazz", "blues"), (
        Player(0.95, "walking", UPRIGHT), Player(0.85, "comping", (*PIANO, 26, 11, 4, 16, 61)),
        _chords(0.2, (26, 25), "four"), Player(0.95, "solo", HORNS + PIANO + (26, 11, SLURRED))),
        (g.SWING,), 0.85, {4: 88, 3: 9, 5: 3}, (2,), 1),
    "jazz ballad": Style(3.5, (52, 115), ("jazz",), (
        _bass(UPRIGHT, "two", "held", chance=0.85), Player(0.7, "comping", (*PIANO, 26)),
        _chords(0.6, PIANO, "held", "two and four"),
        Player(1, "song", HORNS + PIANO + (VOICE, SLURRED))),
        (g.SWING,), 0.6, {4: 9, 3: 1}, (2, 3), 0.8, rubato=(0.005, 0.04)),
    "latin": Style(3.5, (85, 180), ("jazz", "song", "vamp"), (
        _bass(UPRIGHT + ELECTRIC, "latin"), _chords(1, PIANO + ACOUSTIC, "latin"),
        Player(0.9, "song", SINGER + HORNS + (73,))), (g.LATIN,), 0.85, {4: 1}),
    "percussion": Style(4, (85, 145), ("song", "vamp"), (
        _chords(0.55, PLUCKED + ACOUSTIC, "funk", "latin", "strum"), Player(0.4, "song", SINGER),
        _bass(UPRIGHT + ELECTRIC, "latin", "funk", chance=0.3)), (g.ENSEMBLE,), 1, {4: 1}, (4,),
        pushed=0.7),
    "drum circle": Style(16, (90, 150), ("vamp",), (Player(0.25, "song", SINGER),),
        (g.INTERLOCKING,) * 3 + (g.ENSEMBLE,), 1, {4: 1}, (4,), pushed=0.8),
    "folk": Style(4, (70, 170), ("song", "vamp"), (
        _chords(1, PLUCKED + ACOUSTIC * 2 + PIANO + REEDS, "strum", "picking"),
        _bass(UPRIGHT, "two", "held", chance=0.4), Player(0.6, "song", SINGER),
        Player(0.5, "written", WINDS + PLUCKED + REEDS + (110, SLURRED))),
        (g.HAND_DRUMS, g.STOMP), 0.35, FOLK_METRES, (2, 2, 4, 3), rubato=(0.004, 0.03)),
    "drone": Style(2, (70, 170), ("vamp",), (
        _chords(0.7, PLUCKED + PADS, "held", "picking"), Player(0.7, "song", SINGER),
        Player(0.7, "running", PLUCKED + WINDS + (110, 111, SLURRED))),
        (g.HAND_DRUMS,), 1, {4: 6, 3: 1, 5: 1, 6: 1, 7: 1.5}, (2, 4, 4, 3)),
    "dance": Style(3, (95, 200), ("classical", "song"), (
        _bass((*LOW_STRINGS, 0, 32, 58), "two"),
        _chords(1, PIANO + STRINGS + REEDS + (45, 24, 60), "two and four", "figures"),
        Player(1, "written", ORCHESTRA + PIANO + BRASS + (9, 11))),
        (g.MARCH,), 0.25, {3: 7, 4: 2, 2: 1}, (2,), rubato=(0.004, 0.05)),
    "piano": Style(6, (52, 165), ("classical",), (
        _chords(0.85, PIANO, "figures", "picking"), _bass(PIANO, "held", chance=0.7),
        Player(0.8, "written", PIANO), Player(0.3, "running", PIANO),
        Player(0.25, "slow", SOLO_STRINGS + WINDS + (VOICE, SLURRED))),
        (), 0, WRITTEN_METRES, (2, 4, 4, 3), rubato=(0.015, 0.1)),
    "orchestra": Style(6, (58, 170), ("classical",), (
        _bass(LOW_STRINGS, "held", "eighths", "two"), _chords(0.85, (*STRINGS, 45, 41), "figures"),
        _chords(0.5, WINDS + BRASS + STRINGS, "held"), Player(1, "written", ORCHESTRA),
        Player(0.35, "running", ORCHESTRA), _bass((47,), "held", chance=0.12)),
        (), 0, WRITTEN_METRES, (2, 4, 4, 3), rubato=(0.008, 0.055)),
    "baroque": Style(3, (62, 135), ("chorale", "classical"), (
        Player(0.6, "walking", (42, 6, 70, 0, 19), centre=48),
        Player(0.7, "written", (6, 0, 41, 19, 48), centre=57),
        Player(1, "running", (6, 0, 40, 48, 68, 73, 24, 19)), _chords(0.5, (6, 48), "figures")),
        (), 0, WRITTEN_METRES, (4, 4, 2, 3), rubato=(0.006, 0.03)),
    "legato": Style(5, (54, 125), ("chorale", "classical", "song"), (
        Player(1, "voice", (*LOW_STRINGS[:3], 19, 52, 70, SLURRED), centre=45),
        _chords(0.55, (*STRINGS, 19, 52, 71, 20, 60), "held"),
        Player(0.55, "voice", (*ORCHESTRA, 52, 19), centre=58),
        Player(0.4, "voice", (*ORCHESTRA, 52, 19), centre=65),
        Player(1, "slow", (*ORCHESTRA, VOICE, 52))),
        (), 0, WRITTEN_METRES, (2,), rubato=(0.01, 0.06)),
    "unaccompanied": Style(1.5, (65, 160), ("classical", "song"), (
        Player(1, "written", ORCHESTRA + PLUCKED + PIANO + (VOICE,) * 4),),
        (), 0, WRITTEN_METRES, (2, 4, 3), rubato=(0.005, 0.04)),
    "house": Style(1.5, (105, 150), ("vamp", "song"), (
        _chords(0.9, KEYS + SYNTHS + CLEAN + (TONE,), "off-beats", "off-beats", "funk"),
        _bass(SYNTH_BASS, "off-beats", "off-beats", "octaves", chance=0.55),
        Player(0.3, "song", SINGER + SYNTHS)), (g.HOUSE,), 1, {4: 1}, (4,), machine=0.95),
    "uneven eighths": Style(1, (220, 420), ("song", "vamp"), (
        _bass(ELECTRIC + UPRIGHT, "groups", chance=0.85),
        _chords(0.85, KEYS + PLUCKED + REEDS + DRIVEN, "groups"),
        Player(0.4, "slow", WINDS + REEDS + SINGER)),
        (g.UNEVEN,), 0.9, {7: 6, 5: 4, 9: 0.7, 11: 0.5}, (2,), machine=0.3),
    "drums alone": Style(1, (70, 170), ("vamp",), (),
        (g.ROCK, g.ROCK, g.ROCK, g.FUNK, g.HIP_HOP, g.DISCO, g.HAND_DRUMS, g.MARCH), 1,
        machine=0.5),
}  # fmt: skip
LOOPED = {"drums alone": 4.0, "house": 2.5, "uneven eighths": 3.0, "pop": 1.0}
