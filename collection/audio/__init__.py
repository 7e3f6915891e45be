"""Files to samples and tags."""
