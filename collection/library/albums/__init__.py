"""Albums and artists, each with its tracks and those like it."""
