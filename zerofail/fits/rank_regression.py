"""Rank regression: time on Benard's median ranks, with Johnson's adjustment for survivors."""

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, Likelihood
from zerofail.lifemodels.maximum import Maximum

MOST_FAILURES = 2 * 10**6


def median_ranks(ages: Floats, is_failure: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Each failed unit's age and plotting position. At a tie, failures come first."""
    order = np.lexsort([~is_failure, ages])
    ages, is_failure, counts = ages[order], is_failure[order], counts[order]
    repeats, units = counts[is_failure].astype(int), counts.sum()
    waiting = np.cumsum(counts[::-1])[::-1][is_failure] + np.cumsum(repeats) - repeats
    reverse_ranks = waiting.repeat(repeats) - np.arange(repeats.sum())
    ranks = -(units + 1) * np.expm1(-np.cumsum(np.log1p(1 / reverse_ranks)))
    return ages[is_failure].repeat(repeats), (ranks - 0.3) / (units + 0.4)


def by_rank_regression(
    likelihood: Likelihood, start: Floats, constraints: Floats | None
) -> Maximum:
    is_failure = np.arange(len(likelihood.weights)) < likelihood.exact
    ys, fractions = median_ranks(
        likelihood.design_matrix[INVERSE_SIGMA], is_failure, likelihood.weights
    )
    scores = likelihood.law.quantile(fractions)
    if constraints is None and np.ptp(ys) == 0:
        return Maximum(start, -np.inf, np.eye(2), False)
    sigma = np.polyfit(scores, ys, 1)[0] if constraints is None else 1 / start[INVERSE_SIGMA]
    point = np.array([1, ys.mean() - sigma * scores.mean()]) / sigma
    value = float(likelihood.expand(point[None]).values[0])
    return Maximum(point, value, np.eye(2), bool(np.isfinite(value)))
