"""The cluster trees: defining, naming and browsing them."""
