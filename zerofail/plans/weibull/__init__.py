"""Demonstration plans for a Weibull life of known shape."""
