"""Computes a track's descriptors from its samples."""
