"""What drummers, bassists and accompanists play in each genre, in the notation of `tablature`.

A drum's line opens with its letter in `drums.KEYS`, and `+` joins lines that go together. A groove
is a tuple of layers, from each of which one choice is taken.
"""

Groove = tuple[tuple[str, ...], ...]

EIGHTHS = ("h xo xo xo xo", "h xx xx xx xx", "h Xo Xo Xo X. + o .. .. .. .x", "d xo xo xo xo")
QUARTERS = ("h x x x x", "o x x x x", "d x x x x")
SIXTEENTHS = ("h xoxo xoxo xoxo xoxo", "h Xooo Xooo Xooo Xooo", "h x?x? x?x? x?x? x?x?")
BACKBEAT = ("s . X . X", "s . X . X", "s .... X..? .?.. X..,", "s ..., X.., .,.. X.,,")
SOFT_BACKBEAT = ("r . x . x", "s . x . x", "t . x . x", "r . . . x", "c . x . x", "b . X . X")
ROCK_KICKS = (
    "k X. .. X. ..", "k X. .. Xx ..", "k X. .x X. ..", "k X. .x .x ..", "k X. .? x? .?",
    "k X. .? X? .. | X? .x .x .?", "k X x X x", "k X... ..?? x.?. .??.", "k Xx .. Xx .?",
)  # fmt: skip
FUNK_KICKS = (
    "k X..? ..?. ?.x. .?.?", "k X.x. .... ..x? .?..", "k X..x ..x. ..?. .?..",
    "k X... ...x ?.x. ...? | X.?. ...? .?x. ..?.", "k X..? ...? x.?. ..??", "k X... ..x. x..? ....",
)  # fmt: skip
PERCUSSION = (
    "m xoxo xoxo xoxo xoxo", "m ox ox ox ox", "t xoXo xoXo xoXo xoXo", "t . X . X", "t xo Xo xo Xo",
    "g ..?? x.?. ..?? ?... + G .... ..?? .... ..xx", "w x x x x", "c . x . x", "c .. xx .. x.",
    "g ?..? ?.?. .?.? ??.? + G ?... ..?. ?... ..?.",
)  # fmt: skip

