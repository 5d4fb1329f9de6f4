"""What a test does to a posterior that is known by its draws.

Each draw d is a curve R_d(t), and is weighed by the likelihood of the test's rows: R_d(t)^n where
n units survive. The confidence is the share of that weight on the draws that meet the claim.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerofail.analyses.analysis import CumulativeHazards
from zerofail.analyses.estimates import Estimator
from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable

# A convention. With so many, a confidence of 90% has a standard error of three points.
LEAST_EFFECTIVE_DRAWS = 100
_STANDARD_ERRORS = 2
# An exact failure is taken to lie in a window of this part of its age.
_WINDOW = 1e-4
_ROWS_AT_ONCE = 50
# This part of the draws, those nearest to the claim, stand for a design just at it.
_NEAREST = 0.1


class Weighed(NamedTuple):
    confidence: float
    mcse: float
    effective_draws: float

    @property
    def risk(self) -> float:
        """With a margin for Monte Carlo error, so that another seed would not overturn a proof."""
        return min(1 - self.confidence + _STANDARD_ERRORS * self.mcse, 1)


def worst_of(each: Sequence[Weighed]) -> Weighed:
    fewest = min(one.effective_draws for one in each)
    return max(each, key=lambda one: one.risk)._replace(effective_draws=fewest)


class Curves:
    """One distribution's draws, in use and on the bench.

    An exposure is minus the log likelihood of a test, for each draw.
    """

    def __init__(
        self,
        use: CumulativeHazards,
        bench: CumulativeHazards,
        life: float,
        reliability: float,
        chains: int,
    ) -> None:
        self.bench, self._estimator = bench, Estimator(chains, 0.9)
        self._claimed, self._at_life = -math.log(reliability), use(np.array([life]))[:, 0]
        self._meets_claim = self._at_life <= self._claimed
        self._independent = self._estimator(self._at_life).ess / len(self._at_life)

    def exposure(self, rows: LifeTable) -> Floats:
        total = np.zeros(len(self._at_life))
        starts = np.where(
            rows.failed, np.minimum(rows.last_inspected, rows.times * (1 - _WINDOW)), rows.times
        )
        for first in range(0, len(starts), _ROWS_AT_ONCE):
            own = slice(first, first + _ROWS_AT_ONCE)
            counts, failed, at_start = rows.counts[own], rows.failed[own], self._at(starts[own])
            total += (at_start - self._at(rows.entries[own])) @ counts
            rises = self._at(rows.times[own][failed]) - at_start[:, failed]
            total -= np.log(np.maximum(-np.expm1(-np.maximum(rises, 0)), 1e-300)) @ counts[failed]
        return total

    def _at(self, times: Floats) -> Floats:
        cumulative_hazards = np.zeros((len(self._at_life), len(times)))
        if times.any():
            cumulative_hazards[:, times > 0] = np.minimum(self.bench(times[times > 0]), 1e280)
        return cumulative_hazards

    def confidence(self, exposure: Floats) -> float:
        weights = np.exp(exposure.min() - exposure)
        # So many draws cannot show a smaller risk than one in their number.
        return min(float(weights @ self._meets_claim / weights.sum()), 1 - 1 / weights.size)

    def weighed(self, exposure: Floats) -> Weighed:
        weights = np.exp(exposure.min() - exposure)
        confidence = self.confidence(exposure)
        effective = min(self._independent, 1) * weights.sum() ** 2 / (weights @ weights)
        mcse = self._estimator.mcse(weights / weights.mean() * (self._meets_claim - confidence))
        if self._meets_claim.all():  # The rule of three: no bad draw is not no risk.
            mcse = 3 / effective / _STANDARD_ERRORS
        return Weighed(confidence, mcse, effective)

    def bound(self, exposure: Floats, confidence: float) -> float:
        """The reliability at the design life that has this much of the weight above it."""
        order = np.argsort(self._at_life)
        shares = np.cumsum(np.exp(exposure.min() - exposure)[order])
        place = min(int(np.searchsorted(shares, confidence * shares[-1])), len(order) - 1)
        return math.exp(-self._at_life[order[place]])

    def consumer_risk(self, exposure: Floats) -> float:
        """The chance of passing, over the draws nearest to the claim, each with its hazard scaled
        to lie just at it. For a test of one design life, that is reliability^units."""
        ratios = self._claimed / np.maximum(self._at_life, 1e-280)
        nearest = np.argsort(np.abs(np.log(ratios)))[: math.ceil(_NEAREST * len(ratios))]
        with np.errstate(over="ignore"):
            return float(np.exp(-exposure[nearest] * ratios[nearest]).mean())
