"""Pass/fail demonstration plans. After f failures in n trials, the reliability is

Beta(pseudo_successes + n - f, pseudo_failures + f).
"""

import math
from functools import partial
from typing import Self

import numpy as np
from pydantic import StrictBool, model_validator
from scipy import special

from zerofail import wording
from zerofail.claims.beliefs import is_belief
from zerofail.claims.evidence import Tally
from zerofail.claims.judge import ALMOST_ONE, Case, confidence_from, meets
from zerofail.errors import InputError
from zerofail.plans import demonstration
from zerofail.plans.ageing import AGEING_FIELDS, AgedRequest, Ageing, AgeingResult
from zerofail.plans.demonstration import (
    PRIOR_SUFFICIENT,
    AllowedFailures,
    Credit,
    DemonstrationPlan,
    PassProbability,
    Producer,
    TrueReliabilities,
    pass_probability,
)
from zerofail.plans.priors.trials import NO_PRIOR, BetaParameters, TrialPrior, beta_of
from zerofail.plans.sequential import design
from zerofail.plans.sequential.models import SequentialPlan
from zerofail.plans.solving import (
    MOST_FAILURES,
    falling_root,
    fewest_failures,
    nudged,
    smallest_count,
    the_unknown,
    unrounded_count,
)
from zerofail.plans.tasks.losses import fixed_demand_loss
from zerofail.schema import Output, PositiveCount, Probability
from zerofail.statements import record_fields

METHOD = "Binomial demonstration test"
METHOD_WITH_PRIOR = f"{METHOD} with a Beta prior"


