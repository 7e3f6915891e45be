"""A package for each thing that a user does, with its request, its SQL and its operation."""
