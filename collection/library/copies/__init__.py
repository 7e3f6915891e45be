"""The recordings that the library holds more than once."""
