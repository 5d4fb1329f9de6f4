"""The searches that the demonstration plans share. Each is bounded by work, not by the clock."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy import optimize

from zerofail import wording
from zerofail.claims.judge import TOLERANCE
from zerofail.errors import InputError, NoPlanError
from zerofail.schema import LARGEST, LARGEST_COUNT, SMALLEST

MOST_FAILURES = 10_000

_SHAPE_GRID_POINTS = 25


class WorkBudget:
    """Counts evaluations of a posterior, so that one request always gives one answer."""

    def __init__(self, evaluations: int = 2_000_000) -> None:
        self._left = evaluations

    def spend(self, evaluations: int) -> None:
        self._left -= evaluations
        if self._left < 0:
            raise NoPlanError(
                "This combination needs too long a search. Give one shape instead of a range, "
                "allow fewer failures, shorten the trade-off table or lower max_sample_size."
            )


def the_unknown(quantities: Mapping[str, object]) -> str:
    """The name of the one quantity that was left out."""
    missing = [name for name, value in quantities.items() if value is None]
    if len(missing) == 1:
        return missing[0]
    found = f"{wording.listed(missing)} are all missing" if missing else "all were given"
    raise InputError(
        f"Leave out exactly one of {wording.listed(list(quantities))}, and it is solved for; "
        f"{found}.",
        f"/{missing[0]}" if missing else "",
    )


def smallest_count(is_enough: Callable[[int], bool], minimum: int, guess: float = 0) -> int:
    """The least count from `minimum` up that is enough, where more is never worse."""
    high = max(minimum, math.ceil(min(guess, LARGEST_COUNT)))
    low, step = high - 1, 1
    while not is_enough(high):
        if high == LARGEST_COUNT:
            raise NoPlanError(
                f"The claim needs more than {LARGEST_COUNT:.0e} units. Lengthen the test, or "
                "lower the reliability or the confidence."
            )
        low, high, step = high, min(high + step, LARGEST_COUNT), 2 * step
    if step == 1:
        while low >= minimum and is_enough(low):
            high, low, step = low, max(low - step, minimum - 1), 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def falling_root(excess: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses zero, or the end of [low, high] nearest to that."""
    if high <= low or excess(low) <= 0:
        return low
    if excess(high) >= 0:
        return high
    return float(optimize.brentq(excess, low, high, xtol=1e-300, rtol=1e-15, disp=False))


def unrounded_count(
    risk: Callable[[float], float], confidence: float, count: int, minimum: int
) -> float:
    """Where, just below the least count that is enough, the risk is exactly what is allowed."""
    return falling_root(lambda size: risk(size) - (1 - confidence), max(count - 1, minimum), count)


def checked_time(time: float) -> float:
    if not SMALLEST <= time <= LARGEST:
        raise NoPlanError(
            f"The test time would lie outside {SMALLEST:g} to {LARGEST:g}. Check the claim, the "
            "shape and the acceleration, or change the sample size."
        )
    return time


def nudged(value: float, is_safe: Callable[[float], bool], direction: int) -> float:
    """Move a root by its rounding error, to the side on which the claim holds."""
    step = 2.0**-52
    while step < 1e-6:
        if is_safe(value):
            return value
        value, step = value * (1 + direction * step), 4 * step
    raise NoPlanError(
        "These figures are too extreme to compute reliably. Bring the confidence, the claim or "
        "the prior nearer to the scale of the test."
    )


def worst_shape(
    badness: Callable[[float], float], shapes: tuple[float, float]
) -> tuple[float, float]:
    """The greatest badness over a range of shapes, and the shape that has it.

    The worst shape need not be an end of the range, so a grid's peaks are refined.
    """
    low, high = shapes
    if low == high:
        return badness(low), low
    grid = np.geomspace(low, high, _SHAPE_GRID_POINTS).tolist()
    values = [badness(shape) for shape in grid]
    worst = max(zip(values, grid, strict=True), key=lambda pair: pair[0])
    if not math.isfinite(worst[0]):
        return worst
    for index, value in enumerate(values):
        left, right = max(index - 1, 0), min(index + 1, len(grid) - 1)
        neighbours = values[left : right + 1]
        if value < max(neighbours) or value - min(neighbours) <= TOLERANCE * abs(value):
            continue
        if index in (left, right):
            just_inside = grid[index] + 1e-6 * (grid[left + right - index] - grid[index])
            if badness(just_inside) <= value:
                continue
        peak = optimize.minimize_scalar(
            lambda shape: -badness(float(shape)),
            bounds=(grid[left], grid[right]),
            method="bounded",
            options={"xatol": 1e-9},
        )
        worst = max(worst, (float(-peak.fun), float(peak.x)))
    return worst


def fewest_failures(
    producer_risk: Callable[[int], float],
    limit: float,
    most: int = MOST_FAILURES,
    unrounded_risk: Callable[[int], float] | None = None,
    may_rise_again: bool = False,
) -> int:
    """The fewest allowed failures that keep the producer's risk within its limit.

    The risk may rise at first, while a prior does most of the work, and then falls. Rounding
    the sample size up makes it a sawtooth, so the search runs on the unrounded risk, which is
    never higher, and walks up from there. With a fixed sample size it
    `may_rise_again`, and then the search can leap over the answer: so no count goes untried.
    """
    smooth_risk = unrounded_risk or producer_risk
    limit *= 1 + TOLERANCE
    start = smallest_count(lambda count: count > most or smooth_risk(count) <= limit, minimum=0)
    for failures in range(0 if may_rise_again and start > most else start, most + 1):
        if producer_risk(failures) <= limit:
            return failures
    raise NoPlanError(
        f"No plan that allows up to {wording.counted(most, 'failure')} keeps the producer's risk "
        "that low. Raise producer.risk, set the producer's value further above the claim, or "
        "test more units.",
        "/producer",
    )
