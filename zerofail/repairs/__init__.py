"""Systems that are repaired and go on running: trend, growth, current MTBF and repairs to come."""
