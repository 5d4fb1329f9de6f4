"""What a finished job is used for. Here alone, plans and analyses meet."""
