"""What the Weibull, MTBF and attribute plans have in common: pass rules and credit for a prior."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field
from scipy import special

from zerofail import wording
from zerofail.claims.judge import Case, Judgement, confidence_from, judge
from zerofail.errors import InputError, NoPlanError
from zerofail.lifedata.timing import REJECTION
from zerofail.plans.solving import MOST_FAILURES
from zerofail.schema import (
    Input,
    Notice,
    Outcome,
    Output,
    Probability,
    Request,
    Result,
    Whole,
    file_of,
)
from zerofail.statements import verb_for

AllowedFailures = Annotated[int, Field(strict=True, ge=0, le=MOST_FAILURES), Whole]
TrueReliabilities = Annotated[list[Probability], Field(max_length=200)]

# From here up, the prior supplies at least as much of the evidence as the test.
DOMINANT_SHARE = 0.5


class Producer(Input):
    """A design good enough that it should pass."""

    reliability: Probability
    """Its true reliability, which must be above the claim."""
    risk: Probability
    """The greatest acceptable probability that it fails the test."""


class PassProbability(Output):
    """A point of the operating characteristic."""

    reliability: float
    """A true reliability."""
    pass_probability: float
    """The probability that such a design passes; with a shape range, the lowest."""


class VerdictRequest(Output):
    """How to have the planned test judged."""

    path: str
    """The route to post to."""
    body: dict[str, Any]
    """The claim, the assumptions and the agreed plan. File it, and add what happened: `data`;
    `total_time` and `failures`; `trials` and `failures`; or `values`."""


def verdict_request(
    path: str, request: Request, carried: Sequence[str], **agreed: Any
) -> VerdictRequest:
    """`carried` names the fields that pass to the verdict as they were sent."""
    names = {*carried, "reference", "time_unit", "details"}
    sent = request.model_dump(mode="json", include=names, exclude_defaults=True)
    if file := file_of(request, "prior"):  # Its rows are copied, and may outlast the data set.
        sent["prior"]["file"] = file.model_dump(exclude={"used_as"}, exclude_none=True)
    # A claim that was solved for may have underflowed, and a verdict takes no 0.
    agreed = {name: 1e-300 if value == 0 else value for name, value in agreed.items()}
    return VerdictRequest(path=path, body=sent | agreed)


class DemonstrationPlan(Result):
    solved_for: str
    """The quantity that was left out and solved for."""
    confidence: float
    """The confidence asked for, or solved."""
    achieved_confidence: float
    """The confidence of the rounded plan after its worst passing outcome."""
    allowed_failures: int
    """The test passes with at most this many failures."""
    producer_risk: float | None
    """The probability that the producer's design fails the test; null without `producer`."""
    assurance: float | None
    """The prior probability of passing; null without a proper prior."""
    prior_share: float | None
    """The part of the evidence, measured as -ln(1 - confidence), that the prior supplies."""
    confidence_without_prior: float | None
    """The confidence that this same test would give with no prior."""
    verdict_request: VerdictRequest | None = None
    """What to post once the test has been run; null where no test is needed."""


class Credit(NamedTuple):
    """How much of a demonstrated claim rests on the prior."""

    share: float | None = None
    confidence_alone: float | None = None
    sentence: str = ""
    warnings: tuple[Notice, ...] = ()

    def fields(self) -> dict[str, float | None]:
        return {"prior_share": self.share, "confidence_without_prior": self.confidence_alone}


PRIOR_SUFFICIENT = Credit(
    share=1.0,
    confidence_alone=0.0,
    sentence="The claim rests wholly on the prior.",
    warnings=(
        Notice(
            code="prior_sufficient",
            detail="No test is planned, so make sure that the earlier evidence applies to this "
            "design. If in doubt, weaken it or leave it out.",
        ),
    ),
)


