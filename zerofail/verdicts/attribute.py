"""What finished or running pass/fail trials demonstrated."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

from pydantic import Field, model_validator
from scipy import special

from zerofail import wording
from zerofail.claims.beliefs import is_belief
from zerofail.claims.conclusion import reliability_phrase
from zerofail.claims.judge import meets
from zerofail.claims.search import RELIABILITY, verdict_or_bound
from zerofail.errors import InputError
from zerofail.plans import attribute
from zerofail.plans.ageing import AgedRequest, Ageing, AgeingResult, check_ageing_was_told
from zerofail.plans.demonstration import AllowedFailures
from zerofail.plans.priors.trials import (
    NO_PRIOR,
    BetaParameters,
    TrialPrior,
    beta_of,
    check_counts,
)
from zerofail.plans.sequential.models import BoundaryRows, boundary_of
from zerofail.schema import Count, Input, PositiveCount, Probability
from zerofail.verdicts.count_models import (
    CountedVerdict,
    CountModel,
    Rule,
    Test,
    check_failed_at,
    check_one_rule,
)
from zerofail.verdicts.count_verdict import Counted, Models, Words, verdict_on

METHOD = "Binomial test verdict"
METHOD_WITH_PRIOR = f"{METHOD} with a Beta prior"


class AgreedAttributePlan(Input):
    """The pass rule that was agreed before the test."""

    sample_size: PositiveCount
    """The trials that were to be run."""
    allowed_failures: AllowedFailures = 0
    """The most failures among them with which the test passes."""


class AttributeVerdictRequest(AgedRequest):
    """A claimed reliability, and the trials that were run to prove it."""

    reliability: Probability | None = None
    """The claim: the probability that one trial succeeds. Left out, the answer is the reliability
    that the trials prove."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    trials: PositiveCount
    """The trials so far."""
    failures: Count
    """How many of them failed."""
    failure_trials: Annotated[list[PositiveCount], Field(max_length=10_000)] | None = None
    """The number of each trial that failed, counting from 1. A `boundary` needs them."""
    prior: TrialPrior | None = None
    """Earlier evidence to take credit for."""
    plan: AgreedAttributePlan | None = None
    """The agreed pass rule."""
    boundary: BoundaryRows | None = None
    """A sequential plan's boundary, or your customer's own, in trials."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        check_counts(self.trials, self.failures)
        check_one_rule(self)
        check_ageing_was_told(self)
        check_failed_at(
            "failure_trials", self.failure_trials, self.failures, self.trials, bool(self.boundary)
        )
        if self.failure_trials and len(set(self.failure_trials)) < self.failures:
            raise InputError(
                "A trial can fail only once. Give each its own number.", "/failure_trials"
            )
        if self.boundary:
            boundary_of(self.boundary, True)
        return self


class AttributeVerdict(CountedVerdict):
    """What pass/fail trials demonstrated."""

    reliability: float | None
    """The claim, if there is one."""
    trials: int
    """The trials."""
    demonstrated_reliability: float
    """The reliability that the data prove at the required confidence."""
    further_trials: int | None
    """The successes that would close a gap, or reach a boundary's next acceptance."""
    prior: BetaParameters | None
    """The prior that was used; null without one."""
    ageing: AgeingResult | None = None
    """The ageing before the test; null for specimens that are tested as new."""


@dataclass(frozen=True)
class Binomial(CountModel):
    prior: BetaParameters
    is_belief: bool = False
    """Otherwise the prior holds counted trials, and the one failure that makes a bound exact."""
    is_in_trials = True

    def rate(self, claim: float) -> float:
        return 1 - claim

    def claim_at(self, rate: float) -> float:
        return 1 - rate

    def risk(self, claim: float, length: float, failures: int) -> float:
        return attribute.risk_of(self.prior, claim, length, failures)

    def demonstrated(self, confidence: float, length: float, failures: int) -> float:
        successes = self.prior.pseudo_successes + length - failures
        if not successes:
            return 0.0
        return float(
            special.betaincinv(successes, self.prior.pseudo_failures + failures, 1 - confidence)
        )

    def upper_bound(self, confidence: float, length: float, failures: int) -> float:
        counted = failures if self.is_belief else failures - 1
        if self.prior.pseudo_failures + counted <= 0:
            return 1.0
        return self.demonstrated(1 - confidence, length, counted)

    def length_needed(self, claim: float, confidence: float, failures: int) -> float:
        if not failures and meets(self.risk(claim, 0, 0), confidence):
            return 0
        return attribute.trials_needed(self.prior, claim, confidence, failures)

    def tail(self, claim: float, length: float, failures: int) -> float:
        return attribute.tail_of(claim, length, failures)

    def prior_tail(self, length: float, failures: int) -> float:
        return attribute.prior_tail_of(self.prior, length, failures)


def judge_attribute(request: AttributeVerdictRequest) -> AttributeVerdict:
    """Say what pass/fail trials have demonstrated, or what their sequential boundary decides."""
    return verdict_or_bound(request.reliability, partial(_verdict, request), RELIABILITY)


def counted_trials(request: AttributeVerdictRequest, reliability: float) -> Counted:
    plan, prior = request.plan, beta_of(request.prior)
    test = Test(
        reliability,
        request.confidence,
        request.trials,
        request.failures,
        request.failure_trials,
        Rule(plan.sample_size, plan.allowed_failures) if plan else None,
        boundary_of(request.boundary, True) if request.boundary else None,
        is_stated=request.reliability is not None,
    )
    is_believed = is_belief(request.prior)
    models = Models(
        Binomial(NO_PRIOR), Binomial(prior, is_believed) if request.prior else None, is_believed
    )
    share = wording.percent(reliability) if test.is_stated else wording.percent_down(reliability)
    ageing = Ageing.of(request)
    aged = f", after ageing for {ageing.how}" if ageing.result else ""
    words = Words(
        METHOD,
        METHOD_WITH_PRIOR,
        f"reliability of at least {share}{ageing.when}",
        reliability_phrase,
        _trials,
        f"{aged}, assuming that trials are independent",
    )
    return verdict_on(request, test, models, words, ageing.warnings)


def _verdict(request: AttributeVerdictRequest, reliability: float) -> AttributeVerdict:
    found = counted_trials(request, reliability)
    return AttributeVerdict(
        **found.fields,
        reliability=request.reliability,
        trials=request.trials,
        ageing=Ageing.of(request).result,
        demonstrated_reliability=found.conclusion.bound,
        further_trials=None if found.further is None else int(found.further),
        prior=beta_of(request.prior) if found.uses_prior else None,
    )


def _trials(number: str) -> str:
    return "1 trial" if number == "1" else f"{number} trials"
