"""The cheapest pair of sample size and test time."""

import heapq
import math
from collections.abc import Callable
from functools import cache

from zerofail.claims.judge import TOLERANCE
from zerofail.errors import NoPlanError
from zerofail.plans.demonstration import Producer
from zerofail.plans.life_test import BenchTest, producer_risk
from zerofail.plans.solving import MOST_FAILURES
from zerofail.plans.weibull.bench import Bench
from zerofail.plans.weibull.claim import Claim
from zerofail.schema import Input, NonNegative, Positive, PositiveCount

_NODE_WORK = 10


class BenchCosts(Input):
    """Prices and limits of a test. n units for time t cost
    n x specimen + n x t x specimen_time + t x bench_time."""

    specimen: NonNegative
    """The price of one unit."""
    specimen_time: NonNegative
    """The price of running one unit for one unit of time."""
    bench_time: NonNegative
    """The price of occupying the bench for one unit of time, however many units are on it."""
    max_sample_size: PositiveCount
    """The most units that can be tested."""
    max_test_time: Positive | None = None
    """The longest test that can be run."""


def cost_of(costs: BenchCosts, units: float, time: float) -> float:
    return units * costs.specimen + time * (units * costs.specimen_time + costs.bench_time)


def cheapest_test(
    bench: Bench,
    claim: Claim,
    confidence: float,
    costs: BenchCosts,
    allowed_failures: int,
    producer: Producer | None,
) -> BenchTest:
    """Search with a few shapes of a range, adding whichever turns out to govern the winner."""
    shapes = set(bench.shapes)
    while True:
        singles = [bench._replace(shapes=(shape, shape)) for shape in shapes]

        def test_of(units: int, failures: int, singles: list[Bench] = singles) -> BenchTest:
            bench.work.spend(_NODE_WORK)
            times = (each.time_unrounded(claim, confidence, units, failures) for each in singles)
            return BenchTest(units, max(times), failures)

        best = _cheapest_rule(cache(test_of), bench, costs, allowed_failures, producer)
        time = bench.time_unrounded(claim, confidence, int(best.units), best.failures)
        if time <= best.time * (1 + 1e-9):
            return best._replace(
                time=bench.time_needed(claim, confidence, int(best.units), best.failures)
            )
        shapes.add(bench.risk(claim, best._replace(time=time))[1])


def _cheapest_rule(
    test_of: Callable[[int, int], BenchTest],
    bench: Bench,
    costs: BenchCosts,
    allowed_failures: int,
    producer: Producer | None,
) -> BenchTest:
    def is_fair(test: BenchTest) -> bool:
        if producer is None:
            return True
        return producer_risk(bench, producer, test) <= producer.risk * (1 + TOLERANCE)

    best, ceiling = None, math.inf
    most_failures = MOST_FAILURES if producer else allowed_failures
    for failures in range(allowed_failures, min(most_failures + 1, costs.max_sample_size)):
        # Allowing more failures never makes a test cheaper.
        test = _cheapest_size(test_of, failures, costs, ceiling, lambda _: True)
        if test is None:
            break
        if not is_fair(test):
            test = _cheapest_size(test_of, failures, costs, ceiling, is_fair)
        if test is not None:
            best, ceiling = test, cost_of(costs, test.units, test.time)
    if best is None:
        raise NoPlanError(
            "No plan fits within the limits. Raise costs.max_sample_size"
            f"{' or costs.max_test_time' if costs.max_test_time else ''}"
            f"{', or producer.risk' if producer else ''}.",
            "/costs",
        )
    return best


def _cheapest_size(
    test_of: Callable[[int, int], BenchTest],
    failures: int,
    costs: BenchCosts,
    ceiling: float,
    is_fair: Callable[[BenchTest], bool],
) -> BenchTest | None:
    """Branch and bound over ranges of sizes, assuming only that more units need less time.

    No plan in a range is cheaper, shorter or easier to pass than its fewest units run for the
    time that its most units need.
    """
    ranges: list[tuple[float, int, int]] = []

    def consider(low: int, high: int) -> None:
        fullest = test_of(high, failures)
        bound = cost_of(costs, low, fullest.time)
        fits = fullest.time <= (costs.max_test_time or math.inf)
        if fits and bound < ceiling and is_fair(BenchTest(low, fullest.time, failures)):
            heapq.heappush(ranges, (bound, low, high))

    consider(failures + 1, costs.max_sample_size)
    while ranges:
        _, low, high = heapq.heappop(ranges)
        if low == high:
            return test_of(low, failures)
        middle = (low + high) // 2
        consider(low, middle)
        consider(middle + 1, high)
    return None
