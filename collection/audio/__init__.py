"""Reads the samples, tags and cue sheets of audio files."""
