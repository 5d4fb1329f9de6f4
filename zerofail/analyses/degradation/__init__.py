"""Life from repeated measurements of units that wear, drift or fade."""
