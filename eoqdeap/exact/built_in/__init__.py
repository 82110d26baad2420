"""The built-in model, as the proof sees it."""
