"""How well the music is played or sung."""
