"""Robustness of the rhythm and melody descriptors, by the protocol of Panteli and Dixon."""
