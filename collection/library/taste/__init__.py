"""The listening history, and what it suggests."""
