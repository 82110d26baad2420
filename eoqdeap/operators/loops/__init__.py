"""Operators for the `loop` slot: the usual rivals of a genetic algorithm."""