class AttributePlanRequest(AgedRequest):
    """Leave out one of `reliability`, `confidence` and `sample_size` to solve for it."""

    reliability: Probability | None = None
    """The claim: the probability that one trial succeeds."""
    confidence: Probability | None = None
    """The probability that the claim is true, given that the test passes."""
    sample_size: PositiveCount | None = None
    """The number of trials."""
    allowed_failures: AllowedFailures = 0
    """The test passes with at most this many failures."""
    prior: TrialPrior | None = None
    """Earlier evidence to take credit for. Left out, the plan is the classical one."""
    producer: Producer | None = None
    """Solve for `allowed_failures` too, so that a design this good is likely to pass."""
    true_reliabilities: TrueReliabilities | None = None
    """Reliabilities for which to give the probability of passing."""
    sequential: StrictBool = False
    """Also give a test that stops as soon as it has decided. It needs `producer`, and no prior."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        design.check_request(self, _unknown_of(self), "sample_size")
        demonstration.check_reliability_test(
            self.reliability, self.sample_size, self.allowed_failures, self.producer
        )
        return self


class ClassicalAttributePlan(Output):
    """The test that proves the same claim with no prior."""

    sample_size: int
    """The number of trials."""
    allowed_failures: int
    """The failures that it allows."""


class AttributePlan(DemonstrationPlan):
    """A pass/fail demonstration test."""

    reliability: float
    """The claim: the probability that one trial succeeds."""
    sample_size: int
    """The number of trials; 0 means run no test."""
    prior: BetaParameters | None
    """The prior that was used; null without one."""
    classical: ClassicalAttributePlan | None
    """The same plan with no prior; null where there is no prior to leave out."""
    sequential: SequentialPlan | None
    """The sequential test with the same risks; null unless asked for."""
    operating_characteristic: list[PassProbability] | None
    """The probability of passing at each of `true_reliabilities`."""
    ageing: AgeingResult | None = None
    """The ageing before the test; null for specimens that are tested as new."""


def plan_attribute(request: AttributePlanRequest) -> AttributePlan:
    """Solve for whichever of reliability, confidence and number of trials was left out."""
    prior, unknown = beta_of(request.prior), _unknown_of(request)
    reliability, confidence, trials, failures = _solve(request, prior)
    risk = risk_of(prior, reliability, trials, failures)

    ageing = Ageing.of(request)
    credit, classical, warnings = Credit(), None, list(ageing.warnings)
    alone = risk_of(NO_PRIOR, reliability, trials, failures) if request.prior else None
    if alone is not None:
        credit = demonstration.credit(risk, alone) if trials else PRIOR_SUFFICIENT
        warnings += credit.warnings
        producer = request.producer if unknown == "sample_size" else None
        with demonstration.classical_may_not_exist(warnings):
            size, allowed = _design(NO_PRIOR, reliability, confidence, failures, producer)
            classical = ClassicalAttributePlan(sample_size=size, allowed_failures=allowed)

    worst = failures if trials else 0
    tally = Tally(worst, tail_of(reliability, trials, worst))
    tested = alone if is_belief(request.prior) else None
    case = Case(request, confidence, risk, tally, "stated", warnings, risk_without_belief=tested)
    found = demonstration.judged_pass(case, worst, prior_tail_of(prior, trials, worst))
    opening = demonstration.opening(
        f"Run {wording.counted(trials, 'trial')}" if trials else None,
        failures,
        f"reliability of at least {demonstration.stated(reliability, unknown == 'reliability')}"
        f"{ageing.when}",
        found.outcome,
        demonstration.stated(confidence, unknown == "confidence"),
    )
    sentences = [opening, ageing.instruction if trials else "", credit.sentence]
    sequential = None
    if request.sequential and (good := request.producer):
        if 1 - reliability == 1:
            raise InputError(
                "This reliability is too near 0 for a sequential test. Leave out sequential.",
                "/reliability",
            )
        rates = design.Hypotheses(
            1 - reliability, 1 - good.reliability, 1 - confidence, good.risk, True
        )
        sequential = design.sequential_plan(
            rates, failures, partial(trials_needed, prior, reliability, confidence)
        )
        sentences.append(design.sentence(sequential, "trials"))
    method = METHOD_WITH_PRIOR if request.prior else METHOD
    return AttributePlan(
        **record_fields(request, method, sentences, found.warnings, outcome=found.outcome),
        **credit.fields(),
        ageing=ageing.result,
        solved_for=unknown,
        reliability=reliability,
        confidence=confidence,
        achieved_confidence=confidence_from(risk, confidence),
        sample_size=trials,
        allowed_failures=failures,
        prior=prior if request.prior else None,
        classical=classical,
        sequential=sequential,
        assurance=assurance_of(prior, trials, failures) if prior.pseudo_successes else None,
        producer_risk=_producer_risk(request.producer, trials, failures)
        if request.producer
        else None,
        operating_characteristic=None
        if request.true_reliabilities is None
        else [
            PassProbability(
                reliability=value, pass_probability=pass_probability(trials, failures, 1 - value)
            )
            for value in request.true_reliabilities
        ],
        verdict_request=demonstration.verdict_request(
            "/v1/verdicts/attribute",
            request,
            ("prior", *AGEING_FIELDS),
            **ageing.agreed,
            reliability=reliability,
            confidence=confidence,
            **design.pass_rule(sequential, sample_size=trials, allowed_failures=failures),
        )
        if trials
        else None,
    )


def _unknown_of(request: AttributePlanRequest) -> str:
    names = ("reliability", "confidence", "sample_size")
    return the_unknown({name: getattr(request, name) for name in names})


def _solve(request: AttributePlanRequest, prior: BetaParameters) -> tuple[float, float, int, int]:
    reliability, confidence, producer = request.reliability, request.confidence, request.producer
    trials, failures = request.sample_size or 0, request.allowed_failures
    if reliability and confidence:
        return reliability, confidence, *_design(prior, reliability, confidence, failures, producer)
    if producer is not None:
        failures = fewest_failures(
            lambda count: _producer_risk(producer, trials, count),
            producer.risk,
            most=min(trials - 1, MOST_FAILURES),
        )
    if reliability:
        return (
            reliability,
            confidence_from(risk_of(prior, reliability, trials, failures)),
            trials,
            failures,
        )
    assert confidence is not None
    root = falling_root(
        lambda value: 1 - confidence - risk_of(prior, value, trials, failures), 0, ALMOST_ONE
    )
    reliability = nudged(
        root, lambda value: meets(risk_of(prior, value, trials, failures), confidence), -1
    )
    return reliability, confidence, trials, failures


def risk_of(prior: BetaParameters, reliability: float, trials: float, failures: int) -> float:
    failures = failures if trials else 0
    successes = prior.pseudo_successes + (trials - failures)
    if successes == 0:
        return 1.0
    return float(special.betainc(successes, prior.pseudo_failures + failures, reliability))


def tail_of(reliability: float, trials: float, failures: int) -> float:
    """The chance of so many failures or more."""
    return demonstration.fail_probability(trials, failures - 1, 1 - reliability) if failures else 1


def prior_tail_of(prior: BetaParameters, trials: float, failures: int) -> float:
    """The same under the prior."""
    if not (prior.pseudo_successes and failures):
        return 1
    if failures > MOST_FAILURES:  # So many fix their own fraction.
        below = special.betainc(prior.pseudo_failures, prior.pseudo_successes, failures / trials)
        return 1 - float(below)
    return 1 - assurance_of(prior, int(trials), failures - 1)


def _producer_risk(producer: Producer, trials: float, failures: int) -> float:
    return demonstration.fail_probability(trials, failures, 1 - producer.reliability)


def trials_needed(
    prior: BetaParameters, reliability: float, confidence: float, failures: int
) -> int:
    return smallest_count(
        lambda trials: meets(risk_of(prior, reliability, trials, failures), confidence),
        minimum=failures + 1,
    )


def _design(
    prior: BetaParameters,
    reliability: float,
    confidence: float,
    failures: int,
    producer: Producer | None,
) -> tuple[int, int]:
    """The number of trials and of allowed failures."""
    if meets(risk_of(prior, reliability, 0, 0), confidence):
        return 0, failures

    trials_for = partial(trials_needed, prior, reliability, confidence)

    def unrounded_trials(failures: int) -> float:
        risk = partial(risk_of, prior, reliability, failures=failures)
        return unrounded_count(risk, confidence, trials_for(failures), failures + 1)

    if producer is not None:
        failures = fewest_failures(
            lambda count: _producer_risk(producer, trials_for(count), count),
            producer.risk,
            unrounded_risk=lambda count: _producer_risk(producer, unrounded_trials(count), count),
        )
    return trials_for(failures), failures


def assurance_of(prior: BetaParameters, trials: int, allowed_failures: int) -> float:
    """The beta-binomial probability of at most `allowed_failures` failures."""
    if trials == 0:
        return 1.0
    a, b, seen = prior.pseudo_failures, prior.pseudo_successes, np.arange(allowed_failures)
    log_none = -fixed_demand_loss(np.array([a]), np.array([b]), np.array([float(trials)]))[0]
    steps = np.log((trials - seen) * (a + seen) / ((seen + 1) * (b + (trials - seen - 1))))
    return min(math.exp(special.logsumexp(log_none + np.append(0, np.cumsum(steps)))), 1.0)
