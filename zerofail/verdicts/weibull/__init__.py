"""The verdict on a life test of known Weibull shape."""
