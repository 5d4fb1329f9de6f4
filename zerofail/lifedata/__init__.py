"""Observations of units that failed or survived."""
