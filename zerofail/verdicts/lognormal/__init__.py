"""The verdict on a life test of known lognormal sigma."""
