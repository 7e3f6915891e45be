"""Reads tags, ratings and cover pictures, in whatever encoding they were saved."""
