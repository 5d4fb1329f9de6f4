"""A zero-failure plan whose prior is a finished analysis. No Weibull shape is assumed."""

import math

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.errors import InputError, NoPlanError
from zerofail.from_job.bench import Bench, bench_of
from zerofail.from_job.finished import (
    FinishedJob,
    doubts_of,
    survival_of,
    table_for,
    time_unit_of,
    with_job_warnings,
)
from zerofail.from_job.models import JobPlan, JobPlanRequest, SuccessRun
from zerofail.from_job.reading import cautions, distance_sentences, plan_statement, why_too_unlikely
from zerofail.from_job.reweighting import LEAST_EFFECTIVE_DRAWS, Trials
from zerofail.lifedata.support import claim_objection, gaps_before
from zerofail.lifemodels.predict import FARTHEST_REACH
from zerofail.plans.solving import TOLERANCE
from zerofail.schema import Notice, record_fields

METHOD = "Zero-failure demonstration test, by reweighting a job's posterior draws"

# A job that doubts a claim agrees with rows that contradict it, and a test may overturn both.
_FAVOURS = 0.5


def plan_from_job(request: JobPlanRequest, job: FinishedJob) -> JobPlan:
    """A zero-failure plan whose prior is a finished job's posterior. Put in your own `job_id`."""
    survival = survival_of(job, request.group, request.covariates, request.design_life)
    unit = time_unit_of(request, job)
    bench = bench_of(request, job, survival)
    target = request.confidence
    _check_horizon(request, survival, bench)
    trials = Trials(request, survival, bench, job.result.diagnostics.chains)
    classical = _success_run(request)
    fallback = (
        f"With no prior, {wording.counted(classical.sample_size, 'unit')} for "
        f"{wording.exact_time(classical.test_time, unit)} each would prove the claim."
    )
    before = trials.outcome(np.zeros(job.result.diagnostics.draws))
    value = 0.0 if before.proves(target) else trials.smallest(target)
    after = trials.outcome(trials.exposures(np.array([value]))[0]) if value else before
    if value is None or after.effective_draws < LEAST_EFFECTIVE_DRAWS:
        reason, pointer = why_too_unlikely(before, survival, trials.solves_size)
        if request.test_covariates and pointer == "/reliability":
            reason += (
                " A harsh bench cannot settle doubt about the acceleration itself: bring "
                "test_covariates nearer to the claim's, or give the job a range for it."
            )
        raise NoPlanError(f"{reason} {fallback}", pointer)

    test = trials.test_of(value, after.confidence)
    distance = distance_sentences(
        request, survival, bench.time_in_use(test.test_time) if value else 0, unit
    )
    doubts, remarks = doubts_of(job, survival), [*distance, *survival.remarks]
    notices = list(bench.warnings) if value else []
    if not value and request.design_life > FARTHEST_REACH * survival.reach:
        if not request.allow_extrapolation:
            raise NoPlanError(
                " ".join([*remarks, *(doubt.detail for doubt in doubts)])
                + f" The job meets the claim only by assuming {survival.assumption}, which no test "
                f"has shown at that age. {fallback} For the job's figures as a prediction, set "
                "allow_extrapolation.",
                "/design_life",
            )
        doubts.insert(0, Notice(code="extrapolation", detail=remarks.pop(0)))
    if before.confidence > _FAVOURS and (table := table_for(job, survival)):
        life, reliability = request.design_life, request.reliability
        doubts[:0] = filter(None, [claim_objection(table, life, reliability, target)])
        for gap in [] if value else gaps_before(table, life, reliability, unit):
            notice = Notice(code="extrapolation", detail=gap.sentence)
            (doubts if gap.is_too_wide else notices).append(notice)
    remarks += [each.detail for each in notices]
    statement = plan_statement(
        request, survival, bench, test, before.confidence, after.assurance, doubts, unit
    )
    statement = " ".join([statement, *remarks, fallback])
    others = cautions(request, survival, bench, test, after.assurance)
    warnings = with_job_warnings([*doubts, *notices, *others], job.result.warnings)
    return JobPlan(
        **record_fields(request, METHOD, statement, warnings) | {"time_unit": unit},
        job_id=request.job_id,
        group=survival.group,
        covariates=survival.covariates,
        test_covariates=bench.covariates,
        acceleration_factor=bench.factor,
        solved_for="sample_size" if trials.solves_size else "test_time",
        design_life=request.design_life,
        reliability=request.reliability,
        confidence=target,
        sample_size=test.sample_size,
        test_time=test.test_time,
        achieved_confidence=after.confidence,
        confidence_mcse=after.mcse,
        confidence_before_test=before.confidence,
        assurance=after.assurance,
        effective_draws=after.effective_draws,
        classical=classical,
        confidence_curve=trials.curve_around(value) if value else [],
    )


def _check_horizon(request: JobPlanRequest, survival: Survival, bench: Bench) -> None:
    for name, horizon in (("design_life", survival.horizon), ("test_time", bench.horizon)):
        if (getattr(request, name) or 0) > horizon:
            raise InputError(
                f"The job says nothing past its grid's end, {survival.horizon:g}. Lower {name}, or "
                "run the job with a longer time_grid.",
                f"/{name}",
            )


def _success_run(request: JobPlanRequest) -> SuccessRun:
    units = math.log1p(-request.confidence) / math.log(request.reliability)
    return SuccessRun(sample_size=math.ceil(units * (1 - TOLERANCE)), test_time=request.design_life)
