"""Playlists: choosing their tracks, keeping their recipes, and getting them to a player."""
