"""What a listener has played, and a model of what else they would love."""
