"""System reliability from tests at every level of a hierarchy (Li 2018, part I)."""
