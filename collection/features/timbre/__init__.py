"""What the music sounds like."""
