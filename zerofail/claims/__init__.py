"""The one judge of claims, and what it needs to know about the rows."""
