"""The read-only queries."""
