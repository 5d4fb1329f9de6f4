"""The HTTP API, and the commands that start it and the workers."""
