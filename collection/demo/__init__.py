"""Synthesised music, for the demo, the tests and the benchmarks."""
