"""The `phast` command, which is a C program that the package carries."""

import os
import signal
import sys

from ._library import locate


def main() -> None:
    """Become the command."""
    command = locate("phast-command", "build/examples/cli/phast")
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execv(command, ["phast", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"phast: cannot run {command}: {error.strerror}")


if __name__ == "__main__":
    main()
