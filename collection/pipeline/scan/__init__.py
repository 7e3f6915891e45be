"""Finds the music files, and works out what has changed since the last run."""
