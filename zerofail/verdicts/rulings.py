"""What an agreed plan, or a sequential boundary, makes of a counted test."""

from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims import agreement
from zerofail.claims.agreement import Standing
from zerofail.claims.judge import REFUTING_TAIL, meets
from zerofail.plans.sequential.boundary import Boundary, Decision
from zerofail.plans.solving import falling_root
from zerofail.schema import Notice
from zerofail.verdicts.count_models import CountModel, Length, Test


class Ruling(NamedTuple):
    test: Test
    """Cut where it passed: what came later does not overturn a pass."""
    standing: Standing = Standing()
    further: float | None = None
    """What an unfinished test still needs."""
    sentence: str = ""
    decision: Decision | None = None
    consumer_risk: float | None = None
    shown: float | None = None
    """The strongest claim that a boundary's acceptance proves."""


def by_rule(test: Test, model: CountModel, length_of: Length) -> Ruling:
    if test.rule is None:
        return Ruling(test)
    planned = test.cut_at(test.rule.length)
    if planned.failures > test.rule.allowed_failures:
        if test.failed_at is not None or planned is test:
            return Ruling(test, agreement.failed())
        detail = "If some failures came after the plan's end, give the time or trial of each."
        return Ruling(test, agreement.failed(Notice(code="plan_failed", detail=detail)))
    if (further := test.rule.length - test.length) > 0:
        needs = f"another {length_of(wording.up(further))}"
        return Ruling(test, agreement.unfinished(needs), further)
    return Ruling(planned, _passed(test, planned, model))


def _passed(sent: Test, planned: Test, model: CountModel) -> Standing:
    remark = ""
    if (tail := model.tail(sent.claim, sent.length, sent.failures)) < REFUTING_TAIL:
        remark = f" Taken whole, the test contradicts the claim ({wording.p_value(tail)})."
    return agreement.passed(sent.failures - planned.failures, remark=remark)


def by_boundary(test: Test, boundary: Boundary, model: CountModel, length_of: Length) -> Ruling:
    position = boundary.position(test.failed_at or [], test.length)
    risk = boundary.outcome(model.rate(test.claim)).accepted
    passing = f"accepts a design just at the claim {wording.percent_up(risk)} of the time"
    warnings, sentence = [], f"The boundary {passing}."
    if not meets(risk, test.confidence):
        allowed = wording.percent(round(1 - test.confidence, 12))
        detail = f"The boundary {passing}, above the {allowed} that this confidence allows."
        warnings, sentence = [Notice(code="plan_too_weak", detail=detail)], ""
    ruling = Ruling(test, decision=position.decision, consumer_risk=risk)
    where = length_of(wording.nearly(position.at))
    if position.decision == "continue":
        further = position.at - test.length
        waiting = f"the boundary accepts after another {length_of(wording.up(further))}"
        standing = Standing("unfinished", warnings, f"{waiting} without failure")
        return ruling._replace(standing=standing, further=further, sentence=sentence)
    if position.decision == "reject":
        detail = f"The boundary rejects the design at {where}."
        warnings = [
            Notice(code="plan_failed", detail=detail),
            *(warnings if test.is_stated else []),
        ]
        standing = Standing("rejected", warnings, "the agreed boundary decides, and it was crossed")
        return ruling._replace(standing=standing)
    highest = (
        1 - 1e-15 if model.is_in_trials else 1e4 * len(boundary.accept_at) / boundary.accept_at[0]
    )
    log_rate = falling_root(
        lambda log_rate: boundary.outcome(np.exp(log_rate)).accepted - (1 - test.confidence),
        np.log(1e-9 / boundary.longest),
        np.log(highest),
    )
    accepted = test.cut_at(position.at)
    return ruling._replace(
        test=accepted,
        standing=Standing("passed", [*warnings, *_passed(test, accepted, model).warnings]),
        sentence=f"The design was accepted at {where}. {sentence}".strip(),
        shown=model.claim_at(float(np.exp(log_rate))),
    )
