"""A verdict with no claim: the strongest claim that the same verdict would pass."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from zerofail.schema import LARGEST, SMALLEST, Outcome, Result

# A bound comes from a root or from draws, so a claim just at it may fall short by its error.
_MARGINS = (1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1)


class Scale(NamedTuple):
    claim: str
    bound: str
    strongest: float
    weaker: Callable[[float, float], float]
    """From a claim, to one that allows this part more failures."""
    weakest: float = SMALLEST


RELIABILITY = Scale(
    "reliability",
    "demonstrated_reliability",
    1 - 1e-12,
    lambda claim, part: math.nextafter(claim ** (1 + part), 0),
)
MTBF = Scale("mtbf", "demonstrated_mtbf", LARGEST, lambda claim, part: claim / (1 + part))

# These fields measure a test against a claim.
_OF_A_CLAIM = (
    "achieved_confidence",
    "exact_time_confidence",
    "confidence_without_prior",
    "confidence_before_test",
    "consumer_risk",
    "outcome",
)


class _Judged(Protocol):
    @property
    def outcome(self) -> Outcome | None: ...


def strongest[JudgedT: _Judged](
    judged_at: Callable[[float], JudgedT], bound_in: Callable[[JudgedT], float], scale: Scale
) -> tuple[float, JudgedT]:
    """The strongest claim that is demonstrated, or else the strongest that the figures meet."""

    def at_or_below(bound: float) -> tuple[float, JudgedT]:
        for margin in _MARGINS:
            claim = max(scale.weaker(bound, margin), scale.weakest)
            found = judged_at(claim)
            if (bound := bound_in(found)) >= claim or claim == scale.weakest:
                break
        return claim, found

    claim, found = at_or_below(bound_in(judged_at(scale.strongest)))
    # Counting may prove more than the model does, or a weaker claim where the model proves none.
    is_proved = found.outcome == "demonstrated"
    probe = judged_at(scale.weaker(claim, -_MARGINS[3]) if is_proved else scale.weakest)
    if probe.outcome == "demonstrated":
        counted, other = at_or_below(bound_in(probe))
        if other.outcome == "demonstrated" and (counted > claim or not is_proved):
            return counted, other
    return claim, found


def verdict_or_bound[VerdictT: Result](
    claim: float | None, verdict_at: Callable[[float], VerdictT], scale: Scale
) -> VerdictT:
    if claim is not None:
        return verdict_at(claim)
    claim, verdict = strongest(verdict_at, attrgetter(scale.bound), scale)
    return _as_bound(verdict, claim, scale)


def _as_bound[VerdictT: Result](verdict: VerdictT, claim: float, scale: Scale) -> VerdictT:
    is_met = verdict.outcome in ("demonstrated", "predicted")
    is_void = verdict.outcome == "undecided" or any(w.effect == "blocks" for w in verdict.warnings)
    blanks = (*_OF_A_CLAIM, "interval") if is_void else _OF_A_CLAIM
    fields: dict[str, Any] = {name: None for name in blanks if hasattr(verdict, name)}
    fields |= {scale.claim: None, scale.bound: claim if is_met else 0.0, "demonstrated": False}
    if is_met and any(each.code == "plan_failed" for each in verdict.warnings):
        fields["statement"] = f"{verdict.statement} The agreed plan failed all the same."
    return verdict.model_copy(update=fields)
