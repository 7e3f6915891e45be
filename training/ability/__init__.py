"""Fits the models behind `ability`."""
