"""After a test: what it demonstrated."""
