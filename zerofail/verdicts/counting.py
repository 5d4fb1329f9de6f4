"""The verdict on a test that only counts its failures: in a total time, or in trials."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from zerofail import wording
from zerofail.errors import InputError, NoPlanError
from zerofail.lifedata.timing import REJECTION
from zerofail.plans import demonstration
from zerofail.plans.demonstration import Credit
from zerofail.plans.sequential.boundary import Boundary, Decision, Position
from zerofail.plans.solving import confidence_from, falling_root, meets
from zerofail.schema import Notice, Result
from zerofail.verdicts import checks, extension


class CountedVerdict(Result):
    demonstrated: bool
    """Whether the claim is demonstrated."""
    confidence: float
    """The required confidence."""
    achieved_confidence: float
    """The confidence that the data give to the claim; after a boundary's acceptance, one less its
    consumer's risk."""
    failures: int
    """The failures."""
    consumer_risk_with_extension: float | None
    """Where further testing is offered: how often a design just at the claim passes, if a test may
    be extended after each failure up to this many."""
    decision: Decision | None
    """What the `boundary` says; null without one."""
    consumer_risk: float | None
    """The true probability that the `boundary` accepts a design just at the claim."""
    prior_share: float | None
    """The part of the evidence, measured as -ln(1 - confidence), that the prior supplies."""
    confidence_without_prior: float | None
    """The confidence that the data give with no prior."""


class CountModel(ABC):
    """How a claim, a length of test and a count of failures relate, under some prior."""

    is_in_trials: ClassVar[bool]

    @abstractmethod
    def rate(self, claim: float) -> float:
        """Failures per unit of length, for a design just at a claim."""

    @abstractmethod
    def risk(self, claim: float, length: float, failures: int) -> float: ...

    @abstractmethod
    def demonstrated(self, confidence: float, length: float, failures: int) -> float: ...

    @abstractmethod
    def length_needed(self, claim: float, confidence: float, failures: int) -> float: ...

    @abstractmethod
    def tail(self, claim: float, length: float, failures: int) -> float:
        """The chance of so many failures or more, at the claim."""

    @abstractmethod
    def prior_tail(self, length: float, failures: int) -> float:
        """The same under the prior."""

    @abstractmethod
    def claim_at(self, rate: float) -> float:
        """The inverse of `rate`."""


class Rule(NamedTuple):
    length: float
    allowed_failures: int


@dataclass(frozen=True)
class Test:
    claim: float
    confidence: float
    length: float
    failures: int
    failed_at: Sequence[float] | None
    rule: Rule | None
    boundary: Boundary | None
    objections: list[Notice] = field(default_factory=list)
    """Against the model itself. Each withholds the verdict."""
    is_ended_by_failure: bool = False
    """And judged classically, so that the last failure only marks the time."""


class Words(NamedTuple):
    test: str
    """Such as "50 trials"."""
    claim: str
    assumption: str


@dataclass(frozen=True)
class Judgement:
    fields: dict[str, Any]
    """Those of CountedVerdict."""
    shown: float
    """The strongest claim that the data prove."""
    further: float | None
    uses_prior: bool
    warnings: list[Notice]
    opening: str
    closing: str

    def statement(self, test: Test, words: Words, shown: str) -> str:
        required = wording.percent(test.confidence)
        source = "boundary gives" if self.fields["decision"] == "accept" else "data give"
        verdict = "demonstrated" if self.fields["demonstrated"] else "not demonstrated"
        allowed = f", where the plan allows {test.rule.allowed_failures:,}" if test.rule else ""
        return (
            f"{self.opening}With {wording.counted(test.failures, 'failure')} in {words.test}"
            f"{allowed}, {words.claim} is {verdict} at {required} confidence{words.assumption}. "
            f"The {source} {wording.percent_down(self.fields['achieved_confidence'])} confidence, "
            f"or {shown} at {required}.{self.closing}"
        )


def check_failed_at(
    name: str, failed_at: Sequence[float] | None, failures: int, length: float, has_boundary: bool
) -> None:
    if failed_at is None and not (has_boundary and failures):
        return
    if len(failed_at or ()) != failures:
        raise InputError(
            f"There are {wording.counted(failures, 'failure')}, but {name} has "
            f"{len(failed_at or ()):,}. Give one entry for each failure.",
            f"/{name}",
        )
    for index in (index for index, at in enumerate(failed_at or ()) if at > length):
        raise InputError(
            f"This failure lies past the test's total, {length:g}. Count both from the start, over "
            "all units.",
            f"/{name}/{index}",
        )


def check_one_rule(request: Any) -> None:
    for name in ("plan", "prior") if request.boundary else ():
        if getattr(request, name) is not None:
            raise InputError(
                f"A boundary decides by itself, and takes no {name}. Leave one out.", f"/{name}"
            )


