"""A zero-failure plan whose prior is a finished analysis. No Weibull shape is assumed."""

import math

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.analyses.curves import setting_phrase
from zerofail.analyses.models import AnalysisResult
from zerofail.errors import InputError, NoPlanError
from zerofail.plans import demonstration
from zerofail.plans.from_job_models import ConfidencePoint, JobPlan, JobPlanRequest
from zerofail.plans.reweighting import Outcome, Trials
from zerofail.schema import (
    Notice,
    record_fields,
)

METHOD = "Zero-failure demonstration test, by reweighting a job's posterior draws"

_LEAST_EFFECTIVE_DRAWS = 100
_LOW_ASSURANCE = 0.2


def plan_from_survival(request: JobPlanRequest, job: AnalysisResult, survival: Survival) -> JobPlan:
    _check_against_job(request, job, survival)
    trials, target = Trials(request, survival, job.diagnostics.chains), request.confidence
    before = trials.outcome(np.zeros(job.diagnostics.draws))
    value = 0.0 if before.proves(target) else trials.smallest(target)
    after = trials.outcome(trials.exposures(np.array([value]))[0]) if value else before
    if value is None or after.effective_draws < _LEAST_EFFECTIVE_DRAWS:
        raise _too_unlikely(before, survival, trials.solves_size)

    test = trials.test_of(value, after.confidence)
    statement = _statement(request, job, survival, test, before.confidence, after.assurance)
    doubts = survival.doubts_at(request.design_life)
    statement += "".join(f" {doubt.detail}" for doubt in doubts)
    warnings = doubts + _warnings(request, survival, test, after.assurance) + job.warnings
    return JobPlan(
        **record_fields(request, METHOD, statement, warnings)
        | {"time_unit": request.time_unit or job.time_unit},
        job_id=request.job_id,
        group=survival.group,
        covariates=survival.covariates,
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
        confidence_curve=trials.curve_around(value) if value else [],
    )


def _check_against_job(request: JobPlanRequest, job: AnalysisResult, survival: Survival) -> None:
    if request.time_unit and job.time_unit and request.time_unit != job.time_unit:
        raise InputError(
            f"The job's times are in '{job.time_unit}', and nothing is converted. Use that unit.",
            "/time_unit",
        )
    for name in ("design_life", "test_time"):
        if (getattr(request, name) or 0) > survival.horizon:
            raise InputError(
                f"The job says nothing past its grid's end, {survival.horizon:g}. Lower {name}, or "
                "run the job with a longer time_grid.",
                f"/{name}",
            )


def _too_unlikely(before: Outcome, survival: Survival, solves_size: bool) -> NoPlanError:
    if before.effective_draws < _LEAST_EFFECTIVE_DRAWS or before.confidence > 0.99:
        return NoPlanError(
            "The job has too few effective draws to show this confidence. Run it again with more "
            "sampler.draws.",
            "/job_id",
        )
    other = "lengthen test_time" if solves_size else "raise sample_size"
    horizon = (
        f" within the job's grid, which ends at {survival.horizon:g}"
        if survival.horizon < math.inf
        else ""
    )
    return NoPlanError(
        f"The job gives this claim a probability of {wording.percent_down(before.confidence)}, and "
        f"any test that would prove it{horizon} is too unlikely to pass to plan on: under "
        f"{_LEAST_EFFECTIVE_DRAWS} effective draws remain. Lower the reliability or the "
        f"confidence, {other}, or run the job with more sampler.draws.",
        "/reliability",
    )


def _warnings(
    request: JobPlanRequest, survival: Survival, test: ConfidencePoint, assurance: float
) -> list[Notice]:
    warnings = (
        [] if test.sample_size * test.test_time else list(demonstration.PRIOR_SUFFICIENT.warnings)
    )
    if assurance < _LOW_ASSURANCE:
        detail = "On what the job learned, this test will most likely fail. Weaken the claim first."
        warnings.append(Notice(code="low_assurance", detail=detail))
    if (
        max(request.design_life, test.test_time) > survival.last_observed
        or survival.is_outside_covariates
    ):
        detail = "The claim or the test lies beyond the job's data, so it rests on the job's model."
        warnings.append(Notice(code="extrapolation", detail=detail))
    return warnings


def _statement(
    request: JobPlanRequest,
    job: AnalysisResult,
    survival: Survival,
    test: ConfidencePoint,
    before: float,
    assurance: float,
) -> str:
    unit = request.time_unit or job.time_unit
    subject = f" of '{survival.group}'" if survival.group else ""
    conclusion = (
        f"reliability{subject} of at least {wording.percent(request.reliability)} at "
        f"{wording.with_unit(wording.exact(request.design_life), unit)}"
        f"{setting_phrase(survival.covariates)} is demonstrated at "
        f"{wording.percent(request.confidence)} confidence. This takes credit for job "
        f"{request.job_id}, which alone gives {wording.percent_down(before)} confidence"
    )
    caveat = "" if job.diagnostics.converged else "The job did not converge: do not rely on this. "
    if test.sample_size * test.test_time == 0:
        return f"{caveat}{demonstration.statement(None, 0, conclusion)}."
    length = wording.exact(test.test_time) if request.test_time else wording.up(test.test_time)
    run = (
        f"Test {wording.counted(test.sample_size, 'unit')} for {wording.with_unit(length, unit)} "
        "each"
    )
    return (
        f"{caveat}{demonstration.statement(run, 0, conclusion)}, and gives the test a "
        f"{wording.percent_down(assurance)} chance of passing."
    )
