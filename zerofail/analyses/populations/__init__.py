"""Which exponential populations share a mean life (Lee, Kim and Kang)."""
