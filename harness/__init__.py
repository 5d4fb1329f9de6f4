"""Simulated data, published cases and real processes, for tests and benchmarks alike."""
