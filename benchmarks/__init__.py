"""Speed, as ratios to a peer in one run. Run a module with `python -m benchmarks.<name>`."""
