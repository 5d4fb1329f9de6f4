"""A whole qualification programme: many plans and verdicts, summed up on one sheet."""
