"""Plans a test whose purpose is an estimate: where to put the units, and how many."""
