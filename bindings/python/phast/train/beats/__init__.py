"""Trains the beat model, whose network, examples and loss are its own."""
