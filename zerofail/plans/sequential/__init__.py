"""Sequential tests, which stop as soon as they have decided."""
