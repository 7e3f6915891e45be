"""Fits the network that follows a voice through its accompaniment."""