ROCK: Groove = (ROCK_KICKS, BACKBEAT, EIGHTHS * 3 + QUARTERS + SIXTEENTHS[:1])
BALLAD: Groove = (ROCK_KICKS[:6] + FUNK_KICKS[4:], SOFT_BACKBEAT + BACKBEAT, EIGHTHS + SIXTEENTHS)
METAL: Groove = (
    (*ROCK_KICKS, "k xxxx xxxx xxxx xxxx", "k x.xx x.xx x.xx x.xx", "k xx xx xx xx", "k x x x x"),
    (*BACKBEAT[:2] * 4, "s . . X .", "s .X .X .X .X", "s X X X X"),
    (*QUARTERS * 2, *EIGHTHS, "y x x x x", "o xx xx xx xx", "y x . x ."),
)
DISCO: Groove = (
    ("k X X X X",) * 5 + ("k X... X..? X... X.?.", "k X. .? X. .?"),
    (*BACKBEAT[:2], "c . X . X", "s . X . X + c . x . x", "s . . . ."),
    ("o .x .x .x .x + h x. x. x. x.", "h xo.o xo.o xo.o xo.o + o .x .x .x .x", "h .X .X .X .X",
     "h x.xx x.xx x.xx x.xx", "h oX oX oX oX", *SIXTEENTHS, *EIGHTHS[:3]),
)  # fmt: skip
FUNK: Groove = (
    FUNK_KICKS,
    (*BACKBEAT, "s .,.. X.,? .?., X.,?", "s .... X..x .x.. ..X.", "s ...x ..X. .,.. X..,"),
    SIXTEENTHS + EIGHTHS[:3],
)
HIP_HOP: Groove = (
    FUNK_KICKS,
    (*BACKBEAT[:3], "c . X . X", "s . X . X + c . x . x", "r . X . X"),
    (*EIGHTHS[:3] * 2, *SIXTEENTHS, "h xx xxxx xx xxxxxx", "m xo xo xo xo", "h . . . ."),
)
REGGAE: Groove = (  # counted slowly: the skank is on the off-beats
    ("k . X . X + r . X . X", "k . X . X + r ..?. X..? ..?. X.?.", "k X . X . + s . X . X",
     "k xx xx xx xx + r . X . X", "k X x X x + s .... X... ...? X.?.", "k X. .? X. .. + s . X . X"),
    ("h oX oX oX oX", "h xoXo xoXo xoXo xoXo", "h x.Xo x.Xo x.Xo x.Xo", "h xx xx xx xx"),
)  # fmt: skip
SKA: Groove = (  # counted quickly: the skank is on two and four
    ("k . . X . + r . . X .", "k x . X . + r .. .? X. .?", "k X . . . + s . . X ."),
    ("h x. Xo x. Xo", "h xo xo xo xo", "h x X x X"),
)
COUNTRY: Groove = (
    ("k X . X .", "k X. .. X. .?", "k X. .x X. .."),
    (*SOFT_BACKBEAT, "s oo Xo oo Xo", "b oo Xo oo Xo", "s . X . X"),
    (*EIGHTHS[:2], "p . x . x", "h x x x x", "h . . . ."),
)
TWO_STEP: Groove = (("k X x X x",), ("s .x .x .x .x", "b ooXo ooXo ooXo ooXo", "r .x .x .x .x"))
SHUFFLE: Groove = (
    ("k X . X .", "k x x x x", "k X.. ..x X.. ..?", "k X.. ..? X.? ..."),
    ("s . X . X", "s ..o X.o ..o X.o", "s .,. X.. .,. X.,", "r . x . x"),
    ("h x.o x.o x.o x.o", "d x.o x.o x.o x.o", "d x.. x.o x.. x.o + p . x . x", "h x x x x"),
)
TWELVE_EIGHT: Groove = (*SHUFFLE[:2], ("h xoo xoo xoo xoo", "d xoo xoo xoo xoo", "d x xxx x xxx"))
SWING: Groove = (
    ("d x. Xo x. Xo", "d x. Xo x. Xo", "d x? X? x? Xo", "d x x x x", "b x. Xo x. Xo",
     "B x x x x + b .. x, .. xo", "o x . x . + h .. xo .. xo"),
    ("p . x . x", "p . x . x", "p . o . o", "p . . . ."),
    ("s ., ,, ., ,, + k ,. ., .. .,", "s ., ., ., ., + k o o o o", "r . . . x", "s .. ., .. .,"),
)  # fmt: skip
LATIN: Groove = (
    ("k X. .x X. .x + r x. .x .. x. | .. x. .x ..", "k x..o X..o x..o X..o + r x.x. .x.x .x.x ..x.",
     "k .. .x .. x. + w x. .x .. x. | .. x. x. ..", "k X x X x + s ...x ..x. ...x ..x.",
     "k X..x ..x. X..x ..x. + r ..x. .x.. ..x. .x..", "G .. .. .. xx + g oo Xo oo .. + w x x x x"),
    ("h xo xo xo xo", "m xoox xoox xoox xoox", "d x. xx .x .x | x. x. xx .x", "m xo xo xo xo"),
)  # fmt: skip
HAND_DRUMS: Groove = (
    ("G X... ..?. x.?. ...?", "G X..x ..x. ..?. ....", "G Xx .. x. ..", "L X. .? x. ?."),
    ("g ..?? x.?? .??. x.??", "g .x .x .. x?", "g .o?o x?o? ?ox? xo??", "c . x . x"),
    ("m xo xo xo xo", "w x..x ..x. ..x. x...", "t x x x x", "m . . . ."),
)
ENSEMBLE: Groove = (  # the high instruments keep time, and the low drums play around it
    ("L ...? ..?x ?..? .x?. | ?..x .?.? ...x ?x??", "L .... x... ...x .?x? | ...x .... x.?x .x.x",
     "G ..?x ..x. .?.x ..?? | .x.x ...x ..x. ?...", "k o... X..? o... X.?x",
     "L ..x. ...x ..?. .x.?", "M .?.? ?.?x .?.x ?.x? + L .... x... .... x..?"),
    ("m Xoox Xoox Xoox Xoox", "t Xoox Xoox Xoox Xoox", "s Xoox Xooo Xoox Xoox",
     "b Xoxo Xoox Xoxo Xoox", "t Xoxo Xoxo Xoxo Xoxo + m xoxx xoxx xoxx xoxx",
     "s Xooo Xoo? Xooo Xo?? + m xoox xoox xoox xoox"),
    ("r x.x. .x.x .x.x ..x.", "w x.x. x..x .x.x .x..", "g x?.x x?.x x?.x x?.?", "c x x x x",
     "r . . . ."),
)  # fmt: skip
INTERLOCKING: Groove = (  # a damped stroke marks the beat, and all that rings lies off it
    ("D X x x X + L ...x .... ..?x .x..", "D x X x X + L ...x .x.? .?.x .x??",
     "D X x X x + G ..?x ..?. .?.x ..?x", "D X . X . + L .... x..? .... x.?x",
     "D X x x X + M .?.x ..x. .?.x .?x? | .x.x .?.? ...x .x..",
     "D x x x x + L ..x. ..?x ..x. ..xx", "D X . . ? + L .x?x .x?x ?x.x .x??",
     "D X ? ? X + L ...x .x?x ?x?x .x.. | .x?x .??x .x?x .?x?",
     "D x ? x ? + L .??x .??? .??x .??? | .??? .x?? .??x .???"),
    ("g .Xxx .Xxx .Xxx .Xxx", "g .Xoo .Xoo .Xoo .Xoo", "g ..xx ..xx ..xx ..xx",
     "g .x.x .x.x .x.x .x.x", "g oXoo oXoo oXoo oXoo", "H .Xxx .Xxx .Xxx .Xxx",
     "g ooXo ooXo ooXo ooXo", "s ,Xox ,Xox ,Xox ,Xox"),
    ("r x..x ..x. ..x. x...", "w x..x ...x ..x. x...", "r x.?x .?x. ?.x. x.?.",
     "G x..x .?x. ..xx .??.", "r . . . ."),
)  # fmt: skip
MARCH: Groove = (
    ("k X . x .", "k X x X x"),
    ("s x.oo x.x. x.oo x.??", "s .x .x .x .x", "s . x . x"),
)
STOMP: Groove = (("k x x x x", "k x . x .", "c . x . x", "r x x x x", "p . x . x"),)
HOUSE: Groove = (
    ("k X X X X",),
    ("s . . . .", "s . . . .", "c . x . x", "s . x . x"),
    ("h .x .x .x .x", "o .x .x .x .x", "h .X .X .X .X", "h ooXo ooXo ooXo ooXo", "h . . . ."),
)
UNEVEN: Groove = (  # each pair of beats opens one group of two or three eighths
    ("k X . . . x . + s . . X . . .", "k X . . . . . + s . . X . X .",
     "k X . x . . . + s . . . . X .", "k X . . . o ? + s . . X . . .",
     "k X ? . . x . + s . . X . . ?", "k X . o . o .",
     "G X . . . x . + g . o x ? . o", "L X . . . . . + r . ? x . x ?"),
    ("h x x x x x x", "h x x x x x x", "h x o x o x o", "d x o x o x o", "m x o x o x o"),
)  # fmt: skip
IN_THREE: Groove = (
    ("k X . .", "k X. .. .?", "k X. .? ?."),
    ("s . x x", "b . x x", "r . . x", "s . . X", "p . x x", "s .. x? x?", "s . X ."),
    ("d x. xo x.", "h xo xo xo", "h x x x", "d x x x", "h . . ."),
)
IN_SIX: Groove = (
    ("k X . . . . ?", "k X . ? . . .", "k X. .. .? .. .. ?."),
    ("s . . . X . .", "r . . . X . .", "s .. .. ., X. ., ,."),
    ("h x o o x o o", "d x. oo o. x. o? o.", "h X x x X x x"),
)

