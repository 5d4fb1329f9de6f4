"""Results as self-contained HTML pages, fit to attach to a quality record."""
