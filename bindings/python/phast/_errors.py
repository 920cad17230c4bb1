"""The library's statuses as exceptions."""

from __future__ import annotations

from ._library import lib, text


class Error(Exception):
    """The base of every error that the library reports."""


class OptionError(Error, ValueError):
    """An unknown option, or an impossible value."""


class InputError(Error, ValueError):
    """Samples or arguments that cannot be analysed, such as NaN."""


class FormatError(Error, ValueError):
    """A malformed model or tracks file, or one that is too new."""


class LimitError(Error, MemoryError):
    """Memory ran out, or the work is beyond a limit such as the option `memory_limit`."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class StateError(Error, RuntimeError):
    """Calls in the wrong order."""


class CancelledError(Error):
    """The `progress` function asked to stop."""


class AnalysisWarning(UserWarning):
    """A result was made, but there is reason to doubt it. It stays in `info.warnings`."""


_BY_STATUS: dict[int, type[Error]] = {
    lib.PHAST_ERROR_ARGUMENT: InputError,
    lib.PHAST_ERROR_OPTION: OptionError,
    lib.PHAST_ERROR_INPUT: InputError,
    lib.PHAST_ERROR_MEMORY: LimitError,
    lib.PHAST_ERROR_LIMIT: LimitError,
    lib.PHAST_ERROR_IO: FileError,
    lib.PHAST_ERROR_FORMAT: FormatError,
    lib.PHAST_ERROR_STATE: StateError,
    lib.PHAST_ERROR_CANCELLED: CancelledError,
}


def error_for(status: int, message: str = "") -> Error:
    """Return the exception for a status other than PHAST_OK."""
    return _BY_STATUS.get(status, Error)(message or text(lib.phast_status_text(status)))
