"""The prediction interval for a count of failures.

Within a draw, the count is a sum of binomials over the cohorts. It is taken as the one binomial
with that mean and variance, which is exact for one cohort, and then mixed over the draws.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy import special

from zerofail.arrays import Floats


def count_interval(means: Floats, variances: Floats, units: int, level: float) -> tuple[int, int]:
    """From each draw's mean and variance."""
    chances = np.clip(1 - variances / np.maximum(means, 1e-300), 1e-12, 1)
    trials, deviations = means / chances, np.sqrt(np.maximum(variances, 1e-12))

    def at_most(count: int) -> float:
        # SciPy's own complement is six times slower, for digits that a quantile does not need.
        beyond = special.betainc(count + 1, np.maximum(trials - count, 1e-300), chances)
        return 1 - float(np.where(trials > count + 1e-6, beyond, 0).mean())

    def roughly_at_most(count: int) -> float:
        return float(special.ndtr((count + 0.5 - means) / deviations).mean())

    def quantile(chance: float) -> int:
        return _least(
            at_most, chance, bisect_left(range(units), chance, key=roughly_at_most), units
        )

    return quantile((1 - level) / 2), quantile((1 + level) / 2)


def _least(at_most: Callable[[int], float], chance: float, guess: int, units: int) -> int:
    """The least count that has this chance, sought in widening steps from a guess."""
    low, high, step = guess, guess, 1
    if guess < units and at_most(guess) < chance:
        low, high = guess + 1, guess + 1
        while high < units and at_most(high) < chance:
            low, high, step = high + 1, min(high + step, units), 2 * step
    else:
        while low > 0 and at_most(low - 1) >= chance:
            low, high, step = max(low - step, 0), low - 1, 2 * step
    return bisect_left(range(units), chance, low, high, key=at_most)
