"""Decides the outcome of every claim, whichever plan, verdict, fit or job it came by.

What the user stated is an agreed assumption: it carries the claim unless the data reject it. What
we estimated carries a claim only near the data, and under every model that the data allow.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from zerofail import wording
from zerofail.claims.agreement import TOO_WEAK, Standing
from zerofail.claims.beliefs import belief_warnings
from zerofail.claims.evidence import Evidence, Gap
from zerofail.lifemodels.predict import FARTHEST_REACH
from zerofail.schema import Notice, Outcome, Request, input_warnings_of
from zerofail.statements import as_note
from zerofail.warning_codes import REGISTRY, Kind

Basis = Literal["stated", "estimated"]

# A plan that meets its target exactly must not lose to rounding in the last digits.
TOLERANCE = 1e-12
ALMOST_ONE = math.nextafter(1, 0)
# A count refutes a claim if it has a smaller chance than this, for a design just at the claim. It
# is the usual consumer's risk, so a count that a 90% test would allow never refutes.
REFUTING_TAIL = 0.1
# The same once a plan has passed. It is a convention, and far stricter since the rule was agreed.
_FLAT_TAIL = 0.001


class GapLimits(NamedTuple):
    """The sizes of a gap from which it is a note, and from which it weakens the claim."""

    note: float
    weakens: float


_NEVER, _JUST = float("inf"), 1 + 1e-9
# The sizes are defined in `Gap`. The values are conventions, whose effect the coverage tables show.
GAP_LIMITS: dict[str, dict[Basis, GapLimits]] = {
    "past_longest_run": {
        "stated": GapLimits(3 / _JUST, 10 / _JUST),
        "estimated": GapLimits(_JUST, FARTHEST_REACH * _JUST),
    },
    "few_units": {"stated": GapLimits(_JUST, _NEVER), "estimated": GapLimits(_JUST, _JUST)},
    "before_watching": {"stated": GapLimits(0, 1), "estimated": GapLimits(0, 1)},
}
# A count that proves the claim needs no model, so these findings do not touch it.
_ABOUT_THE_MODEL = (Kind.REJECTION, Kind.MODEL_DOUBT, Kind.DISTANCE)
# Finishing an agreed plan cannot lift these.
_PAST_MENDING = ("ageing_too_short",)


@dataclass(frozen=True)
class Case:
    """All that a route puts before the judge."""

    request: Request
    confidence: float
    risk: float
    """One less the confidence that the route's model gives the claim."""
    evidence: Evidence
    basis: Basis
    findings: Sequence[Notice] = ()
    """The route's own checks. Each acts by its effect."""
    gap_code: str = "claim_beyond_data"
    """The code under which the route reports distance from the data."""
    standing: Standing = Standing()  # noqa: RUF009
    is_stated: bool = True
    """False where the claim is only a bound that is being sought, of which no plan speaks."""
    risk_without_belief: float | None = None
    """Where the prior is a belief and not a test: the risk by the test alone."""


class Judgement(NamedTuple):
    outcome: Outcome
    warnings: list[Notice]
    """Each with the effect that it had on this claim."""
    risk: float
    is_by_count: bool
    """The risk is that of the plain count, since the model was not needed or not fit to speak."""


def meets(risk: float, confidence: float) -> bool:
    """Whether a risk of the claim being false is small enough."""
    return risk < 1 and risk <= 1 - confidence + TOLERANCE * min(confidence, 1 - confidence)


def confidence_from(risk: float, target: float | None = None) -> float:
    """1 - risk, rounded down and below 1, but never a rounding error short of a met target."""
    confidence = min(1 - risk, ALMOST_ONE)
    if 1 - confidence < risk:
        confidence = math.nextafter(confidence, 0)
    if target is not None and meets(risk, target):
        return max(confidence, target)
    return max(confidence, 0.0)


def judge(case: Case) -> Judgement:
    is_met, evidence, standing = meets(case.risk, case.confidence), case.evidence, case.standing
    # A claim that the model would pass faces the same tail at every confidence. Otherwise a count
    # could refute at 90% what it let through at 95%.
    limit = REFUTING_TAIL if is_met else min(REFUTING_TAIL, 1 - case.confidence)
    refutations = _refutations(evidence, limit)
    warnings = [
        *refutations,
        *case.findings,
        *standing.warnings,
        # What came later overturns a pass only if the failures by the design life leave no doubt.
        *(_refutations(standing.whole, _FLAT_TAIL) if standing.whole else []),
        *(found for gap in evidence.gaps() if (found := _gap_warning(gap, case))),
        *input_warnings_of(case.request),
    ]
    if is_met and case.risk_without_belief is not None:
        warnings += belief_warnings(case.confidence, case.risk_without_belief)
    if not case.is_stated and standing.stage == "failed":  # Its failures still bound the design.
        warnings = [as_note(each) if each.code == "plan_failed" else each for each in warnings]
    risk, is_by_count = case.risk, False
    doubts = {REGISTRY[each.code].kind for each in warnings if each.effect != "note"}
    is_discredited = Kind.REJECTION in doubts or (is_met and bool(refutations))
    if not is_met or is_discredited or not doubts.isdisjoint(_ABOUT_THE_MODEL):
        by_count = evidence.count_risk()
        is_proved = by_count is not None and meets(by_count, case.confidence)
        if by_count is not None and (is_proved or is_discredited):
            risk, is_by_count = by_count, True
        if is_proved:
            warnings = [
                as_note(each) if REGISTRY[each.code].kind in _ABOUT_THE_MODEL else each
                for each in warnings
            ]
    effects = {each.effect for each in warnings}
    outcome: Outcome
    can_finish = all(each.code not in _PAST_MENDING for each in warnings)
    if standing.stage == "unfinished" and can_finish:
        outcome = "undecided"
        warnings = [as_note(each) if each.effect == "blocks" else each for each in warnings]
    elif "blocks" in effects or not meets(risk, case.confidence):
        outcome = "not_demonstrated"
        is_explained = any(each.code == "data_contradict_prior" for each in warnings)
        if standing.stage == "passed" and not ("blocks" in effects or is_explained):
            warnings.append(TOO_WEAK)
    else:
        outcome = "predicted" if "weakens" in effects else "demonstrated"
    return Judgement(outcome, warnings, risk, is_by_count)


def _gap_warning(gap: Gap, case: Case) -> Notice | None:
    limits = GAP_LIMITS[gap.kind][case.basis]
    if gap.size < limits.note:
        return None
    if gap.size < limits.weakens:
        return Notice(code=case.gap_code, detail=gap.sentence, effect="note")
    detail = gap.sentence
    if gap.kind == "past_longest_run":
        relation = "under" if case.basis == "stated" else "within"
        detail += f" A proof must stay {relation} {limits.weakens:.0f} times."
    return Notice(code=case.gap_code, detail=detail, effect="weakens")


def _refutations(evidence: Evidence, limit: float) -> list[Notice]:
    excess = evidence.excess()
    if excess is None or excess.tail >= limit:
        return []
    detail = f"The data contradict the claim: {excess.finding} ({wording.p_value(excess.tail)})."
    return [Notice(code="data_contradict_claim", detail=detail)]
