"""Finding tracks by their words, or by their likeness to another."""
