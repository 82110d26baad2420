"""Tuning: a method chooses settings, and a confirmation tests them on unseen runs."""
