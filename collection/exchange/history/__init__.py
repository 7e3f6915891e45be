"""Reads listening histories, as players and services give them."""
