"""A claim on a system, from tests of its parts: the verdict, and the cheapest plan."""
