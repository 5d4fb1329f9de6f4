"""The statement, the warnings and the refusals of a plan from a job."""

import math

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.from_job.bench import Bench
from zerofail.from_job.models import ConfidencePoint, JobPlanRequest
from zerofail.from_job.reweighting import LEAST_EFFECTIVE_DRAWS, Outcome
from zerofail.lifemodels.predict import setting_phrase
from zerofail.plans import demonstration
from zerofail.schema import SMALLEST, Notice

_LOW_ASSURANCE = 0.2


def distance_sentences(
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


def why_too_unlikely(before: Outcome, survival: Survival, solves_size: bool) -> tuple[str, str]:
    if before.effective_draws < LEAST_EFFECTIVE_DRAWS or before.confidence > 0.99:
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
        f"{LEAST_EFFECTIVE_DRAWS} effective draws remain. Lower the reliability or the "
        f"confidence, {other}, or run the job with more sampler.draws.",
        "/reliability",
    )


def cautions(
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


def plan_statement(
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
        f"{wording.exact_time(request.design_life, unit)}{setting_phrase(survival.covariates)} is "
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
