"""The command, and the processes that it runs."""