BASS: dict[str | int, tuple[str, ...]] = {
    "eighths": ("11 11 11 11", "11 11 11 1a", "11 11 1r rr", "1- 11 -1 11", "1 1 1 1"),
    "pop": (
        "1- -1 1- --", "1- -1 1- -a", "1 - - -", "1 - 5 -", "1- -1 -- 1-", "1- .1 5- .?",
        "1--1 --1- 1--? --r-", "1- .. 11 .?", "1 - 1 a",
    ),
    "two": ("1 . 5 .", "1 - 5 -", "1 . 5 . | 1 . 5 a", "1- -. 5- .5", "1 - 3 5"),
    "root and fifth": ("1. 5. 1. 5.", "1- 5- 1- 5a"),
    "octaves": (
        "18 18 18 18", "1.88 1.88 1.88 1.88", ".1 .1 .1 .1", "1. 1. 1. 1r", ".111 .111 .111 .111",
    ),
    "funk": (
        "1-.? ..r. ?.r. .rr?", "1..1 ..r. .?r- .r.?", "1-.. ..?r r.r. ...? | 1.?. .r.r ..r- r.a.",
        "1--- ...1 ..1- ....", "1--- ---- --1- --r-",
    ),
    "reggae": (
        "1-11 ..r. r-r. ....", "1.1r r-.. r.rr 1-..", "..11 r.r. 1-.. .... | 1.1. r.rr 1-.. ..r.",
        "1--1 3-5- .... r.r.", "1- 1r r- ..",
    ),
    "boogie": (
        "1 3 5 6 | 7 6 5 3", "1-1 3-3 5-5 6-5", "1-1 1-1 1-1 1-1", "1 1 1 1", "1-1 8-8 7-7 5-5",
        "1 --3 5 6-5",
    ),
    "latin": (
        "1- -5 5- -1", "1- -5 -- 8-", ".. .5 -- 1- | -- -5 -- 1-", "1--1 5--5 1--1 5--5",
        "1- -3 -- 5-",
    ),
    "held": ("1 - - -", "1 - 1 -", "1 - - a", "1 - 5 -", "1 . . .", "1 . 1 .", "1 . . 5"),
    "off-beats": (".1 .1 .1 .1", ".1 .1 .1 .r", "..1. ..1. ..1. ..11"),
    "groups": ("1 - 1 - 1 -", "1 . 1 . 1 .", "1 - 5 - 8 -", "1 - - - - -", "1 . 5 . r ."),
    3: ("1 . .", "1 - -", "1 - . | 5 - .", "1 - 5", "1 - a", "1 3 5", "1- -1 5-"),
    6: ("1 - - 5 - -", "1 - - - - -", "1 - 1 5 - a", "1 . . 1 . ."),
}  # fmt: skip

