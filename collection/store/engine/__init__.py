"""Connections, the run lock and migrations."""
