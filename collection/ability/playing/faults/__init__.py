"""Finds faults of timing, pitch and dynamics, with networks that were fitted to spoiled music."""
