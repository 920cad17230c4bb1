"""Generators of training scenes. Each module has `draw(rng) -> Scene`."""