CHORDS: dict[str | int, tuple[str, ...]] = {
    "held": ("x - - -", "x - - -", "x - x -", "x- -x -- --", "x - - x"),
    "strum": (
        "X- xo -o xo", "x- Xo xo Xo", "Xo xo Xo xo", "X- x- xo xo", "x-xo X-xo xoxo X-xo",
        "X--o x-xo -ox- x-xo", "X- -x -x x-", "x- Xo -o X?",
    ),
    "pulse": (
        "x x x x", "xo xo xo xo", "X- -x -- x-", "x1 x1 x1 x1", "x- x- x- -x",
        "X--x --x- x--x --x-",
    ),
    "power": (
        "xx xx xx xx", "Xm mX mm Xm", "X- -- -X --", "X- mm mm X-", "m.mm m.mm m.mm X---",
        "Xmmm mmmm Xmmm mm??", "X- X- .X -.", "X - - -",
    ),
    "riff": (
        "11 r1 1r 1r", "1-11 r-11 r-1r -rr-", "1- r- rr -r | -r r- 1- --", "1111 1111 rr11 rrrr",
        "1- .1 r- r- | 1- .r rr r-", "1.11 1.11 1.11 r.r.",
    ),
    "funk": (
        "m?xm ?mx? m?x? x?m?", "x..x ..x. .... ?.?.", ".... x..? .?.. x.?.", "..x. .x.. x..? ..?.",
        "mmXm mXmm Xm?m mX?m", ".. x. .x .?",
    ),
    "off-beats": (
        ".X .X .X .X", ".X .X .X .X", ".x .x .x .x", "..Xo ..Xo ..Xo ..Xo", ".oXo .oXo .oXo .oXo",
        "..X. ..X? ..X. ..X?",
    ),
    "two and four": (
        ". X . X", ".. X. .. X.", ".. Xo .. Xo", "1 x 5 x", "1- xo 5- xo", ".o X. .o X.",
    ),
    "stride": ("1x 5x 1x 5x", "1-xo 5-xo 1-xo 5-xo", ".x .x .x .x"),
    "picking": (
        "15 85 35 85", "13 58 53 53", "1- 58 3- 85", "15 89 85 35", "1583 5831 5835 8353",
        "1r rr rr rr", "135 853 135 853", "1358 5313 5853 1353",
    ),
    "shuffle": (
        "x-o x-o x-o x-o", "1-1 6-6 1-1 6-6", "xxx xxx xxx xxx", "..x ..x ..x ..x", ". x . x",
        "x-- ..x --- ...", "1-x 1-x 1-x 1-x",
    ),
    "groups": (
        "x - - - - -", "x - - - - -", "x - x - x -", ". x . x . x", "X o x o x o", "1 x 5 x 5 x",
    ),
    "four": ("x. X. x. X.", "x- X. x- X."),
    "latin": (
        "x- x- -x -x | -x -- x- x-", "x. .x .. x. | .. x. .x ..", "1x .x .x .x | .x .x .x 1.",
        "x.x. .x.x .x.x ..x.", "1--x --x- 5--x --x-",
    ),
    "figures": (
        "15 35 15 35", "1535 1535 1535 1535", "135 135 135 135", "13 58 53 53", "xx xx xx xx",
        ".x xx .x xx", "1x xx 1x xx", "x x x x", ".358 .358 .358 .358", "1358 9853 1358 9853",
        "1 x x x", "x . x .", "X. .. .. x.", "X- -x x. x.", "158 358 158 358", ".x -x -x -x",
        "xxxx xxxx xxxx xxxx", "X--x x. x. x.",
    ),
    3: (
        ". x x", ". x x", "1 x x", "1 x x | 5 x x", "15 85 35", "13 58 53", "x- xo xo", "x - -",
        "x x x", "xx xx xx", "1 x -", "x- .x --", "x - x", "1535 8535 8535",
    ),
    6: (
        "1 3 5 8 5 3", "1 5 8 3 8 5", "1 x x 5 x x", "X o o x o o", "x - - x - -",
        "x- oo o- X- oo o-",
    ),
}  # fmt: skip
