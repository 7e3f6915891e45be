"""Styles, moods, energy and valence, from stored descriptors. No audio is needed."""
