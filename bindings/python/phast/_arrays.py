"""Arrays on their way to and from C."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InputError
from ._library import Handle, ffi

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]

# More channels than this, and than samples, is far more likely a (samples, channels) array.
_PLAUSIBLE_CHANNELS = 64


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


def real(values: ArrayLike, name: str) -> NDArray[Any]:
    """Return an array of real numbers, or refuse: a cast would drop part of the data."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values: fill them first")
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex, and only real values can be used: pass its .real")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be an array of numbers, not of {array.dtype}")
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
    return ffi.from_buffer(f"{element[array.dtype.name]}[]", array)


def signal(x: ArrayLike) -> NDArray[Any]:
    """Check samples that have time on the last axis and channels on any before it."""
    array = real(x, "x")
    if array.ndim == 0 or 0 in array.shape[:-1]:
        raise InputError(f"x needs at least one channel of samples, but has shape {array.shape}")
    return array


@dataclass(frozen=True)
class Samples:
    """Interleaved samples, shaped (length, channels), and their rate."""

    interleaved: Floats
    rate: float

    @staticmethod
    def of(x: ArrayLike, rate: float) -> Samples:
        """Interleave every channel of a signal."""
        array = signal(x)
        by_channel = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
        return Samples(packed(by_channel.T, np.float32), float(rate))

    @property
    def arguments(self) -> tuple[Handle, int, int, float]:
        """The `samples, length, channels, rate` of a call."""
        length, channels = self.interleaved.shape
        return pointer(self.interleaved), length, channels, self.rate


def whole_signal(x: ArrayLike) -> NDArray[Any]:
    """Check a whole signal, which unlike a stream's block should be longer than it is wide."""
    array = signal(x)
    if array.ndim > 1 and array.shape[-2] > max(array.shape[-1], _PLAUSIBLE_CHANNELS):
        raise InputError(
            f"x has shape {array.shape}, which is {array.shape[-2]} channels of "
            f"{array.shape[-1]} samples: time goes on the last axis, so pass x.T"
        )
    return array
