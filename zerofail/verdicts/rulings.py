"""What an agreed plan, or a sequential boundary, makes of a counted test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.plans.sequential.boundary import Boundary, Decision, Position
from zerofail.plans.solving import falling_root, meets
from zerofail.schema import Notice
from zerofail.verdicts import checks
from zerofail.verdicts.counted import CountModel, Length, Test


class Ruling(NamedTuple):
    allows: bool = True
    warnings: Sequence[Notice] = ()
    opening: str = ""
    decision: Decision | None = None
    consumer_risk: float | None = None
    risk: float | None = None
    shown: float | None = None
    further: float | None = None


def by_rule(test: Test, is_enough: bool) -> Ruling:
    if test.rule is None:
        return Ruling()
    in_time = (
        test.failures
        if test.failed_at is None
        else sum(at <= test.rule.length for at in test.failed_at)
    )
    is_broken = in_time > test.rule.allowed_failures
    return Ruling(
        not is_broken,
        checks.rule_warnings(is_broken, test.length < test.rule.length, not is_enough),
    )


def by_boundary(test: Test, boundary: Boundary, model: CountModel, length_of: Length) -> Ruling:
    position = boundary.position(test.failed_at or [], test.length)
    risk = boundary.outcome(model.rate(test.claim)).accepted
    is_weak = not meets(risk, test.confidence)
    weakness = (
        f"The boundary accepts a design just at the claim {wording.percent_up(risk)} of the time, "
        f"above the {wording.percent(round(1 - test.confidence, 12))} that this confidence allows."
    )
    on_risk = f"Its true risk to the consumer is {wording.percent_up(risk)}."
    ruling = Ruling(
        position.decision == "accept",
        [Notice(code="plan_too_weak", detail=weakness)] * is_weak,
        f"{_decided(position, test, length_of)} {weakness if is_weak else on_risk} ",
        position.decision,
        risk,
        further=position.at - test.length if position.decision == "continue" else None,
    )
    if position.decision != "accept":
        return ruling
    highest = (
        1 - 1e-15 if model.is_in_trials else 1e4 * len(boundary.accept_at) / boundary.accept_at[0]
    )
    log_rate = falling_root(
        lambda log_rate: boundary.outcome(np.exp(log_rate)).accepted - (1 - test.confidence),
        np.log(1e-9 / boundary.longest),
        np.log(highest),
    )
    return ruling._replace(risk=risk, shown=model.claim_at(float(np.exp(log_rate))))


def _decided(position: Position, test: Test, length_of: Length) -> str:
    if position.decision == "continue":
        return (
            "Continue the test: the boundary has not decided, and accepts after another "
            f"{length_of(wording.up(position.at - test.length))} without failure."
        )
    return (
        f"The boundary {position.decision}s the design at {length_of(wording.exact(position.at))}."
    )
