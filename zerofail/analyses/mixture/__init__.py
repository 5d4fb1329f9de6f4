"""Hidden sub-populations: a mixture of Weibull regressions (Li 2018, part II)."""
