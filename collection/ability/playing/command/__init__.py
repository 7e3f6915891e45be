"""Measures how much the players handle: harmony, lines, rhythm and texture."""
