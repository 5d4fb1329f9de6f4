"""What a finished or running MTBF test demonstrated."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from zerofail import wording
from zerofail.claims.beliefs import is_belief
from zerofail.claims.search import MTBF, verdict_or_bound
from zerofail.claims.surplus import SURPLUS, as_surplus
from zerofail.errors import InputError
from zerofail.lifedata.rows import Rows, check_source, require_information, rows_of
from zerofail.lifedata.timing import tails
from zerofail.plans.acceleration import (
    AcceleratedRequest,
)
from zerofail.plans.demonstration import AllowedFailures
from zerofail.plans.failure_rates import FIT_HOURS, check_fit, fit_claim, in_fit, mtbf_phrase
from zerofail.plans.mtbf import MtbfBench, mtbf_prior_as_used
from zerofail.plans.mtbf_models import check_prior
from zerofail.plans.priors.earlier_tests import Earlier, apart_from_prior
from zerofail.plans.priors.life import InverseGammaParameters, LifePrior
from zerofail.plans.sequential.models import BoundaryRows, boundary_of
from zerofail.schema import Count, Input, Name, Notice, Positive, Probability
from zerofail.verdicts.conditions import (
    ConditionFactor,
    StressCovariates,
    check_stress_covariates,
    one_bench,
)
from zerofail.verdicts.count_models import (
    CountedVerdict,
    CountModel,
    Rule,
    Test,
    check_failed_at,
    check_one_rule,
)
from zerofail.verdicts.count_verdict import Counted, Models, Words, verdict_on
from zerofail.verdicts.steps import Steps
from zerofail.verdicts.totals import Totals, totals_of, wear_out_warnings

METHOD = "Poisson test verdict on a constant failure rate"
METHOD_WITH_PRIOR = f"{METHOD}, with an inverse gamma prior"


class AgreedMtbfPlan(Input):
    """The pass rule that was agreed before the test."""

    total_time: Positive
    """The bench time that was to be run, over all units."""
    allowed_failures: AllowedFailures = 0
    """The most failures by then with which the test passes."""


class MtbfVerdictRequest(AcceleratedRequest):
    """A claimed MTBF, and the test that was run to prove it."""

    mtbf: Positive | None = None
    """The claim: the mean time between failures in use. Left out, the answer is the MTBF that the
    test proves."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    total_time: Positive | None = None
    """The bench time so far, summed over all units. Give this and `failures`, or rows."""
    failures: Count | None = None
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
    data: Rows | None = None
    """Each unit's run in bench time, in place of `total_time` and `failures`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    stress_covariates: StressCovariates | None = None
    """For rows that ran at several conditions: the covariate that gives each `test_` field of
    `acceleration_model`, as in {"test_celsius": "oven"}."""
    steps: Steps | None = None
    """For a step-stress test: the stresses that every unit went through, in turn. The rows' times
    count from the start of the first."""
    fit: Positive | None = None
    """The claim as a failure rate in FIT, which are failures in 10^9 hours, instead of `mtbf`."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        check_fit(self.fit, self.mtbf, self.time_unit)
        check_prior(self.prior)
        check_one_rule(self)
        check_source(self, is_needed=False)
        has_rows = self.data is not None or self.dataset_id is not None
        for name in ("total_time", "failures"):
            if has_rows != (getattr(self, name) is None):
                raise InputError(
                    "Give total_time and failures, or rows in their place, and not both.",
                    f"/{name}",
                )
        check_stress_covariates(self, has_rows, bool(self.plan or self.boundary))
        if self.steps and self.failure_times:
            raise InputError(
                "With steps, the rows give each failure's time. Leave these out.", "/failure_times"
            )
        if self.data is not None:
            require_information(self.data)
        if self.total_time is not None and self.failures is not None:
            _check_failure_times(self, self.total_time, self.failures)
        if self.boundary:
            boundary_of(self.boundary, False)
        return self


def _check_failure_times(request: MtbfVerdictRequest, total_time: float, failures: int) -> None:
    times = request.failure_times
    check_failed_at("failure_times", times, failures, total_time, bool(request.boundary))
    if request.ended == "failure" and (not failures or max(times or [total_time]) != total_time):
        raise InputError(
            "A test that ended at a failure has one at its total_time. Set ended to time.", "/ended"
        )


class MtbfVerdict(CountedVerdict):
    """What an MTBF test demonstrated."""

    mtbf: float | None
    """The claim, if there is one."""
    total_time: float
    """The bench time, summed over all units."""
    demonstrated_mtbf: float
    """The MTBF in use that the data prove at the required confidence."""
    demonstrated_fit: float | None = None
    """The same as the highest failure rate, in failures per 10^9 hours. Null unless `time_unit` is
    hours."""
    mtbf_estimate: float | None
    """The time in use over the failures; null with none."""
    further_time: float | None
    """The failure-free bench time that would close a gap, or reach a boundary's next acceptance."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for. With `stress_covariates`, the agreed
    test's, or else the mean over the time that was run."""
    acceleration_factors: list[ConditionFactor] | None = None
    """With `stress_covariates`, the factor at each of the rows' conditions."""
    prior: InverseGammaParameters | None
    """The prior on the MTBF that was used; null without one."""


