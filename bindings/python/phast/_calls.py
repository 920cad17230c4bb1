"""Calls into the library: contexts, progress, Ctrl-C and errors."""

from __future__ import annotations

import threading
from collections.abc import Callable
from types import TracebackType
from typing import Any

from ._errors import error_for
from ._library import Handle, ffi, lib, text

Progress = Callable[[float], object]


class Context:
    """A `phast_ctx`, which keeps plans from one call to the next."""

    def __init__(self) -> None:
        out = ffi.new("phast_ctx **")
        if status := lib.phast_ctx_create(out):
            raise error_for(status)
        self.handle = ffi.gc(out[0], lib.phast_ctx_free)

    def call(self, function: Any, *arguments: Any, progress: Progress | None = None) -> None:
        """Call a function that takes a context first, and raise if it fails."""
        # Python runs signal handlers on the main thread alone, and only between its own
        # instructions: the callback gives it some. Other threads are spared the GIL.
        watched = progress is not None or threading.current_thread() is threading.main_thread()
        lib.phast_ctx_set_progress(self.handle, _report if watched else ffi.NULL, ffi.NULL)
        outer, _running.progress = _running.progress, progress
        try:
            status = function(self.handle, *arguments)
        finally:
            _running.progress = outer
            raised, _running.raised = _running.raised, None
        if raised is not None:
            raise raised
        if status:
            raise error_for(status, text(lib.phast_ctx_message(self.handle)))


class _Running(threading.local):
    """The call that this thread is in."""

    progress: Progress | None = None
    raised: BaseException | None = None


_running = _Running()
_idle: list[Context] = []


def keep_exception(_: type, raised: BaseException, __: TracebackType | None) -> None:
    """Hold what a callback raised until the library has unwound."""
    _running.raised = raised


def _report_progress(_: Handle, done: float) -> bool:
    return _running.progress is not None and _running.progress(done) is False


_report = ffi.callback("phast_progress_fn", _report_progress, error=1, onerror=keep_exception)


def call(function: Any, *arguments: Any, progress: Progress | None = None) -> None:
    """Call a function with a context that no one else is using. cffi releases the GIL."""
    try:
        context = _idle.pop()
    except IndexError:
        context = Context()
    try:
        context.call(function, *arguments, progress=progress)
    finally:
        _idle.append(context)


def create(kind: str, function: Any, *arguments: Any, progress: Progress | None = None) -> Handle:
    """Call a function whose last parameter gives a `phast_<kind>`, and own that."""
    out = ffi.new(f"phast_{kind} **")
    free = getattr(lib, f"phast_{kind}_free")
    try:
        call(function, *arguments, out, progress=progress)
    except BaseException:
        free(out[0])  # Ctrl-C can come just after a call that succeeded
        raise
    return ffi.gc(out[0], free)
