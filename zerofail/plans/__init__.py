"""Demonstration test plans and verdicts, computed exactly."""
