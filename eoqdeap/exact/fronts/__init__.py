"""The proven front of several objectives, from one proof after another."""
