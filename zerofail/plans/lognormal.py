"""Demonstration plans for a lognormal life of known sigma.

A unit that runs for k design lives fails with probability Phi(Phi^-1(1 - R) + ln k / sigma), and
the failures are binomial.
"""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator
from scipy import special

from zerofail import wording
from zerofail.claims.evidence import Lives
from zerofail.claims.judge import ALMOST_ONE, Case, confidence_from, meets
from zerofail.claims.sentences import life_claim
from zerofail.errors import InputError, NoPlanError
from zerofail.plans import demonstration, life_test
from zerofail.plans.acceleration import (
    ACCELERATION_FIELDS,
    AcceleratedRequest,
    acceleration_warnings,
    factor_of,
)
from zerofail.plans.demonstration import (
    AllowedFailures,
    Credit,
    DemonstrationPlan,
    Producer,
    TrueReliabilities,
)
from zerofail.plans.life_test import BenchTest, WeibullPassProbability
from zerofail.plans.solving import (
    checked_time,
    nudged,
    smallest_count,
    the_unknown,
    unrounded_count,
)
from zerofail.schema import Positive, PositiveCount, Probability, Shape
from zerofail.statements import record_fields

METHOD = "Binomial demonstration test of a lognormal life with known sigma"


class KnownSigmaRequest(AcceleratedRequest):
    sigma: Shape | None = None
    """The standard deviation of the natural logarithm of life. Give this or `sigma_range`."""
    sigma_range: Annotated[list[Shape], Field(min_length=2, max_length=2)] | None = None
    """The lowest and highest plausible sigma. The answer holds for every sigma between."""

    @model_validator(mode="after")
    def _check_sigmas(self) -> Self:
        if (self.sigma is None) == (self.sigma_range is None):
            raise InputError("Give exactly one of sigma and sigma_range.", "/sigma")
        if self.sigma_range and self.sigma_range[0] > self.sigma_range[1]:
            raise InputError("Give the lower sigma first.", "/sigma_range")
        return self


def sigmas_of(request: KnownSigmaRequest) -> tuple[float, float]:
    low, high = request.sigma_range or [request.sigma or 1] * 2
    return low, high


class LognormalPlanRequest(KnownSigmaRequest):
    """Solves for the one left out of `reliability`, `confidence`, `sample_size`, `test_time`."""

    design_life: Positive
    """The time in use at which `reliability` is claimed."""
    reliability: Probability | None = None
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability | None = None
    """The confidence that passing gives."""
    sample_size: PositiveCount | None = None
    """The number of units on test."""
    test_time: Positive | None = None
    """Bench time for each unit."""
    allowed_failures: AllowedFailures = 0
    """The test passes with at most this many failures."""
    true_reliabilities: TrueReliabilities | None = None
    """Reliabilities at the design life for which to give the probability of passing."""
    producer: Producer | None = None
    """Solve for `allowed_failures` too, so that a design this good is likely to pass."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        _unknown_of(self)
        demonstration.check_reliability_test(
            self.reliability, self.sample_size, self.allowed_failures, self.producer
        )
        return self


class LognormalPlan(DemonstrationPlan):
    """A demonstration test. With a range of sigma, each figure is the worst over the range."""

    design_life: float
    """The time at which `reliability` holds."""
    reliability: float
    """The claim: the fraction of units that survive the design life."""
    sample_size: int
    """The number of units to test."""
    test_time: float
    """Bench time for each unit."""
    sigma_used: float
    """Sigma; with a range, the end that gives the lowest confidence."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    operating_characteristic: list[WeibullPassProbability] | None
    """The probability of passing at each of `true_reliabilities`."""


