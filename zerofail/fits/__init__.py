"""The everyday fit: life distributions by maximum likelihood, ranked and checked."""
