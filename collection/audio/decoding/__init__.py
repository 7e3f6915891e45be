"""Turns encoded audio into blocks of samples."""
