"""Keywords: the library's table of options, and `model` and `progress`."""

from __future__ import annotations

import inspect
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, TypedDict, TypeVar

import numpy as np

from ._calls import Progress, call, create
from ._errors import OptionError
from ._library import Handle, c_text, lib, text
from ._model import Model

Function = TypeVar("Function", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    """The keywords, for type checkers. None is the default. `phast.OPTIONS` describes them."""

    fmin: float | None
    fmax: float | None
    bins_per_octave: int | None
    axis: Literal["auto", "log", "linear"] | None
    row_step: float | None
    centre: float | None
    time_scale: float | None
    fit: bool | None
    hop: float | None
    start: float | None
    end: float | None
    time_origin: float | None
    channel: int | None
    mix: Sequence[float] | None
    envelope: Sequence[float] | None
    harmonic: bool | None
    denoise: float | None
    harmonic_suppression: float | None
    clean: bool | None
    refine: bool | None
    partials: bool | None
    orders: Sequence[float] | None
    order_bandwidth: float | None
    order_window: Literal["hann", "gaussian"] | None
    pulses_per_turn: int | None
    min_duration: float | None
    range_db: float | None
    voicing: float | None
    follow: Literal["loudest", "voice", "line"] | None
    max_slope: float | None
    sensitivity: float | None
    quantise: int
    bpm_min: float | None
    bpm_max: float | None
    beats_per_bar: Sequence[int] | int | None
    onset_form: Literal["bands", "sum", "learnt", "best"] | None
    from_onsets: bool | None
    low_latency: bool | None
    threads: int | None
    precision: Literal["best", "f32", "bf16", "int8"] | None
    features: int | None
    memory_limit: float | None
    model: Model | str | os.PathLike[str] | bytes | None
    progress: Progress | None


@dataclass(frozen=True)
class Option:
    """An entry of the library's table of options."""

    name: str
    type: str
    """One of "number", "integer", "flag", "choice" and "list"."""
    minimum: float
    maximum: float
    default: float | bool | str | None
    """None if the input decides."""
    unit: str
    choices: tuple[str, ...]
    analyses: tuple[str, ...]
    help: str


_TYPES: dict[int, tuple[str, Callable[[str], float | bool | str]]] = {
    lib.PHAST_OPTION_NUMBER: ("number", float),
    lib.PHAST_OPTION_INTEGER: ("integer", int),
    lib.PHAST_OPTION_FLAG: ("flag", lambda word: word == "true"),
    lib.PHAST_OPTION_CHOICE: ("choice", str),
    lib.PHAST_OPTION_LIST: ("list", str),
}


def _read_option(index: int) -> Option:
    type_name, parse = _TYPES[lib.phast_option_type(index)]
    default = text(lib.phast_option_default(index))
    return Option(
        name=text(lib.phast_option_name(index)),
        type=type_name,
        minimum=lib.phast_option_min(index),
        maximum=lib.phast_option_max(index),
        default=None if default == "auto" else parse(default),
        unit=text(lib.phast_option_unit(index)),
        choices=tuple(text(lib.phast_option_choices(index)).split()),
        analyses=tuple(text(lib.phast_option_analyses(index)).split()),
        help=text(lib.phast_option_help(index)),
    )


OPTIONS: Mapping[str, Option] = MappingProxyType(
    {option.name: option for option in map(_read_option, range(lib.phast_option_count()))}
)


def _as_text(name: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return "auto" if value is None else value
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "biuf" or numbers.ndim > 1:
        raise OptionError(f"the option {name} cannot be {value!r}")
    return ",".join(repr(float(number)).removesuffix(".0") for number in numbers.flat)


def c_options(options: Mapping[str, Any]) -> Handle:
    """Return a `phast_opts` with these keywords set. The library checks them."""
    handle = create("opts", lib.phast_opts_create)
    for name, value in options.items():
        if name not in ("model", "progress"):
            call(lib.phast_opts_set, handle, c_text(name), c_text(_as_text(name, value)))
    if (model := options.get("model")) is not None:
        model = model if isinstance(model, Model) else Model(model)
        call(lib.phast_opts_set_model, handle, model._handle)
    return handle


def _describe(option: Option) -> str:
    kind = " or ".join(map(repr, option.choices)) or option.type
    unit = f" in {option.unit}" if option.unit else ""
    default = "automatic" if option.default is None else f"default {option.default!r}"
    wrapped = textwrap.fill(option.help, 88, initial_indent="    ", subsequent_indent="    ")
    return f"{option.name} : {kind}{unit}, {default}\n{wrapped}"


_OWN_KEYWORDS = """model : Model, path or bytes, optional
    Weights to run in place of the built-in ones.
progress : function, optional
    Called with the share done, from 0 to 1. It cancels by raising, or by returning False."""


def with_options(*analyses: str) -> Callable[[Function], Function]:
    """Spell out a function's `**options` in its signature and its docstring."""
    options = [option for option in OPTIONS.values() if set(analyses) & set(option.analyses)]
    defaults = {option.name: option.default for option in options}
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in (defaults | {"model": None, "progress": None}).items()
    ]

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        function.__dict__["__signature__"] = signature.replace(parameters=own + keywords)
        heading = [inspect.getdoc(function) or "", "", "Other Parameters", "-" * 16]
        function.__doc__ = "\n".join([*heading, *map(_describe, options), _OWN_KEYWORDS])
        return function

    return decorate
