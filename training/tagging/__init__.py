"""Fits the model that turns stored descriptors into styles, moods, energy and valence."""
