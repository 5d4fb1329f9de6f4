"""Wald's parallel lines, truncated, with their intercepts tuned until both exact risks hold."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError, NoPlanError
from zerofail.plans.sequential.boundary import Boundary, Outcome
from zerofail.plans.sequential.models import SequentialPlan, rows_of_boundary

# A later truncation shortens the average test a little, and the worst one much less kindly.
_LONGEST_OVER_FIXED = 1.4
_MOST_FIXED_FAILURES = 1000
_TRUNCATIONS, _ROUNDS, _LAST_ROUND = 3, 9, 24
_DIGITS = 5


@dataclass(frozen=True)
class Hypotheses:
    bad_rate: float
    """At the claim: failures per unit of time, or per trial."""
    good_rate: float
    consumer_risk: float
    producer_risk: float
    is_in_trials: bool

    def evidence(self) -> tuple[float, float]:
        """The good design's log likelihood ratio: its gain per length, and loss per failure."""
        loss = math.log(self.bad_rate / self.good_rate)
        if not self.is_in_trials:
            return self.bad_rate - self.good_rate, loss
        gain = math.log1p(-self.good_rate) - math.log1p(-self.bad_rate)
        return gain, loss + gain


class _Candidate(NamedTuple):
    boundary: Boundary
    at_claim: Outcome
    at_producer: Outcome

    @classmethod
    def of(cls, boundary: Boundary, rates: Hypotheses) -> _Candidate:
        return cls(boundary, boundary.outcome(rates.bad_rate), boundary.outcome(rates.good_rate))


def check_request(request: Any, unknown: str, size: str) -> None:
    if not request.sequential:
        return
    if request.producer is None:
        raise InputError(
            "A sequential test weighs the claim against a good design. Give producer.", "/producer"
        )
    if request.prior is not None:
        raise InputError("A sequential plan takes no prior. Leave out one of the two.", "/prior")
    if unknown != size:
        raise InputError(
            "A sequential plan finds its own length. "
            f"Give the claim and the confidence, and leave out {size}.",
            f"/{size}",
        )


def sequential_plan(
    rates: Hypotheses, fixed_failures: int, length_for: Callable[[int], float]
) -> SequentialPlan:
    """`length_for` gives the fixed test that proves the claim with so many failures."""
    if fixed_failures > _MOST_FIXED_FAILURES:
        raise NoPlanError(
            f"The producer's value is so near the claim that even the fixed test allows "
            f"{fixed_failures:,} failures. Set it further above the claim, or raise a risk.",
            "/producer",
        )
    fixed = length_for(fixed_failures)
    flat = np.full(fixed_failures + 1, float(fixed))
    # The fixed test, stopped at its failure too many, always keeps both risks.
    candidates = [_Candidate.of(Boundary.closed(flat, -np.inf * flat, rates.is_in_trials), rates)]
    longest = _rounded(np.floor, np.array(_LONGEST_OVER_FIXED * fixed), fixed, rates.is_in_trials)
    last = fixed_failures
    while length_for(last + 1) <= longest:
        last += 1
    stride = max((last - fixed_failures) // 12, 1)
    for failures in range(last, fixed_failures - 1, -stride)[:_TRUNCATIONS]:
        candidates += _tuned(rates, failures, float(longest))
    best = min(candidates, key=lambda each: each.at_producer.expected_length)
    return SequentialPlan(
        boundary=rows_of_boundary(best.boundary),
        consumer_risk=min(best.at_claim.accepted, rates.consumer_risk),
        producer_risk=min(best.at_producer.rejected, rates.producer_risk),
        expected_at_claim=best.at_claim.expected_length,
        expected_at_producer=best.at_producer.expected_length,
        longest=int(best.boundary.longest) if rates.is_in_trials else best.boundary.longest,
    )


def _tuned(rates: Hypotheses, most_failures: int, longest: float) -> Iterator[_Candidate]:
    """Each risk falls about as exp(-its intercept). Yields every boundary that keeps both."""
    asked = np.array([rates.consumer_risk, rates.producer_risk])
    intercepts, has_found = np.maximum(np.log((1 - asked[::-1]) / asked), 0.01), False
    for number in range(_LAST_ROUND):
        found = _Candidate.of(_lines(rates, intercepts, most_failures, longest), rates)
        risks = np.array([found.at_claim.accepted, found.at_producer.rejected])
        if (risks <= asked).all():
            has_found = True
            yield found
        if number >= _ROUNDS and (has_found or intercepts.max() > 5 - math.log(asked.min())):
            return
        aims = asked * (1 - 0.002 * 1.3 ** max(number - _ROUNDS, 0))
        intercepts = np.maximum(intercepts + 1.5 * np.log(np.maximum(risks / aims, 0.1)), 0.01)


def _lines(rates: Hypotheses, intercepts: Floats, most_failures: int, longest: float) -> Boundary:
    gain, loss = rates.evidence()
    counts = np.arange(most_failures + 1)
    accepts = _rounded(np.ceil, (counts * loss + intercepts[0]) / gain, longest, rates.is_in_trials)
    rejects = _rounded(
        np.floor, (counts * loss - intercepts[1]) / gain, longest, rates.is_in_trials
    )
    accepts = np.minimum(accepts, longest)
    is_open = rejects < accepts
    is_possible = rejects >= np.maximum(counts, 1) if rates.is_in_trials else rejects > 0
    rejects = np.where(is_possible, rejects, -np.inf)
    return Boundary.closed(accepts[is_open], rejects[is_open], rates.is_in_trials)


def _rounded(
    towards: Callable[[Floats], Floats], values: Floats, size: float, is_whole: bool
) -> Floats:
    """To the digits that a table can print, before any risk is computed."""
    power = 0 if is_whole else _DIGITS - 1 - math.floor(math.log10(size))
    return (
        towards(values * 10.0**power) / 10.0**power
        if power > 0
        else towards(values / 10.0**-power) * 10.0**-power
    )


def sentence(plan: SequentialPlan, unit: str) -> str:
    return (
        "Or follow the sequential boundary, which keeps both risks: the producer's design needs "
        f"{wording.roughly(plan.expected_at_producer)} {unit} on average, and no test more than "
        f"{wording.up(plan.longest)} {unit}."
    )


def pass_rule(plan: SequentialPlan | None, **fixed: float) -> dict[str, Any]:
    """The agreed part of a verdict's request: the boundary if there is one, else the fixed test."""
    if plan is None:
        return {"plan": fixed}
    return {"boundary": [row.model_dump(exclude_none=True) for row in plan.boundary]}
