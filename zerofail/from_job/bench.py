"""The conditions under which a planned test runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.analyses.estimates import Estimator, interval_phrase
from zerofail.analyses.models import Estimate
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.from_job.finished import FinishedJob, survival_of
from zerofail.from_job.models import JobPlanRequest
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import Notice


@dataclass(frozen=True)
class Bench:
    hazards: Callable[[Floats], Floats]
    """From bench times to each draw's cumulative hazards."""
    covariates: dict[str, float]
    horizon: float
    factor: Estimate | None = None
    phrase: str = ""
    """As it reads after the test's length."""
    warnings: tuple[Notice, ...] = ()
    """Those that the statement repeats."""

    def time_in_use(self, time: float) -> float:
        return time * ((self.factor.median if self.factor else None) or 1)


def bench_of(request: JobPlanRequest, job: FinishedJob, use: Survival) -> Bench:
    level = job.result.credible_level
    estimator = Estimator(job.result.diagnostics.chains, level)
    if known := request.acceleration_factor:
        return Bench(
            lambda times: use.hazards(known * times),
            use.covariates,
            use.horizon / known,
            estimator(np.full(job.result.diagnostics.draws, known)),
            f" at an acceleration factor of {wording.about(known)}, taken as exact",
        )
    if (covariates := use.covariates | (request.test_covariates or {})) == use.covariates:
        return Bench(use.hazards, use.covariates, use.horizon)
    try:
        there = survival_of(job, request.group, covariates, request.design_life)
    except InputError as error:
        raise InputError(error.detail, "/test_covariates") from None
    factor, phrase = None, setting_phrase(there.covariates)
    if use.log_factors is not None and there.log_factors is not None:
        factor = estimator(np.exp(np.minimum(use.log_factors - there.log_factors, 700)))
        phrase += f", an acceleration factor of {interval_phrase(factor, level=level)}"
    detail = (
        "The bench's conditions lie beyond any that were tested, so the plan assumes that they "
        "bring no new failure mode."
    )
    warnings = (Notice(code="bench_beyond_data", detail=detail),) * there.is_outside_covariates
    return Bench(there.hazards, there.covariates, there.horizon, factor, phrase, warnings)
