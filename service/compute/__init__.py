"""Work that may be slow, as plain functions that a helper process can run."""
