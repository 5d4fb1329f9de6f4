"""Zero-failure tests for a system that performs several types of task (Coolen et al.)."""
