"""Styles, instruments, voices and moods, from the two networks of musicnn (Pons and Serra)."""
