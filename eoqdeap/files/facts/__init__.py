"""What the sheets state, and the one value of each key that follows from it."""
