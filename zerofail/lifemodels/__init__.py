"""Life distributions, their one likelihood, and its maximum."""
