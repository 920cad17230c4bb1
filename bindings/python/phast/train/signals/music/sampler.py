"""Plays notes on the instruments of General MIDI sound fonts, through libfluidsynth."""

import ctypes
import functools
import os
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_double, c_float, c_int, c_void_p
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FONT_FOLDER = "/usr/share/sounds/sf3"
FONT_NAMES = ("FluidR3Mono_GM.sf3", "MuseScore_General_Lite.sf3")  # both under the MIT licence
DRUMS = 128  # the bank of the drum kits
MODULATION, EXPRESSION, PEDAL = 1, 11, 64  # MIDI controllers
# SoundFont generators
VIBRATO, CUTOFF, RESONANCE, ATTACK, RELEASE, COARSE_TUNE, FINE_TUNE = 6, 8, 9, 34, 38, 51, 52
BEND_RANGE = 12  # semitones either way
BLOCK = 64  # FluidSynth takes events only between blocks of this many samples
LINEAR, CUBIC = 1, 4  # its interpolations

_FUNCTIONS = {
    "new_fluid_settings": (c_void_p,),
    "fluid_settings_setint": (c_int, c_void_p, c_char_p, c_int),
    "fluid_settings_setnum": (c_int, c_void_p, c_char_p, c_double),
    "fluid_set_log_function": (c_void_p, c_int, c_void_p, c_void_p),
    "new_fluid_synth": (c_void_p, c_void_p),
    "fluid_synth_sfload": (c_int, c_void_p, c_char_p, c_int),
    "fluid_synth_system_reset": (c_int, c_void_p),
    "fluid_synth_set_interp_method": (c_int, c_void_p, c_int, c_int),
    "fluid_synth_program_select": (c_int, c_void_p, c_int, c_int, c_int, c_int),
    "fluid_synth_set_gen": (c_int, c_void_p, c_int, c_int, c_float),
    "fluid_synth_pitch_wheel_sens": (c_int, c_void_p, c_int, c_int),
    "fluid_synth_pitch_bend": (c_int, c_void_p, c_int, c_int),
    "fluid_synth_cc": (c_int, c_void_p, c_int, c_int, c_int),
    "fluid_synth_noteon": (c_int, c_void_p, c_int, c_int, c_int),
    "fluid_synth_noteoff": (c_int, c_void_p, c_int, c_int),
    "fluid_synth_write_float": (c_int, c_void_p, c_int, *(c_void_p, c_int, c_int) * 2),
}


class Note(NamedTuple):
    """A key held from `start` to `end`, in seconds. Key and velocity are MIDI's."""

    start: float
    end: float
    key: int
    velocity: int


@dataclass
class Part:
    """What one instrument plays."""

    program: int  # General MIDI's, counted from 0
    notes: list[Note] = field(default_factory=list)
    bank: int = 0
    font: int = 0  # an index into the sampler's fonts, which wraps around
    bends: list[tuple[float, float]] = field(default_factory=list)  # seconds, semitones
    controls: list[tuple[float, int, int]] = field(default_factory=list)  # seconds, number, value
    generators: dict[int, float] = field(default_factory=dict)  # offsets, by SoundFont's numbers


_Event = tuple[float, int, Callable[..., int], tuple[int, ...]]  # seconds, order, call, arguments


@functools.cache
def _fluidsynth() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL("libfluidsynth.so.3")
    except OSError as error:
        raise OSError(f"sampled instruments need FluidSynth 2.2 or later: {error}") from error
    for name, (result, *arguments) in _FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    warnings = 2
    library.fluid_set_log_function(warnings, None, None)
    return library


def installed_fonts() -> list[Path]:
    """The files in $PHAST_SOUND_FONTS, which is a list like $PATH, or else Debian's."""
    if listed := os.environ.get("PHAST_SOUND_FONTS"):
        return [Path(name) for name in listed.split(os.pathsep)]
    return [path for name in FONT_NAMES if (path := Path(FONT_FOLDER, name)).exists()]


