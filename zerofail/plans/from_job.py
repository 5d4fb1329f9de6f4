"""A zero-failure plan whose prior is a finished analysis. No Weibull shape is assumed.

Each posterior draw d is a curve R_d(t), and passing has the likelihood R_d(t)^n. The confidence
is the share of that likelihood on the draws that meet the claim.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.analyses.curves import setting_phrase
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.models import AnalysisResult
from zerofail.arrays import Floats
from zerofail.errors import InputError, NoPlanError
from zerofail.lifedata.rows import Covariates
from zerofail.plans import demonstration
from zerofail.plans.solving import ALMOST_ONE, the_unknown
from zerofail.schema import (
    LARGEST_COUNT,
    Name,
    Notice,
    Output,
    Positive,
    PositiveCount,
    Probability,
    Request,
    Result,
    record_fields,
)

METHOD = "Zero-failure demonstration test, by reweighting a job's posterior draws"

_LEAST_EFFECTIVE_DRAWS = 100
_STANDARD_ERRORS = 2
_LOW_ASSURANCE = 0.2
_RUNG, _BATCH, _REFINEMENTS = 1.15, 32, 10
_TIME_RANGE = 1e12


class JobPlanRequest(Request):
    """Leave out `sample_size` or `test_time` to solve for it."""

    job_id: Name
    """A job that has succeeded."""
    group: Name | None = None
    """The population or element to be tested. For a system, the top element by default."""
    covariates: Covariates | None = None
    """The conditions of both the claim and the test. The default is the job's reference."""
    design_life: Positive
    """The time at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The probability that the claim is true, given that the test passes."""
    sample_size: PositiveCount | None = None
    """The number of units on test."""
    test_time: Positive | None = None
    """The time for each unit."""

    @model_validator(mode="after")
    def _check_unknown(self) -> Self:
        the_unknown({"sample_size": self.sample_size, "test_time": self.test_time})
        return self


class ConfidencePoint(Output):
    """The confidence that passing another test would give."""

    sample_size: int
    """Its units."""
    test_time: float
    """Its time."""
    confidence: float
    """Its confidence."""


class JobPlan(Result):
    """The next demonstration test, with credit for all that a job learned."""

    job_id: str
    """The job."""
    group: str | None
    """The population or element to be tested."""
    covariates: dict[str, float]
    """The conditions of both the claim and the test."""
    solved_for: str
    """The quantity that was left out and solved for."""
    design_life: float
    """The time at which `reliability` is claimed."""
    reliability: float
    """The claim."""
    confidence: float
    """The confidence asked for."""
    sample_size: int
    """The number of units to test; 0 means run no test."""
    test_time: float
    """The time for each unit; 0 means run no test."""
    achieved_confidence: float
    """The confidence after passing. It exceeds the target by two standard errors or more."""
    confidence_mcse: float
    """Its Monte Carlo standard error."""
    confidence_before_test: float
    """The confidence that the job gives with no test."""
    assurance: float
    """The probability of passing, on what the job learned."""
    effective_draws: float
    """How many independent draws the reweighted posterior is worth."""
    confidence_curve: list[ConfidencePoint]
    """The confidence for smaller and larger values of the solved quantity."""


@dataclass(frozen=True)
class _Outcome:
    confidence: float
    mcse: float
    assurance: float
    effective_draws: float

    def proves(self, target: float) -> bool:
        return self.confidence - _STANDARD_ERRORS * self.mcse >= target


class _Trials:
    """The tests that differ only in the solved quantity."""

    def __init__(self, request: JobPlanRequest, survival: Survival, chains: int) -> None:
        self._request, self._survival, self._estimator = request, survival, Estimator(chains, 0.9)
        times = np.array([request.design_life, request.test_time or request.design_life])
        at_design_life, self._at_test_time = survival.hazards(times).T
        self._meets_claim = at_design_life <= -math.log(request.reliability)
        self._independent = self._estimator(at_design_life).ess / len(at_design_life)
        self.solves_size = request.sample_size is None
        self._least, self._most = 1.0, float(LARGEST_COUNT)
        if not self.solves_size:
            self._least = request.design_life / _TIME_RANGE
            self._most = min(request.design_life * _TIME_RANGE, survival.horizon)

    def exposures(self, values: Floats) -> Floats:
        """-ln of each draw's probability of passing, shaped (value, draw)."""
        if self.solves_size:
            return np.outer(values, self._at_test_time)
        return (self._request.sample_size or 0) * self._survival.hazards(values).T

    def confidence(self, exposure: Floats) -> float:
        weights = np.exp(exposure.min() - exposure)
        return min(float(weights @ self._meets_claim / weights.sum()), ALMOST_ONE)

    def outcome(self, exposure: Floats) -> _Outcome:
        weights, confidence = np.exp(exposure.min() - exposure), self.confidence(exposure)
        effective = min(self._independent, 1) * weights.sum() ** 2 / (weights @ weights)
        mcse = self._estimator.mcse(weights / weights.mean() * (self._meets_claim - confidence))
        if self._meets_claim.all():  # The rule of three: no bad draw is not no risk.
            mcse = 3 / effective / _STANDARD_ERRORS
        return _Outcome(confidence, mcse, float(np.exp(-exposure).mean()), effective)

    def test_of(self, value: float, confidence: float) -> ConfidencePoint:
        return ConfidencePoint(
            sample_size=self._request.sample_size or int(value),
            test_time=self._request.test_time or value,
            confidence=confidence,
        )

    def curve_around(self, value: float) -> list[ConfidencePoint]:
        values = self.between(max(value / 20, self._least), min(2 * value, self._most), 25)
        pairs = zip(values, self.exposures(values), strict=True)
        return [self.test_of(other, self.confidence(exposure)) for other, exposure in pairs]

    def ladder(self) -> Iterator[Floats]:
        """Rising values, in batches. Confidence need not rise with them, so all are tried."""
        rungs = math.ceil(math.log(self._most / self._least) / math.log(_RUNG))
        values = self.between(self._least, self._most, rungs)
        return (values[start : start + _BATCH] for start in range(0, len(values), _BATCH))

    def between(self, low: float, high: float, count: int) -> Floats:
        values = np.geomspace(low, high, count)
        return np.unique(np.rint(values)) if self.solves_size else values

    def smallest(self, target: float) -> float | None:
        def is_enough(exposure: Floats) -> bool:
            return self.confidence(exposure) >= target and self.outcome(exposure).proves(target)

        def first_in(values: Floats) -> int | None:
            return next(
                (i for i, each in enumerate(self.exposures(values)) if is_enough(each)), None
            )

        low = None
        for values in self.ladder():
            if (index := first_in(values)) is not None:
                break
            low = values[-1]
        else:
            return None
        for _ in range(_REFINEMENTS):
            low, high = values[index - 1] if index else low, values[index]
            if low is None or high - low <= (1 if self.solves_size else 1e-5 * high):
                break
            values = self.between(low, high, _BATCH)
            index = first_in(values)
            index = len(values) - 1 if index is None else index
        return float(values[index])


def plan_from_survival(request: JobPlanRequest, job: AnalysisResult, survival: Survival) -> JobPlan:
    _check_against_job(request, job, survival)
    trials, target = _Trials(request, survival, job.diagnostics.chains), request.confidence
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


def _too_unlikely(before: _Outcome, survival: Survival, solves_size: bool) -> NoPlanError:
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
    unit, subject = (
        request.time_unit or job.time_unit,
        f" of '{survival.group}'" if survival.group else "",
    )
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
