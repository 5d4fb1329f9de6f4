"""A zero-failure plan whose prior is a finished analysis. No Weibull shape is assumed."""

import math

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.errors import InputError, NoPlanError
from zerofail.from_job.bench import Bench, bench_of
from zerofail.from_job.finished import FinishedJob, doubts_of, survival_of, time_unit_of
from zerofail.from_job.models import ConfidencePoint, JobPlan, JobPlanRequest, SuccessRun
from zerofail.from_job.reweighting import Outcome, Trials
from zerofail.lifemodels.predict import FARTHEST_REACH, setting_phrase
from zerofail.plans import demonstration
from zerofail.plans.solving import TOLERANCE
from zerofail.schema import SMALLEST, Notice, record_fields

METHOD = "Zero-failure demonstration test, by reweighting a job's posterior draws"

_LEAST_EFFECTIVE_DRAWS = 100
_LOW_ASSURANCE = 0.2


def plan_from_job(request: JobPlanRequest, job: FinishedJob) -> JobPlan:
    """A zero-failure plan whose prior is a finished job's posterior. Put in your own `job_id`."""
    survival = survival_of(job, request.group, request.covariates, request.design_life)
    unit, bench, target = (
        time_unit_of(request, job),
        bench_of(request, job, survival),
        request.confidence,
    )
    _check_horizon(request, survival, bench)
    trials = Trials(request, survival, bench, job.result.diagnostics.chains)
    classical = _success_run(request)
    fallback = (
        f"With no prior, {wording.counted(classical.sample_size, 'unit')} for "
        f"{_time(classical.test_time, unit)} each would prove the claim."
    )
    before = trials.outcome(np.zeros(job.result.diagnostics.draws))
    value = 0.0 if before.proves(target) else trials.smallest(target)
    after = trials.outcome(trials.exposures(np.array([value]))[0]) if value else before
    if value is None or after.effective_draws < _LEAST_EFFECTIVE_DRAWS:
        reason, pointer = _too_unlikely(before, survival, trials.solves_size)
        if request.test_covariates and pointer == "/reliability":
            reason += (
                " A harsh bench cannot settle doubt about the acceleration itself: bring "
                "test_covariates nearer to the claim's, or give the job a range for it."
            )
        raise NoPlanError(f"{reason} {fallback}", pointer)

    test = trials.test_of(value, after.confidence)
    distance = _distance(request, survival, bench.time_in_use(test.test_time) if value else 0, unit)
    doubts, remarks = doubts_of(job, survival), [*distance, *survival.remarks]
    of_bench = list(bench.warnings) if value else []
    remarks += [each.detail for each in of_bench]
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
    statement = _statement(
        request, survival, bench, test, before.confidence, after.assurance, doubts, unit
    )
    statement = " ".join([statement, *remarks, fallback])
    warnings = _distinct(
        doubts
        + of_bench
        + _warnings(request, survival, bench, test, after.assurance)
        + job.result.warnings
    )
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


def _time(time: float, unit: str | None) -> str:
    return wording.with_unit(wording.exact(time), unit)


def _distance(
    request: JobPlanRequest, survival: Survival, test_time: float, unit: str | None
) -> list[str]:
    """How far the claim lies past the data, and past the test."""
    life, reach, sentences = request.design_life, survival.reach, []
    if life > max(reach, test_time):
        whose = f"unit of '{survival.group}'" if survival.group else "unit"
        sentences.append(
            f"The claimed life is {wording.roughly(life / max(reach, SMALLEST))} times the longest "
            f"that any {whose} has run, {wording.with_unit(wording.about(reach), unit)}"
            f"{' at these conditions' * bool(survival.covariates)}."
        )
    if survival.is_outside_covariates:
        sentences.append("The claim's conditions lie outside those that were tested.")
    return sentences


def _distinct(warnings: list[Notice]) -> list[Notice]:
    return list(dict.fromkeys(warnings))


def _too_unlikely(before: Outcome, survival: Survival, solves_size: bool) -> tuple[str, str]:
    if before.effective_draws < _LEAST_EFFECTIVE_DRAWS or before.confidence > 0.99:
        return (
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
    return (
        f"The job gives this claim a probability of {wording.percent_down(before.confidence)}, and "
        f"any test that would prove it{horizon} is too unlikely to pass to plan on: under "
        f"{_LEAST_EFFECTIVE_DRAWS} effective draws remain. Lower the reliability or the "
        f"confidence, {other}, or run the job with more sampler.draws.",
        "/reliability",
    )


def _warnings(
    request: JobPlanRequest,
    survival: Survival,
    bench: Bench,
    test: ConfidencePoint,
    assurance: float,
) -> list[Notice]:
    warnings = (
        [] if test.sample_size * test.test_time else list(demonstration.PRIOR_SUFFICIENT.warnings)
    )
    if assurance < _LOW_ASSURANCE:
        detail = "On what the job learned, this test will most likely fail. Weaken the claim first."
        warnings.append(Notice(code="low_assurance", detail=detail))
    if (
        max(request.design_life, bench.time_in_use(test.test_time)) > survival.reach
        or survival.is_outside_covariates
    ):
        detail = "The claim or the test lies beyond the job's data, so it rests on the job's model."
        warnings.append(Notice(code="extrapolation", detail=detail))
    return warnings


def _statement(
    request: JobPlanRequest,
    survival: Survival,
    bench: Bench,
    test: ConfidencePoint,
    before: float,
    assurance: float,
    doubts: list[Notice],
    unit: str | None,
) -> str:
    subject = f" of '{survival.group}'" if survival.group else ""
    conclusion = (
        f"reliability{subject} of at least {wording.percent(request.reliability)} at "
        f"{_time(request.design_life, unit)}{setting_phrase(survival.covariates)} is "
        f"{demonstration.verb_for(doubts)} at {wording.percent(request.confidence)} confidence, "
        f"assuming {survival.assumption}. This takes credit for job {request.job_id}, which alone "
        f"gives {wording.percent_down(before)} confidence"
    )
    if test.sample_size * test.test_time == 0:
        return f"{demonstration.statement(None, 0, conclusion, doubts)}."
    length = wording.exact(test.test_time) if request.test_time else wording.up(test.test_time)
    run = (
        f"Test {wording.counted(test.sample_size, 'unit')} for {wording.with_unit(length, unit)} "
        f"each{bench.phrase}"
    )
    return (
        f"{demonstration.statement(run, 0, conclusion, doubts)}, and gives the test a "
        f"{wording.percent_down(assurance)} chance of passing."
    )
