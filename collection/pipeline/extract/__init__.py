"""Sends tracks to the workers, and stores their descriptors."""
