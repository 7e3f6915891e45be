"""Tells the copies of a recording from its instrumentals, edits and excerpts."""
