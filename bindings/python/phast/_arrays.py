"""Arrays on their way to and from C."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._calls import create
from ._errors import InputError
from ._library import Handle, ffi, lib

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Result = TypeVar("Result")

_SIGNAL_AXES = 2
# More channels than this, and than samples, is far more likely a (samples, channels) array.
_PLAUSIBLE_CHANNELS = 64
_REAL_TYPES = np.float32, np.float64
_SAMPLE_TYPES = {
    "float32": lib.PHAST_SAMPLES_FLOAT,
    "float64": lib.PHAST_SAMPLES_DOUBLE,
    "complex64": lib.PHAST_SAMPLES_COMPLEX_FLOAT,
    "complex128": lib.PHAST_SAMPLES_COMPLEX_DOUBLE,
}


class _Memory:
    """C memory as numpy sees it. Every view refers to this, and so keeps the owner alive."""

    def __init__(self, owner: Handle, interface: dict[str, Any]) -> None:
        self.owner = owner
        self.__array_interface__ = interface


def view(owner: Handle, data: Handle, shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return memory that belongs to a handle as an array, without copying it."""
    if not math.prod(shape):
        return np.empty(shape, dtype)
    address = int(ffi.cast("uintptr_t", data))
    interface = {"shape": shape, "typestr": np.dtype(dtype).str, "data": (address, False)}
    return np.asarray(_Memory(owner, interface | {"version": 3}))


def _numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    # NumPy takes 20 ms to load `ma`, which a masked array has done already.
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(f"{name} has masked values: fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be an array of numbers, not of {array.dtype}")
    return array


def real(values: ArrayLike, name: str) -> NDArray[Any]:
    """Return an array of real numbers, or refuse: a cast would drop part of the data."""
    array = _numbers(values, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex, and only real values can be used: pass its .real")
    return array


def packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """Return the array as C needs it, which copies only if it must."""
    with np.errstate(over="ignore"):  # the library names the value that is then not finite
        return np.require(array, dtype, ["C", "A"])


def pointer(array: NDArray[Any] | None) -> Handle:
    """Return a pointer that keeps the packed array alive, or NULL for None."""
    if array is None:
        return ffi.NULL
    element = {"float32": "float", "float64": "double", "int32": "int32_t", "uint8": "uint8_t"}
    return ffi.from_buffer(f"{element[array.real.dtype.name]}[]", array)


def signal(x: ArrayLike) -> NDArray[Any]:
    """Check samples that have time on the last axis and channels on any before it."""
    array = _numbers(x, "x")
    if array.ndim == 0 or 0 in array.shape[:-1]:
        raise InputError(f"x needs at least one channel of samples, but has shape {array.shape}")
    return array


def interleave(x: ArrayLike) -> NDArray[Any]:
    """Return samples shaped (length, channels), in the least of C's types that keeps them."""
    array = signal(x)
    by_channel = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
    single, double = (np.complex64, np.complex128) if array.dtype.kind == "c" else _REAL_TYPES
    return packed(by_channel.T, single if np.can_cast(array.dtype, single) else double)


@contextmanager
def c_signal(x: ArrayLike, rate: float) -> Iterator[Handle]:
    """Give a `phast_signal` of every channel, and keep the samples that it borrows alive."""
    samples = interleave(x)
    arguments = _SAMPLE_TYPES[samples.dtype.name], pointer(samples), *samples.shape, float(rate)
    with create("signal", lib.phast_signal_create, *arguments) as handle:
        yield handle


def whole_signal(x: ArrayLike) -> NDArray[Any]:
    """Check a whole signal, which unlike a stream's block should be longer than it is wide."""
    array = signal(x)
    if array.ndim > 1 and array.shape[-2] > max(array.shape[-1], _PLAUSIBLE_CHANNELS):
        raise InputError(
            f"x has shape {array.shape}, which is {array.shape[-2]} channels of "
            f"{array.shape[-1]} samples: time goes on the last axis, so pass x.T"
        )
    return array


def trials(x: ArrayLike, each: Callable[[NDArray[Any]], Result]) -> Result | Any:
    """Analyse (channels, samples), or give nested lists of results over any axes before those."""
    array = whole_signal(x)
    return [trials(trial, each) for trial in array] if array.ndim > _SIGNAL_AXES else each(array)
