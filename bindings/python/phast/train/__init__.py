"""The trainer: `python -m phast.train`."""
