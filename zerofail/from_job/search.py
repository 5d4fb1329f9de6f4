"""The smallest zero-failure test after which a job's draws meet a claim."""

import math
from collections.abc import Iterator

import numpy as np

from zerofail.arrays import Floats
from zerofail.claims.judge import meets
from zerofail.from_job.claim import Claim
from zerofail.from_job.models import ConfidencePoint, JobPlanRequest
from zerofail.from_job.reweighting import Curves
from zerofail.schema import LARGEST_COUNT

_RUNG, _BATCH, _REFINEMENTS = 1.15, 32, 10
_TIME_RANGE = 1e12


class Trials:
    """The tests that differ only in the solved quantity."""

    def __init__(self, request: JobPlanRequest, claim: Claim) -> None:
        self._request, self._curves = request, claim.curves
        self.solves_size = request.sample_size is None
        self._least, self._most = 1.0, float(LARGEST_COUNT)
        if request.test_time:
            time = np.array([request.test_time])
            self._at_test_time = {each: each.bench(time)[:, 0] for each in self._curves}
        else:
            self._least = request.design_life / _TIME_RANGE
            self._most = min(request.design_life * _TIME_RANGE, claim.bench.horizon)

    def _exposures(self, curves: Curves, values: Floats) -> Floats:
        """Shaped (value, draw)."""
        if self.solves_size:
            return np.outer(values, self._at_test_time[curves])
        return (self._request.sample_size or 0) * curves.bench(values).T

    def _by_value(self, values: Floats) -> Iterator[list[tuple[Curves, Floats]]]:
        exposures = [self._exposures(each, values) for each in self._curves]
        return (list(zip(self._curves, own, strict=True)) for own in zip(*exposures, strict=True))

    def test_of(self, value: float) -> tuple[int, float]:
        return self._request.sample_size or int(value), self._request.test_time or value

    def curve_around(self, value: float) -> list[ConfidencePoint]:
        values = self._between(max(value / 20, self._least), min(2 * value, self._most), 25)
        return [
            ConfidencePoint(
                sample_size=units,
                test_time=time,
                confidence=min(curves.confidence(exposure) for curves, exposure in pairs),
            )
            for (units, time), pairs in zip(
                map(self.test_of, values), self._by_value(values), strict=True
            )
        ]

    def _ladder(self) -> Iterator[Floats]:
        """Rising values, in batches. Confidence need not rise with them, so all are tried."""
        rungs = math.ceil(math.log(self._most / self._least) / math.log(_RUNG))
        values = self._between(self._least, self._most, rungs)
        return (values[start : start + _BATCH] for start in range(0, len(values), _BATCH))

    def _between(self, low: float, high: float, count: int) -> Floats:
        values = np.geomspace(low, high, count)
        return np.unique(np.rint(values)) if self.solves_size else values

    def _first_enough(self, values: Floats) -> int | None:
        target = self._request.confidence
        for index, pairs in enumerate(self._by_value(values)):
            # The confidence is quick to find, and its standard error slow.
            if all(curves.confidence(each) >= target for curves, each in pairs) and all(
                meets(curves.weighed(each).risk, target) for curves, each in pairs
            ):
                return index
        return None

    def smallest(self) -> float | None:
        low = None
        for values in self._ladder():
            if (index := self._first_enough(values)) is not None:
                break
            low = values[-1]
        else:
            return None
        for _ in range(_REFINEMENTS):
            low, high = values[index - 1] if index else low, values[index]
            if low is None or high - low <= (1 if self.solves_size else 1e-5 * high):
                break
            values = self._between(low, high, _BATCH)
            index = self._first_enough(values)
            index = len(values) - 1 if index is None else index
        return float(values[index])