def credit(risk: float, risk_without_prior: float) -> Credit:
    alone = confidence_from(risk_without_prior)
    test_alone = f"the test alone gives {wording.percent_down(alone)} confidence"
    if risk >= risk_without_prior:
        detail = "The prior speaks against the claim, so the test must outweigh it. Check both."
        against = (Notice(code="prior_against_claim", detail=detail),)
        return Credit(
            0.0,
            alone,
            f"The prior adds no credit: {test_alone}.",
            against if risk > risk_without_prior else (),
        )
    share = 1 - math.log(max(risk_without_prior, 1e-300)) / math.log(max(risk, 1e-300))
    sentence = f"The prior supplies {share:.0%} of the evidence; {test_alone}."
    if share < DOMINANT_SHARE:
        return Credit(share, alone, sentence)
    warning = Notice(
        code="prior_dominates",
        detail="Most of the claim rests on the prior. File its source with this record.",
    )
    return Credit(share, alone, sentence, (warning,))


def pass_probability(units: float, allowed_failures: int, failure_probability: float) -> float:
    if units <= allowed_failures:
        return 1.0
    return float(
        special.betaincc(allowed_failures + 1, units - allowed_failures, failure_probability)
    )


def fail_probability(units: float, allowed_failures: int, failure_probability: float) -> float:
    """Not 1 - pass_probability, which would lose a small risk's digits."""
    if units <= allowed_failures:
        return 0.0
    return float(
        special.betainc(allowed_failures + 1, units - allowed_failures, failure_probability)
    )


def judged_pass(case: Case, allowed_failures: int, prior_tail: float = 1) -> Judgement:
    """A plan's outcome is that of its worst pass, which is the case's evidence.

    `prior_tail` is the chance of so many failures under the prior.
    """
    lenient = Notice(
        code="plan_too_lenient",
        detail=f"A pass with {wording.counted(allowed_failures, 'failure')} would contradict the "
        "claim or the prior. Allow fewer failures, or test more.",
    )
    if prior_tail < REJECTION:
        case = replace(case, findings=[*case.findings, lenient])
    found = judge(case)
    if not allowed_failures:
        return found
    warnings = [
        lenient if each.code == "data_contradict_claim" else each for each in found.warnings
    ]
    return found._replace(warnings=warnings)


def opening(
    test: str | None,
    allowed_failures: int,
    claim: str,
    outcome: Outcome,
    confidence: str,
    assumption: str = "",
) -> str:
    """A plan's first sentence: the test, and what a pass would make of the claim."""
    conclusion = f"{claim} {verb_for(outcome)} at {confidence} confidence"
    conclusion += f", {assumption}." if assumption else "."
    if test is None:
        lead = "No test is needed:" if outcome == "demonstrated" else "With no further test,"
        return f"{lead} {conclusion}"
    passing = "is no failure"
    if allowed_failures:
        verb = "is" if allowed_failures == 1 else "are"
        passing = f"{verb} at most {wording.counted(allowed_failures, 'failure')}"
    condition = "even if" if outcome == "not_demonstrated" else "if"
    return f"{test}: {condition} there {passing}, {conclusion}"


@contextmanager
def classical_may_not_exist(warnings: list[Notice]) -> Iterator[None]:
    """A plan that needs its prior is still a plan."""
    try:
        yield
    except NoPlanError as error:
        detail = f"There is no such plan without the prior. {error}"
        warnings.append(Notice(code="no_classical_plan", detail=detail))


def stated(fraction: float, solved: bool) -> str:
    return wording.percent_down(fraction) if solved else wording.percent(fraction)


def check_pass_rule(allowed_failures: int, has_producer: bool, sample_size: int | None) -> None:
    if has_producer and allowed_failures:
        raise InputError(
            "With producer, allowed_failures is solved for. Leave one of the two out.",
            "/allowed_failures",
        )
    if sample_size is not None and allowed_failures >= sample_size:
        raise InputError(
            f"A test of {sample_size:,} that allows {allowed_failures:,} failures cannot be "
            "failed. Raise sample_size or lower allowed_failures.",
            "/allowed_failures",
        )


def check_reliability_test(
    reliability: float | None,
    sample_size: int | None,
    allowed_failures: int,
    producer: Producer | None,
) -> None:
    check_pass_rule(allowed_failures, producer is not None, sample_size)
    if producer and reliability:
        check_producer_is_better("reliability", producer.reliability, reliability)


def check_producer_is_better(name: str, producer: float, claim: float) -> None:
    if producer <= claim:
        raise NoPlanError(
            f"The producer's {name} ({producer:.12g}) is no better than the claim ({claim:.12g}), "
            f"so no test can tell them apart. Raise producer.{name} or lower the claim.",
            f"/producer/{name}",
        )
