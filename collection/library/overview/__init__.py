"""The library as a whole: what is indexed, and what failed."""
