"""Single tracks: showing, excluding and forgetting them."""
