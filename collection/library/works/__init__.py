"""Pieces with several performances, and where their timing differs."""