class LognormalBench(NamedTuple):
    """The chance of failing is monotone in sigma, so the worst sigma is an end of its range."""

    sigmas: tuple[float, float]
    life: float
    """The design life, in bench time."""

    def unit_risks(self, reliability: float, time: float) -> list[float]:
        start, distance = -special.ndtri(reliability), math.log(time) - math.log(self.life)
        return [float(special.ndtr(start + distance / sigma)) for sigma in self.sigmas]

    def risk(self, claim: float, test: BenchTest) -> float:
        return demonstration.pass_probability(
            test.units, test.failures, min(self.unit_risks(claim, test.time))
        )

    def _score_shown(self, confidence: float, units: float, failures: int) -> float:
        """The normal score of the highest chance of failing that a pass leaves open."""
        failing = special.betaincinv(failures + 1, units - failures, confidence)
        lasting = special.betainccinv(units - failures, failures + 1, confidence)
        return float(special.ndtri(failing) if failing < 0.5 else -special.ndtri(lasting))

    def demonstrated(self, confidence: float, test: BenchTest) -> float:
        score = self._score_shown(confidence, test.units, test.failures)
        distance = math.log(test.time / self.life)
        claim = min(ALMOST_ONE, *(special.ndtr(distance / sigma - score) for sigma in self.sigmas))
        if claim < 1e-100:
            raise NoPlanError(
                "This test demonstrates a reliability of practically 0. "
                "Test more units or for longer.",
                "/test_time",
            )
        return nudged(float(claim), lambda value: meets(self.risk(value, test), confidence), -1)

    def time_needed(self, claim: float, confidence: float, units: int, failures: int) -> float:
        gap = self._score_shown(confidence, units, failures) + special.ndtri(claim)
        time = checked_time(self.life * math.exp(min(max(gap * each for each in self.sigmas), 400)))
        return nudged(
            time,
            lambda time: meets(self.risk(claim, BenchTest(units, time, failures)), confidence),
            1,
        )

    def units_needed(self, claim: float, confidence: float, time: float, failures: int) -> int:
        return smallest_count(
            lambda units: meets(self.risk(claim, BenchTest(units, time, failures)), confidence),
            minimum=failures + 1,
        )

    def units_unrounded(self, claim: float, confidence: float, time: float, failures: int) -> float:
        return unrounded_count(
            lambda size: self.risk(claim, BenchTest(size, time, failures)),
            confidence,
            self.units_needed(claim, confidence, time, failures),
            minimum=failures + 1,
        )


def bench_of(request: LognormalPlanRequest) -> LognormalBench:
    return LognormalBench(sigmas_of(request), request.design_life / factor_of(request))


def plan_lognormal(request: LognormalPlanRequest) -> LognormalPlan:
    """Solve for whichever of reliability, confidence, sample size and test time was left out."""
    bench = bench_of(request)
    unknown = _unknown_of(request)
    claim = request.reliability
    confidence = request.confidence
    if claim and confidence:
        test = life_test.designed_test(request, bench, claim, confidence)
    else:
        test = life_test.given_test(request, bench)
    claim = claim or bench.demonstrated(confidence or 0, test)
    risk = bench.risk(claim, test)
    confidence = confidence or confidence_from(risk)

    unit, factor = request.time_unit, factor_of(request)
    findings = acceleration_warnings(request)
    findings += life_test.reliance_warnings("sigma", test.time / bench.life, bench.sigmas)
    rows = life_test.worst_pass(test, factor)
    lives = Lives(request.design_life, claim, unit, [rows], rows)
    case = Case(request, confidence, risk, lives, "stated", findings, "sigma_sensitive")
    found = demonstration.judged_pass(case, test.failures)

    time = wording.exact(test.time) if request.test_time else wording.up(test.time)
    opening = demonstration.opening(
        life_test.run_phrase(test.units, time, request),
        test.failures,
        life_claim(claim, request.design_life, unit, is_stated=unknown != "reliability"),
        found.outcome,
        demonstration.stated(confidence, unknown == "confidence"),
        life_test.assumption_phrase("lognormal sigma", bench.sigmas),
    )
    return LognormalPlan(
        **record_fields(request, METHOD, [opening], found.warnings, outcome=found.outcome),
        **Credit().fields(),
        solved_for=unknown,
        design_life=request.design_life,
        reliability=claim,
        confidence=confidence,
        achieved_confidence=confidence_from(risk, confidence),
        sample_size=int(test.units),
        test_time=test.time,
        allowed_failures=test.failures,
        sigma_used=max(bench.sigmas) if test.time > bench.life else min(bench.sigmas),
        acceleration_factor=factor,
        assurance=None,
        producer_risk=life_test.producer_risk(bench, request.producer, test)
        if request.producer
        else None,
        operating_characteristic=life_test.operating_characteristic(
            bench, request.true_reliabilities, test
        ),
        verdict_request=demonstration.verdict_request(
            "/v1/verdicts/lognormal",
            request,
            ("sigma", "sigma_range", "design_life", *ACCELERATION_FIELDS),
            reliability=claim,
            confidence=confidence,
            plan=life_test.pass_rule(test),
        ),
    )


def _unknown_of(request: LognormalPlanRequest) -> str:
    names = ("reliability", "confidence", "sample_size", "test_time")
    return the_unknown({name: getattr(request, name) for name in names})
