"""Samples to descriptors."""
