"""Claims on measured values, such as strengths and dimensions, by tolerance limits."""
