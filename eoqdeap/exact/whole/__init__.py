"""A whole model, as the proof sees it."""
