"""How many of the units in service will fail, with the doubt about the fit in the interval.

Within a draw, the count is a sum of binomials over the cohorts. It is taken as the one binomial
with that mean and variance, which is exact for one cohort, and then mixed over the draws.
"""

from bisect import bisect_left

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.arrays import Floats
from zerofail.claims.evidence import unwatched_sentence
from zerofail.errors import InputError
from zerofail.from_job.finished import (
    FinishedJob,
    inherited_warnings,
    request_of,
    shipments_of,
    survival_of,
    time_unit_of,
)
from zerofail.from_job.fleet import Cohorts, check_group, fleet_of, survivors_of
from zerofail.from_job.forecast_models import (
    CohortForecast,
    CountForecast,
    Forecast,
    ForecastRequest,
)
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import SMALLEST, Notice
from zerofail.statements import record_fields

METHOD = "Posterior predictive count of failures among the survivors"


def forecast_from_job(request: ForecastRequest, job: FinishedJob) -> Forecast:
    """Forecast the failures in the coming periods from a finished job. Put in your own `job_id`."""
    if job.result.kind == "system-reliability":
        raise InputError(
            "A system job says nothing past its grid, and knows no fleet. Forecast from a "
            "life-model, weibull-mixture or exponential-populations job.",
            "/job_id",
        )
    unit, has_own_curves = time_unit_of(request, job), job.result.kind == "exponential-populations"
    if request.group and not has_own_curves:
        check_group(request_of(job), request.group)

    def survival_at(covariates: dict[str, float] | None) -> Survival:
        return survival_of(job, request.group if has_own_curves else None, covariates, 0)

    first = survival_at(request.covariates)
    group = first.group or request.group
    survivors = [] if request.fleet else survivors_of(request_of(job), group)
    shipments = request.shipments
    if shipments is None:
        shipments = [] if request.fleet else list(shipments_of(job))
    means, variances = np.zeros((2, job.result.diagnostics.draws, len(request.horizons)))
    cohorts, farthest, is_outside = [], 0.0, False
    for each in fleet_of(request, survivors, shipments, list(first.covariates)):
        survival = survival_at(each.covariates)
        for age, count in zip(each.ages, each.counts, strict=True):
            chances = _chances(request, survival, age)
            means += count * chances
            variances += count * chances * (1 - chances)
            cohorts.append(
                CohortForecast(
                    age=age if age > 0 else 0,
                    start=-age if age < 0 else 0,
                    count=int(count),
                    covariates=survival.covariates,
                    failure_probabilities=chances.mean(axis=0).tolist(),
                )
            )
        farthest = max(farthest, _oldest(request, each) / max(survival.reach, SMALLEST))
        is_outside |= survival.is_outside_covariates
    units = sum(each.count for each in cohorts)
    forecasts = [
        _counted(horizon, mean, variance, units, request.interval_level)
        for horizon, mean, variance in zip(request.horizons, means.T, variances.T, strict=True)
    ]
    rows, beyond = first.rows(), _beyond(farthest, is_outside)
    is_given = request.fleet or shipments
    entry = float(rows.converted.entries.min()) if rows.converted and is_given else 0
    if min(each.age for each in cohorts) < entry:  # A fleet may be younger than any unit watched.
        beyond.append(unwatched_sentence(entry, unit))
    sentences = [_statement(request, first, cohorts, forecasts, unit), *beyond, *first.remarks]
    warnings = inherited_warnings(job, first, rows)
    if beyond:
        detail = "The forecast goes beyond the data, and so rests on the job's model."
        warnings.append(Notice(code="extrapolation", detail=detail))
    return Forecast(
        **record_fields(request, METHOD, sentences, warnings) | {"time_unit": unit},
        job_id=request.job_id,
        group=group,
        units=units,
        interval_level=request.interval_level,
        forecasts=forecasts,
        cohorts=cohorts,
    )


def _chances(request: ForecastRequest, survival: Survival, age: float) -> Floats:
    """That a unit of this age fails by each horizon, shaped (draw, horizon)."""
    ends = np.minimum(
        age + np.array([0, *request.horizons]), max(request.warranty_limit or np.inf, age)
    )
    hazards = np.minimum(survival.hazards(np.maximum(ends, 1e-300)), 1e300) * (ends > 0)
    return -np.expm1(np.minimum(hazards[:, :1] - hazards[:, 1:], 0))


def _oldest(request: ForecastRequest, cohorts: Cohorts) -> float:
    return float(min(cohorts.ages[-1] + max(request.horizons), request.warranty_limit or np.inf))


def _counted(
    horizon: float, means: Floats, variances: Floats, units: int, level: float
) -> CountForecast:
    chances = np.clip(1 - variances / np.maximum(means, 1e-300), 1e-12, 1)
    trials = means / chances

    def at_most(count: int) -> float:
        rest = np.maximum(trials - count, 1e-300)
        return float(
            np.where(trials > count + 1e-6, special.betaincc(count + 1, rest, chances), 1).mean()
        )

    lower, upper = (
        bisect_left(range(units), each, key=at_most) for each in ((1 - level) / 2, (1 + level) / 2)
    )
    return CountForecast(horizon=horizon, expected_failures=means.mean(), lower=lower, upper=upper)


def _beyond(farthest: float, is_outside: bool) -> list[str]:
    found = []
    if farthest > 1.005:
        found.append(
            f"The oldest units will reach {wording.roughly(farthest)} times the longest that any "
            "has run, where a failure mode that has not yet shown may begin."
        )
    if is_outside:
        found.append("The conditions lie outside those that were tested.")
    return found


def _statement(
    request: ForecastRequest,
    survival: Survival,
    cohorts: list[CohortForecast],
    forecasts: list[CountForecast],
    unit: str | None,
) -> str:
    last, limit = max(forecasts, key=lambda each: each.horizon), request.warranty_limit
    units = wording.counted(sum(each.count for each in cohorts if not each.start), "unit")
    planned = sum(each.count for each in cohorts if each.start)
    to_come = f" and {planned:,} still to be shipped" if planned else ""
    if limit and min(each.age for each in cohorts) >= limit:
        return (
            f"No failure counts among {units} in service: each has reached the warranty limit, "
            f"{wording.exact_time(limit, unit)}."
        )
    is_alike = all(each.covariates == cohorts[0].covariates for each in cohorts)
    where = setting_phrase(cohorts[0].covariates) if is_alike else ", each under its own conditions"
    up_to = f", up to an age of {wording.exact_time(limit, unit)}," if limit else ""
    count, chance = f"from {last.lower:,} to {last.upper:,}", ""
    if last.lower == last.upper:
        count, chance = f"{last.lower:,}", "at least "
    skew = (
        " The expected number lies above that range because a far larger one cannot be ruled out."
    )
    return (
        f"Among {units} in service{to_come}{where}, the failures in the next "
        f"{wording.exact_time(last.horizon, unit)}{up_to} will number {count} with "
        f"{chance}{wording.percent(request.interval_level)} probability, and "
        f"{wording.roughly(last.expected_failures)} are expected, assuming {survival.assumption}."
    ) + skew * (last.expected_failures > last.upper + 1)
