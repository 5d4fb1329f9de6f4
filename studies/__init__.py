"""Simulation studies of the product, run by hand and in small form by the tests."""
