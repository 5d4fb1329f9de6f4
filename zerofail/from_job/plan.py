"""A zero-failure plan whose prior is a finished analysis. No Weibull shape is assumed."""

import math

import numpy as np

from zerofail import wording
from zerofail.claims.judge import GAP_LIMITS, TOLERANCE, Judgement, confidence_from, judge, meets
from zerofail.errors import NoPlanError
from zerofail.from_job.claim import NO_TEST, Claim, too_few_draws
from zerofail.from_job.finished import FinishedJob
from zerofail.from_job.models import JobClaim, JobPlan, JobPlanRequest, SuccessRun
from zerofail.from_job.reweighting import LEAST_EFFECTIVE_DRAWS
from zerofail.from_job.search import Trials
from zerofail.lifedata.table import LifeTable
from zerofail.plans import demonstration, life_test
from zerofail.plans.life_test import BenchTest
from zerofail.schema import SMALLEST, Notice
from zerofail.statements import record_fields
from zerofail.verdicts.conditions import one_bench

METHOD = "Zero-failure demonstration test, by reweighting a job's posterior draws"

# A convention, for a note only: the test would fail four times in five.
_LOW_ASSURANCE = 0.2


def plan_from_job(request: JobPlanRequest, job: FinishedJob) -> JobPlan:
    """A zero-failure plan whose prior is a finished job's posterior. Put in your own `job_id`."""
    claim = Claim(request, job, request.reliability, one_bench(request))
    claim.check_horizon("test_time", request.test_time or 0, claim.bench.horizon)
    trials, target = Trials(request, claim), request.confidence
    is_enough = meets(min(claim.before.risk, claim.lives(NO_TEST).count_risk()), target)
    value = 0.0 if is_enough else trials.smallest()
    test = BenchTest(*trials.test_of(value or 0), 0)
    rows = NO_TEST if is_enough or not test.time else life_test.worst_pass(test, 1)
    if not request.allow_extrapolation and (value is not None or request.test_time):
        _refuse_if_too_far(claim, rows)
    after = claim.weighed(rows) if value else claim.before
    if value is None or (value and after.effective_draws < LEAST_EFFECTIVE_DRAWS):
        raise _too_unlikely(claim, trials.solves_size)

    assurance, consumer_risk = 1.0, None
    notes = list(demonstration.PRIOR_SUFFICIENT.warnings)
    if value:
        cumulative_hazards = claim.bench.cumulative_hazards()(np.array([test.time]))
        assurance = float(np.exp(-test.units * cumulative_hazards).mean())
        consumer_risk = max(each.consumer_risk(each.exposure(rows)) for each in claim.curves)
        detail = "On what the job learned, this test will most likely fail. Weaken the claim first."
        notes = [Notice(code="low_assurance", detail=detail)] if assurance < _LOW_ASSURANCE else []
    found = judge(claim.case(rows, after.risk, [*notes, *too_few_draws(after)]))
    sentences = _sentences(request, claim, test, found, assurance, consumer_risk)
    is_counted = found.is_by_count and found.outcome != "not_demonstrated"
    return JobPlan(
        **record_fields(request, METHOD, sentences, found.warnings, outcome=found.outcome)
        | claim.fields(after),
        solved_for="sample_size" if trials.solves_size else "test_time",
        sample_size=int(test.units),
        test_time=test.time,
        achieved_confidence=confidence_from(found.risk, target) if is_counted else after.confidence,
        consumer_risk=consumer_risk,
        assurance=assurance,
        classical=_success_run(claim),
        confidence_curve=trials.curve_around(value) if value else [],
        verdict_request=demonstration.verdict_request(
            "/v1/verdicts/from-job",
            request,
            list(JobClaim.model_fields),
            plan=life_test.pass_rule(test),
        )
        if value
        else None,
    )


def _success_run(claim: Claim) -> SuccessRun:
    """The success-run formula: reliability^units = 1 - confidence."""
    request = claim.request
    units = math.log1p(-request.confidence) / math.log(claim.reliability)
    return SuccessRun(sample_size=math.ceil(units * (1 - TOLERANCE)), test_time=request.design_life)


