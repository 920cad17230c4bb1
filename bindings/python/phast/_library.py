"""Finds and loads libphast. Its declarations come from its own header, so they cannot drift."""

from __future__ import annotations

import os
import re
from importlib import resources
from pathlib import Path
from typing import Any

import cffi

Handle = Any
"""A pointer from cffi."""


def locate(name: str, in_checkout: str) -> Path:
    """Return a file that is installed with the package, or else its place in a checkout."""
    installed = Path(str(resources.files("phast") / name))
    if installed.is_file():
        return installed
    return Path(__file__).resolve().parent.parent.parent.parent / in_checkout


def _declarations(header: str) -> str:
    """Reduce the header to the plain C that cffi reads."""
    header = re.sub(r"#ifdef __cplusplus.*?#endif", "", header, flags=re.DOTALL)
    return re.sub(r"^#.*$", "", header, flags=re.MULTILINE).replace("PHAST_API ", "")


def _load(path: Path) -> Any:
    try:
        return ffi.dlopen(str(path))
    except OSError as error:
        raise ImportError(
            f"cannot load {path}: install the package with `pip install .`, build the checkout "
            f"with examples/quickstart, or name the library in PHAST_LIBRARY ({error})"
        ) from None


ffi: Any = cffi.FFI()
ffi.cdef(_declarations(locate("phast.h", "include/phast/phast.h").read_text(encoding="utf-8")))
lib: Any = _load(
    Path(os.environ.get("PHAST_LIBRARY") or locate("libphast.so", "build/lib/libphast.so"))
)


def text(pointer: Handle) -> str:
    """Copy a C string."""
    raw: bytes = ffi.string(pointer) if pointer else b""
    return raw.decode(errors="replace")


def c_text(value: str | bytes) -> bytes:
    """Encode a string for C, which would silently cut it at a NUL."""
    raw = value.encode() if isinstance(value, str) else value
    if b"\0" in raw:
        raise ValueError(f"{value!r} holds a null character")
    return raw


def filled_text(fill: Any, *arguments: Any) -> str:
    """Call a function that fills text as snprintf does."""
    size = fill(*arguments, ffi.NULL, 0) + 1
    buffer = ffi.new("char[]", size)
    fill(*arguments, buffer, size)
    return text(buffer)
