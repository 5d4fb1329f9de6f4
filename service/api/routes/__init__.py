"""The routes. Each reads a request, hands the work on, and shapes the answer."""