def _fallback(claim: Claim) -> str:
    classical = _success_run(claim)
    return (
        f"With no prior, {wording.counted(classical.sample_size, 'unit')} for "
        f"{wording.exact_time(classical.test_time, claim.unit)} each would prove the claim."
    )


def _refuse_if_too_far(claim: Claim, test: LifeTable) -> None:
    life, longest, survival = claim.request.design_life, claim.longest(test), claim.survival
    if life < GAP_LIMITS["past_longest_run"][claim.basis].weakens * longest:
        return
    whose = f"unit of '{survival.group}'" if survival.group else "unit"
    planned = " or would run in this test" if len(test.times) else ""
    where = " at these conditions" if survival.covariates else ""
    said = [
        f"The claimed life is {wording.roughly(life / max(longest, SMALLEST))} times the longest "
        f"that any {whose} has run{planned}, "
        f"{wording.with_unit(wording.about(longest), claim.unit)}"
        f"{where}.",
        *survival.remarks,
        f"The claim would rest on assuming {survival.assumption}, which no test has shown at that "
        "age.",
        _fallback(claim),
        "For the job's figures as a prediction, set allow_extrapolation.",
    ]
    raise NoPlanError(" ".join(filter(None, said)), "/design_life")


def _too_unlikely(claim: Claim, solves_size: bool) -> NoPlanError:
    before, horizon = claim.before, claim.survival.horizon
    if before.effective_draws < LEAST_EFFECTIVE_DRAWS or before.confidence > 0.99:
        return NoPlanError(
            "The job has too few effective draws to show this confidence. Run it again with more "
            f"sampler.draws. {_fallback(claim)}",
            "/job_id",
        )
    other = "lengthen test_time" if solves_size else "raise sample_size"
    within = f" within the job's grid, which ends at {horizon:g}" if horizon < math.inf else ""
    reason = (
        f"The job gives this claim a probability of {wording.percent_down(before.confidence)}, and "
        f"any test that would prove it{within} is too unlikely to pass to plan on: under "
        f"{LEAST_EFFECTIVE_DRAWS} effective draws remain. Lower the reliability or the "
        f"confidence, {other}, or run the job with more sampler.draws."
    )
    if claim.request.test_covariates:
        reason += (
            " A harsh bench cannot settle doubt about the acceleration itself: bring "
            "test_covariates nearer to the claim's, or give the job a range for it."
        )
    return NoPlanError(f"{reason} {_fallback(claim)}", "/reliability")


def _sentences(
    request: JobPlanRequest,
    claim: Claim,
    test: BenchTest,
    found: Judgement,
    assurance: float,
    consumer_risk: float | None,
) -> list[str]:
    run = None
    if consumer_risk is not None:
        length = wording.exact(test.time) if request.test_time else wording.up(test.time)
        run = (
            f"Test {wording.counted(int(test.units), 'unit')} for "
            f"{wording.with_unit(length, claim.unit)} each{claim.bench.phrase}"
        )
    is_blocked = found.outcome == "not_demonstrated"
    opening = demonstration.opening(
        run,
        0,
        claim.phrase(),
        found.outcome,
        wording.percent(request.confidence),
        "" if is_blocked else claim.grounds(found.is_by_count),
    )
    if is_blocked:
        return [opening, _fallback(claim)]
    credit = f"This takes credit for job {request.job_id}"
    if not found.is_by_count:
        credit += f", which alone gives {wording.percent_down(claim.before.confidence)} confidence"
    said = [opening, f"{credit}.", *claim.survival.remarks]
    if consumer_risk is not None:
        said.append(
            f"The job gives the test a {wording.percent_down(assurance)} chance of passing, and a "
            f"design just at the claim would pass it {wording.percent_up(consumer_risk)} of the "
            "time."
        )
    return [*said, _fallback(claim)]
