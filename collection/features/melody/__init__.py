"""Which pitches the music uses, together and in turn."""