class Sampler:
    """A synthesiser with no effects. It has no threads, so a forked process may go on using it."""

    def __init__(self, rate: float, fonts: Sequence[Path], interpolation: int = CUBIC) -> None:
        if not fonts:
            raise OSError(
                "there is no sound font: install fluidr3mono-gm-soundfont and "
                "musescore-general-soundfont-small, or name files in PHAST_SOUND_FONTS"
            )
        self.rate, self._interpolation = rate, interpolation
        self._library = library = _fluidsynth()
        settings = library.new_fluid_settings()
        library.fluid_settings_setnum(settings, b"synth.sample-rate", rate)
        library.fluid_settings_setnum(settings, b"synth.gain", 1.0)
        for name in (b"reverb.active", b"chorus.active", b"threadsafe-api", b"lock-memory"):
            library.fluid_settings_setint(settings, b"synth." + name, 0)
        library.fluid_settings_setint(settings, b"synth.polyphony", 64)
        self._synth = library.new_fluid_synth(settings)
        self._fonts = [library.fluid_synth_sfload(self._synth, bytes(font), 0) for font in fonts]
        if min(self._fonts) < 0:
            raise OSError(f"{fonts[self._fonts.index(-1)]} is not a sound font")

    def _start(self, part: Part) -> None:
        library, synth = self._library, self._synth
        # A reset only releases the last part's voices, so they are made to die at once.
        library.fluid_synth_set_gen(synth, 0, RELEASE, -24000)
        library.fluid_synth_system_reset(synth)
        self._write(np.empty((2, 16 * BLOCK), np.float32), 0, 16 * BLOCK)
        library.fluid_synth_set_interp_method(synth, 0, self._interpolation)
        font = self._fonts[part.font % len(self._fonts)]
        if library.fluid_synth_program_select(synth, 0, font, part.bank, part.program):
            raise ValueError(f"the font has no program {part.program} in bank {part.bank}")
        library.fluid_synth_pitch_wheel_sens(synth, 0, BEND_RANGE)
        for number, offset in part.generators.items():
            library.fluid_synth_set_gen(synth, 0, number, offset)

    def _events(self, part: Part) -> list[_Event]:
        library = self._library
        events: list[_Event] = []
        next_start: dict[int, float] = {}
        for start, end, key, velocity in sorted(part.notes, reverse=True):
            # A note's end would also stop a later note of the same key.
            events.append((start, 2, library.fluid_synth_noteon, (key, velocity)))
            release = min(max(end, start + 1e-3), next_start.get(key, np.inf))
            events.append((release, 0, library.fluid_synth_noteoff, (key,)))
            next_start[key] = start
        for time, semitones in part.bends:
            wheel = min(max(round(8192 * (1 + semitones / BEND_RANGE)), 0), 16383)
            events.append((time, 1, library.fluid_synth_pitch_bend, (wheel,)))
        events += [(time, 1, library.fluid_synth_cc, (n, v)) for time, n, v in part.controls]
        return sorted(events, key=lambda event: event[:2])

    def _write(self, sound: NDArray[np.float32], first: int, last: int) -> None:
        left = sound.ctypes.data
        right = left + sound.strides[0]
        self._library.fluid_synth_write_float(
            self._synth, last - first, left, first, 1, right, first, 1
        )

    def play(self, part: Part, seconds: float) -> NDArray[np.float32]:
        """The part's sound, in one channel. Events fall within half a block of their times."""
        length = round(seconds * self.rate)
        blocks = -(-length // BLOCK)
        sound = np.empty((2, blocks * BLOCK), np.float32)
        self._start(part)
        done = 0
        for time, _, call, arguments in self._events(part):
            block = round(time * self.rate / BLOCK)
            if block >= blocks:
                break
            if block > done:
                self._write(sound, done * BLOCK, block * BLOCK)
                done = block
            call(self._synth, 0, *arguments)
        self._write(sound, done * BLOCK, blocks * BLOCK)
        return np.asarray(sound[0, :length] + sound[1, :length])


@functools.cache
def sampler(rate: float, interpolation: int = CUBIC) -> Sampler:
    """This process's sampler of the installed fonts.

    Decoding them takes many seconds, so call this before forking workers.
    """
    return Sampler(rate, installed_fonts(), interpolation)
