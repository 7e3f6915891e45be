"""How the music moves in time."""
