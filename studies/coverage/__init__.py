"""How often each bound covers the truth, on simulated data of the kinds that engineers have."""
