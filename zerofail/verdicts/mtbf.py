"""What a finished or running MTBF test demonstrated."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifedata.timing import REJECTION, tails
from zerofail.plans.acceleration import (
    AcceleratedRequest,
    acceleration_phrase,
    acceleration_warnings,
    factor_of,
)
from zerofail.plans.demonstration import AllowedFailures
from zerofail.plans.mtbf import MtbfBench, check_prior, mtbf_prior_as_used
from zerofail.plans.priors.earlier_tests import Earlier
from zerofail.plans.priors.life import EarlierLifeTests, InverseGammaParameters, LifePrior
from zerofail.plans.sequential.models import BoundaryRows, boundary_of
from zerofail.schema import Count, Input, Notice, Positive, Probability
from zerofail.verdicts.counted import (
    CountedVerdict,
    CountModel,
    Rule,
    Test,
    check_failed_at,
    check_one_rule,
)
from zerofail.verdicts.counting import Models, Words, verdict_on

METHOD = "Poisson test verdict on a constant failure rate, with an inverse gamma prior"


class AgreedMtbfPlan(Input):
    """The pass rule that was agreed before the test."""

    total_time: Positive
    """The bench time that was to be run, over all units."""
    allowed_failures: AllowedFailures = 0
    """The most failures by then with which the test passes."""


class MtbfVerdictRequest(AcceleratedRequest):
    """A claimed MTBF, and the test that was run to prove it."""

    mtbf: Positive
    """The claim: the mean time between failures in use."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    total_time: Positive
    """The bench time so far, summed over all units."""
    failures: Count
    """The failures so far."""
    ended: Literal["time", "failure"] = "time"
    """Whether the test was to stop at a time, or at a failure whose number was fixed beforehand."""
    failure_times: Annotated[list[Positive], Field(max_length=10_000)] | None = None
    """The total bench time at each failure. A `boundary` needs them, and they allow a check of the
    constant rate."""
    prior: LifePrior | None = None
    """Earlier evidence to take credit for; quantiles are of `mean_life`."""
    plan: AgreedMtbfPlan | None = None
    """The agreed pass rule."""
    boundary: BoundaryRows | None = None
    """A sequential plan's boundary, or your customer's own, in bench time."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        check_prior(self.prior)
        check_one_rule(self)
        check_failed_at(
            "failure_times", self.failure_times, self.failures, self.total_time, bool(self.boundary)
        )
        last = max(self.failure_times or [self.total_time])
        if self.ended == "failure" and (not self.failures or last != self.total_time):
            raise InputError(
                "A test that ended at a failure has one at its total_time. Set ended to time.",
                "/ended",
            )
        if self.boundary:
            boundary_of(self.boundary, False)
        return self


class MtbfVerdict(CountedVerdict):
    """What an MTBF test demonstrated."""

    mtbf: float
    """The claim."""
    total_time: float
    """The bench time, summed over all units."""
    demonstrated_mtbf: float
    """The MTBF in use that the data prove at the required confidence."""
    mtbf_estimate: float | None
    """The time in use over the failures; null with none."""
    further_time: float | None
    """The failure-free bench time that would close a gap, or reach a boundary's next acceptance."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    prior: InverseGammaParameters | None
    """The prior on the MTBF that was used; null without one."""


@dataclass(frozen=True)
class Poisson(CountModel):
    bench: MtbfBench
    is_in_trials = False

    def rate(self, claim: float) -> float:
        return self.bench.acceleration / claim

    def claim_at(self, rate: float) -> float:
        return self.bench.acceleration / rate

    def risk(self, claim: float, length: float, failures: int) -> float:
        return self.bench.risk(claim, length, failures)

    def demonstrated(self, confidence: float, length: float, failures: int) -> float:
        return self.bench.demonstrated(confidence, length, failures)

    def length_needed(self, claim: float, confidence: float, failures: int) -> float:
        return self.bench.time_unrounded(claim, confidence, failures)

    def tail(self, claim: float, length: float, failures: int) -> float:
        return self.bench.tail(claim, length, failures)

    def prior_tail(self, length: float, failures: int) -> float:
        return self.bench.prior_tail(length, failures)

    def objections(self, test: Test) -> list[Notice]:
        """A rising rate flatters the claim. A failure that ended the test says nothing of that."""
        shares = np.array(test.failed_at or []) / test.length
        shares = shares[shares < 1]
        if (p_value := tails(len(shares), -np.log(shares).sum())[1]) >= REJECTION:
            return []
        detail = (
            f"The failures came too late for a constant rate ({wording.p_value(p_value)}), "
            "as with wear-out."
        )
        return [Notice(code="data_contradict_shape", detail=detail)]


def judge_mtbf(request: MtbfVerdictRequest) -> MtbfVerdict:
    """Say what an MTBF test has demonstrated, or what its sequential boundary decides."""
    unit, factor, plan = request.time_unit, factor_of(request), request.plan
    earlier = Earlier.of(request.prior, request.mtbf, (1, 1))
    prior = earlier.prior
    test = Test(
        request.mtbf,
        request.confidence,
        request.total_time,
        request.failures,
        request.failure_times,
        Rule(plan.total_time, plan.allowed_failures) if plan else None,
        boundary_of(request.boundary, False) if request.boundary else None,
        request.ended == "failure" and isinstance(prior, EarlierLifeTests | None),
    )
    with_prior = Poisson(MtbfBench.of(prior, factor)) if prior else None
    used, notes = mtbf_prior_as_used(prior) if prior else (None, [])
    acceleration = acceleration_phrase(request)
    words = Words(
        METHOD,
        f"an MTBF of at least {wording.exact_time(request.mtbf, unit)}",
        lambda shown: f"an MTBF of {wording.with_unit(wording.down(shown), unit)}",
        partial(wording.with_unit, unit=unit),
        f"{acceleration and ','}{acceleration}, assuming a constant failure rate",
    )
    findings = [*earlier.warnings, *acceleration_warnings(request), *notes]
    models = Models(Poisson(MtbfBench.of(None, factor)), with_prior)
    found = verdict_on(request, test, models, words, findings)
    return MtbfVerdict(
        **found.fields,
        mtbf=request.mtbf,
        total_time=request.total_time,
        demonstrated_mtbf=found.shown,
        mtbf_estimate=factor * request.total_time / request.failures if request.failures else None,
        further_time=found.further,
        acceleration_factor=factor,
        prior=used if found.uses_prior else None,
    )
