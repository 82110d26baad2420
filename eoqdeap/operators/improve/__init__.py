"""Operators for the `improve` slot: (individual) -> (individual,), in place."""