@dataclass(frozen=True)
class Poisson(CountModel):
    bench: MtbfBench
    is_belief: bool = False
    """Otherwise the prior holds counted failures, and the one more that makes a bound exact."""
    is_in_trials = False

    def rate(self, claim: float) -> float:
        return self.bench.acceleration / claim

    def claim_at(self, rate: float) -> float:
        return self.bench.acceleration / rate

    def risk(self, claim: float, length: float, failures: int) -> float:
        return self.bench.risk(claim, length, failures)

    def demonstrated(self, confidence: float, length: float, failures: int) -> float:
        return self.bench.demonstrated(confidence, length, failures)

    def upper_bound(self, confidence: float, length: float, failures: int) -> float | None:
        counted = failures if self.is_belief else failures - 1
        if self.bench.a + counted <= 0:
            return None
        return self.demonstrated(1 - confidence, length, counted)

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
        return wear_out_warnings(tails(len(shares), -np.log(shares).sum())[1])


def judge_mtbf(request: MtbfVerdictRequest) -> MtbfVerdict:
    """Say what an MTBF test has demonstrated, or what its sequential boundary decides."""
    run = run_of(request)
    request = apart_from_prior(request, rows_of(request), request.prior, run.conditions.factor)
    claim = FIT_HOURS / request.fit if request.fit else request.mtbf
    verdict = verdict_or_bound(claim, partial(_verdict, request, run), MTBF)
    rate = in_fit(verdict.demonstrated_mtbf, request.time_unit)
    return verdict.model_copy(update={"demonstrated_fit": rate})


def run_of(request: MtbfVerdictRequest) -> Totals:
    if request.total_time is not None and request.failures is not None:
        return Totals(request.total_time, request.failures, one_bench(request))
    run = totals_of(request, rows_of(request), bool(request.plan or request.boundary))
    _check_failure_times(request, run.time, run.failures)
    if request.ended == "failure" and run.ends_with_survivors and not request.failure_times:
        raise InputError(
            "Some units ran on past the last failure, so the rows do not show a test that "
            "ended at one. Set ended to time, or give failure_times.",
            "/ended",
        )
    return run


def counted_time(request: MtbfVerdictRequest, run: Totals, mtbf: float) -> Counted:
    unit, factor, plan = request.time_unit, run.conditions.factor, request.plan
    earlier = Earlier.of(request.prior, mtbf, (1, 1))
    prior = earlier.prior
    is_believed = is_belief(prior)
    test = Test(
        mtbf,
        request.confidence,
        run.time,
        run.failures,
        request.failure_times,
        Rule(plan.total_time, plan.allowed_failures) if plan else None,
        boundary_of(request.boundary, False) if request.boundary else None,
        request.ended == "failure" and not is_believed,
        bool(request.mtbf or request.fit),
    )
    with_prior = Poisson(MtbfBench.of(prior, factor), is_believed) if prior else None
    notes = mtbf_prior_as_used(prior)[1] if prior else []
    acceleration = f",{run.conditions.phrase}" if run.conditions.phrase else ""
    if request.steps:
        acceleration = f", converted from a test{run.conditions.phrase}"
    claim = wording.exact_time(mtbf, unit) if test.is_stated else mtbf_phrase(mtbf, unit)
    words = Words(
        METHOD,
        METHOD_WITH_PRIOR,
        fit_claim(request.fit) if request.fit else f"an MTBF of at least {claim}",
        lambda shown: f"an MTBF of {mtbf_phrase(shown, unit)}",
        lambda length: wording.with_unit(length, unit) + run.conditions.reference,
        f"{acceleration}, assuming a constant failure rate",
    )
    findings = [*earlier.warnings, *run.conditions.warnings, *run.findings, *notes]
    models = Models(Poisson(MtbfBench.of(None, factor)), with_prior, is_believed)
    if objections := [*run.objections, *models.plain.objections(test)]:
        last = [max(request.failure_times)] if request.failure_times else []
        notes = [*findings, *map(as_surplus, objections)]
        lesser = words._replace(remark=SURPLUS)
        for time in (*run.lesser_times, *([] if run.objections else last)):
            part = verdict_on(request, replace(test, length=time), models, lesser, notes)
            if part.conclusion.outcome in ("demonstrated", "predicted"):
                return part
    return verdict_on(request, test, models, words, [*findings, *run.objections])


def _verdict(request: MtbfVerdictRequest, run: Totals, mtbf: float) -> MtbfVerdict:
    found, factor = counted_time(request, run, mtbf), run.conditions.factor
    prior = Earlier.of(request.prior, mtbf, (1, 1)).prior if found.uses_prior else None
    return MtbfVerdict(
        **found.fields,
        mtbf=mtbf,
        total_time=run.time,
        demonstrated_mtbf=found.conclusion.bound,
        mtbf_estimate=factor * run.time / run.failures if run.failures else None,
        further_time=found.further,
        acceleration_factor=factor,
        acceleration_factors=run.conditions.own,
        prior=mtbf_prior_as_used(prior)[0] if prior else None,
    )