def judge(test: Test, plain: CountModel, with_prior: CountModel | None, unit: str) -> Judgement:
    claim, confidence, length, failures = test.claim, test.confidence, test.length, test.failures
    tail = plain.tail(claim, length, failures) if failures else 1
    objections = list(test.objections)
    if tail < 1 - confidence:
        objections.insert(
            0,
            checks.claim_notice(
                f"{wording.counted(failures, 'failure')} would be unlikely if it were true", tail
            ),
        )
    is_withheld = bool(objections)
    if with_prior and failures and (tail := with_prior.prior_tail(length, failures)) < REJECTION:
        objections, with_prior = [*objections, checks.prior_notice(failures, tail)], None
    model, counted = with_prior or plain, failures - test.is_ended_by_failure
    risk = model.risk(claim, length, counted)
    credit = (
        demonstration.credit(risk, plain.risk(claim, length, counted)) if with_prior else Credit()
    )
    ruling = (
        _by_boundary(test, test.boundary, model, unit)
        if test.boundary
        else _by_rule(test, meets(risk, confidence))
    )
    risk = risk if ruling.risk is None else ruling.risk
    demonstrated = meets(risk, confidence) and ruling.allows and not is_withheld
    shown = ruling.shown or model.demonstrated(confidence, length, counted)
    further, extended, offer = ruling.further, None, ""
    if not (demonstrated or is_withheld or test.boundary) and (further := _further(test, model)):
        least = test.rule.allowed_failures if test.rule else 0
        extended = extension.consumer_risk(
            lambda count: model.length_needed(claim, confidence, count),
            least,
            failures,
            model.rate(claim),
            model.is_in_trials,
        )
        offer = f" Another {wording.up(further)} {unit} without failure would close the gap."
        offer += extension.sentence(extended, failures > least, confidence)
    fields = credit.fields() | {
        "demonstrated": demonstrated,
        "confidence": confidence,
        "achieved_confidence": confidence_from(risk, confidence),
        "failures": failures,
        "consumer_risk_with_extension": extended,
        "decision": ruling.decision,
        "consumer_risk": ruling.consumer_risk,
    }
    return Judgement(
        fields,
        max(shown, claim) if meets(risk, confidence) else shown,
        further,
        with_prior is not None,
        [*objections, *ruling.warnings, *credit.warnings],
        "".join(f"{each.detail} " for each in objections) + ruling.opening,
        offer + credit.sentence,
    )


def _further(test: Test, model: CountModel) -> float | None:
    try:
        needed = model.length_needed(test.claim, test.confidence, test.failures)
    except NoPlanError:
        return None
    # The margin covers the rounding of adding it to the time already run.
    return (
        (needed - test.length) * (1 if model.is_in_trials else 1 + 1e-9)
        if needed > test.length
        else None
    )


class _Ruling(NamedTuple):
    """What an agreed plan or boundary makes of the test."""

    allows: bool = True
    warnings: Sequence[Notice] = ()
    opening: str = ""
    decision: Decision | None = None
    consumer_risk: float | None = None
    risk: float | None = None
    shown: float | None = None
    further: float | None = None


def _by_rule(test: Test, is_enough: bool) -> _Ruling:
    if test.rule is None:
        return _Ruling()
    in_time = (
        test.failures
        if test.failed_at is None
        else sum(at <= test.rule.length for at in test.failed_at)
    )
    is_broken = in_time > test.rule.allowed_failures
    return _Ruling(
        not is_broken,
        checks.rule_warnings(is_broken, test.length < test.rule.length, not is_enough),
    )


def _by_boundary(test: Test, boundary: Boundary, model: CountModel, unit: str) -> _Ruling:
    position, risk = (
        boundary.position(test.failed_at or [], test.length),
        boundary.outcome(model.rate(test.claim)).accepted,
    )
    is_weak = not meets(risk, test.confidence)
    weakness = (
        f"The boundary accepts a design just at the claim {wording.percent_up(risk)} of the time, "
        f"above the {wording.percent(round(1 - test.confidence, 12))} that this confidence allows."
    )
    on_risk = f"Its true risk to the consumer is {wording.percent_up(risk)}."
    ruling = _Ruling(
        position.decision == "accept",
        [Notice(code="plan_too_weak", detail=weakness)] * is_weak,
        f"{_decided(position, test, unit)} {weakness if is_weak else on_risk} ",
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


def _decided(position: Position, test: Test, unit: str) -> str:
    if position.decision == "continue":
        return (
            "Continue the test: the boundary has not decided, and accepts after another "
            f"{wording.up(position.at - test.length)} {unit} without failure."
        )
    return f"The boundary {position.decision}s the design at {wording.exact(position.at)} {unit}."
