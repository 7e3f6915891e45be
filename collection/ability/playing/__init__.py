"""Measures how well instruments are played."""
