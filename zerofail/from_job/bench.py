"""The conditions under which a test runs, after a job."""

from dataclasses import dataclass

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import CumulativeHazards, Survival
from zerofail.analyses.estimates import Estimator, interval_phrase
from zerofail.analyses.models import Estimate
from zerofail.errors import InputError
from zerofail.from_job.finished import FinishedJob, survival_of
from zerofail.from_job.models import JobClaim
from zerofail.from_job.stated_model import stated_model_objections
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import SMALLEST, Notice
from zerofail.verdicts.conditions import Conditions


@dataclass(frozen=True)
class Bench:
    survival: Survival
    """At the bench's covariates."""
    known_factor: float = 1
    time_in_use: float = 1
    """What one unit of bench time stands for, as far as that is known."""
    is_counted: bool = True
    """Its units count as facts about the claim, since no estimated factor stands between."""
    factor: Estimate | None = None
    phrase: str = ""
    """As it reads after the test's length."""
    warnings: tuple[Notice, ...] = ()

    @property
    def horizon(self) -> float:
        return self.survival.horizon / self.known_factor

    def cumulative_hazards(self, distribution: str | None = None) -> CumulativeHazards:
        """At bench times: under one distribution, or averaged over all."""
        own = self.survival.by_distribution.get(
            distribution or "", self.survival.cumulative_hazards
        )
        return lambda times: own(self.known_factor * times)


def bench_of(request: JobClaim, job: FinishedJob, use: Survival, stated: Conditions) -> Bench:
    level = job.result.credible_level
    estimator = Estimator(job.result.diagnostics.chains, level)
    if request.acceleration_factor or request.acceleration_model:
        return Bench(
            use,
            stated.factor,
            stated.factor,
            factor=estimator(np.full(job.result.diagnostics.draws, stated.factor)),
            phrase=stated.phrase and f"{stated.phrase}, taken as exact",
            warnings=(*stated.warnings, *stated_model_objections(request, job, use)),
        )
    if request.use_profile and request.test_covariates:
        varying = request.use_profile[0].covariates.keys() - use.covariates.keys()
        if lacking := sorted(varying - request.test_covariates.keys()):
            raise InputError(
                f"The profile varies {wording.quoted(lacking)}. Give the bench's too.",
                "/test_covariates",
            )
    if (covariates := use.covariates | (request.test_covariates or {})) == use.covariates:
        return Bench(use)
    try:
        there = survival_of(job, request.group, covariates, request.design_life)
    except InputError as error:
        raise InputError(error.detail, "/test_covariates") from None
    factor, phrase = None, setting_phrase(there.covariates)
    # The same longest run, counted at both conditions. A system's has no such conversion.
    time_in_use = use.reach / max(there.reach, SMALLEST) if 0 < use.reach < np.inf else 1
    if use.log_factors is not None and there.log_factors is not None:
        factor = estimator(np.exp(np.minimum(use.log_factors - there.log_factors, 700)))
        phrase += f", an acceleration factor of {interval_phrase(factor, level=level)}"
    detail = (
        "The bench's conditions lie beyond any that were tested, so the answer assumes that they "
        "bring no new failure mode."
    )
    beyond = (
        (Notice(code="bench_beyond_data", detail=detail),) if there.is_outside_covariates else ()
    )
    return Bench(there, 1, time_in_use, False, factor, phrase, beyond)
