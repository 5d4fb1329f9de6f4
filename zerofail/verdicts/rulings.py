"""What an agreed plan, or a sequential boundary, makes of a counted test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims.judge import meets
from zerofail.plans.sequential.boundary import Boundary, Decision
from zerofail.plans.solving import falling_root
from zerofail.schema import Notice
from zerofail.verdicts import agreed
from zerofail.verdicts.count_models import CountModel, Length, Test


class Ruling(NamedTuple):
    test: Test
    """Cut where it passed: what came later does not overturn a pass."""
    warnings: Sequence[Notice] = ()
    has_passed: bool = False
    further: float | None = None
    """What an unfinished test still needs."""
    sentence: str = ""
    decision: Decision | None = None
    consumer_risk: float | None = None
    shown: float | None = None
    """The strongest claim that a boundary's acceptance proves."""


def by_rule(test: Test) -> Ruling:
    if test.rule is None:
        return Ruling(test)
    planned = test.cut_at(test.rule.length)
    if planned.failures > test.rule.allowed_failures:
        warnings = [agreed.FAILED]
        if test.failed_at is None and planned is not test:
            detail = "If some failures came after the plan's end, give the time or trial of each."
            warnings.append(Notice(code="plan_failed", detail=detail))
        return Ruling(test, warnings)
    if test.length < test.rule.length:
        return Ruling(test, [agreed.INCOMPLETE], further=test.rule.length - test.length)
    return Ruling(planned, has_passed=True)


def by_boundary(test: Test, boundary: Boundary, model: CountModel, length_of: Length) -> Ruling:
    position = boundary.position(test.failed_at or [], test.length)
    risk = boundary.outcome(model.rate(test.claim)).accepted
    passing = f"accepts a design just at the claim {wording.percent_up(risk)} of the time"
    warnings, sentence = [], f"The boundary {passing}."
    if not meets(risk, test.confidence):
        allowed = wording.percent(round(1 - test.confidence, 12))
        detail = f"The boundary {passing}, above the {allowed} that this confidence allows."
        warnings, sentence = [Notice(code="plan_too_weak", detail=detail)], ""
    ruling = Ruling(test, warnings, decision=position.decision, consumer_risk=risk)
    where = length_of(wording.exact(position.at))
    if position.decision == "continue":
        return ruling._replace(further=position.at - test.length, sentence=sentence)
    if position.decision == "reject":
        rejection = Notice(
            code="plan_failed", detail=f"The boundary rejects the design at {where}."
        )
        return ruling._replace(warnings=[rejection, *warnings])
    highest = (
        1 - 1e-15 if model.is_in_trials else 1e4 * len(boundary.accept_at) / boundary.accept_at[0]
    )
    log_rate = falling_root(
        lambda log_rate: boundary.outcome(np.exp(log_rate)).accepted - (1 - test.confidence),
        np.log(1e-9 / boundary.longest),
        np.log(highest),
    )
    return ruling._replace(
        test=test.cut_at(position.at),
        has_passed=True,
        sentence=f"The design was accepted at {where}. {sentence}".strip(),
        shown=model.claim_at(float(np.exp(log_rate))),
    )
