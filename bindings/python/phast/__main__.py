"""`python -m phast` is the `phast` command."""

from _phast_command import main

__all__ = ["main"]

if __name__ == "__main__":
    main()
