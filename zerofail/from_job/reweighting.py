"""What passing a zero-failure test would do to a posterior that is known by its draws.

Each draw d is a curve R_d(t), and passing has the likelihood R_d(t)^n. The confidence is the
share of that likelihood on the draws that meet the claim.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zerofail.analyses.analysis import Survival
from zerofail.analyses.estimates import Estimator
from zerofail.arrays import Floats
from zerofail.from_job.bench import Bench
from zerofail.from_job.models import ConfidencePoint, JobPlanRequest
from zerofail.schema import LARGEST_COUNT

LEAST_EFFECTIVE_DRAWS = 100
_STANDARD_ERRORS = 2
_RUNG, _BATCH, _REFINEMENTS = 1.15, 32, 10
_TIME_RANGE = 1e12


@dataclass(frozen=True)
class Outcome:
    confidence: float
    mcse: float
    assurance: float
    effective_draws: float

    def proves(self, target: float) -> bool:
        return self.confidence - _STANDARD_ERRORS * self.mcse >= target


class Trials:
    """The tests that differ only in the solved quantity."""

    def __init__(
        self, request: JobPlanRequest, survival: Survival, bench: Bench, chains: int
    ) -> None:
        self._request, self._bench, self._estimator = request, bench, Estimator(chains, 0.9)
        at_design_life = survival.hazards(np.array([request.design_life]))[:, 0]
        self._meets_claim = at_design_life <= -math.log(request.reliability)
        self._independent = self._estimator(at_design_life).ess / len(at_design_life)
        self.solves_size = request.sample_size is None
        self._least, self._most = 1.0, float(LARGEST_COUNT)
        if request.test_time:
            self._at_test_time = bench.hazards(np.array([request.test_time]))[:, 0]
        else:
            self._least = request.design_life / _TIME_RANGE
            self._most = min(request.design_life * _TIME_RANGE, bench.horizon)

    def exposures(self, values: Floats) -> Floats:
        """-ln of each draw's probability of passing, shaped (value, draw)."""
        if self.solves_size:
            return np.outer(values, self._at_test_time)
        return (self._request.sample_size or 0) * self._bench.hazards(values).T

    def confidence(self, exposure: Floats) -> float:
        weights = np.exp(exposure.min() - exposure)
        # So many draws cannot show a smaller risk than one in their number.
        return min(float(weights @ self._meets_claim / weights.sum()), 1 - 1 / weights.size)

    def outcome(self, exposure: Floats) -> Outcome:
        weights = np.exp(exposure.min() - exposure)
        confidence = self.confidence(exposure)
        effective = min(self._independent, 1) * weights.sum() ** 2 / (weights @ weights)
        mcse = self._estimator.mcse(weights / weights.mean() * (self._meets_claim - confidence))
        if self._meets_claim.all():  # The rule of three: no bad draw is not no risk.
            mcse = 3 / effective / _STANDARD_ERRORS
        return Outcome(confidence, mcse, float(np.exp(-exposure).mean()), effective)

    def test_of(self, value: float, confidence: float) -> ConfidencePoint:
        return ConfidencePoint(
            sample_size=self._request.sample_size or int(value),
            test_time=self._request.test_time or value,
            confidence=confidence,
        )

    def curve_around(self, value: float) -> list[ConfidencePoint]:
        values = self.between(max(value / 20, self._least), min(2 * value, self._most), 25)
        pairs = zip(values, self.exposures(values), strict=True)
        return [self.test_of(other, self.confidence(exposure)) for other, exposure in pairs]

    def ladder(self) -> Iterator[Floats]:
        """Rising values, in batches. Confidence need not rise with them, so all are tried."""
        rungs = math.ceil(math.log(self._most / self._least) / math.log(_RUNG))
        values = self.between(self._least, self._most, rungs)
        return (values[start : start + _BATCH] for start in range(0, len(values), _BATCH))

    def between(self, low: float, high: float, count: int) -> Floats:
        values = np.geomspace(low, high, count)
        return np.unique(np.rint(values)) if self.solves_size else values

    def smallest(self, target: float) -> float | None:
        def is_enough(exposure: Floats) -> bool:
            return self.confidence(exposure) >= target and self.outcome(exposure).proves(target)

        def first_in(values: Floats) -> int | None:
            return next(
                (i for i, each in enumerate(self.exposures(values)) if is_enough(each)), None
            )

        low = None
        for values in self.ladder():
            if (index := first_in(values)) is not None:
                break
            low = values[-1]
        else:
            return None
        for _ in range(_REFINEMENTS):
            low, high = values[index - 1] if index else low, values[index]
            if low is None or high - low <= (1 if self.solves_size else 1e-5 * high):
                break
            values = self.between(low, high, _BATCH)
            index = first_in(values)
            index = len(values) - 1 if index is None else index
        return float(values[index])
