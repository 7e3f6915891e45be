"""Finds the albums, from the tracks' tags and folders."""
