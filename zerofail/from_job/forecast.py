"""How many of the units in service will fail, with the doubt about the fit in the interval."""

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.arrays import Floats
from zerofail.claims.evidence import unwatched_sentence
from zerofail.errors import InputError
from zerofail.from_job.count_interval import count_interval
from zerofail.from_job.finished import (
    FinishedJob,
    analysis_of,
    inherited_warnings,
    request_of,
    shipments_of,
    survival_of,
    time_unit_of,
)
from zerofail.from_job.fleet import Cohorts, check_group, fleet_of, survivors_of
from zerofail.from_job.forecast_models import (
    CohortForecast,
    Forecast,
    ForecastRequest,
)
from zerofail.lifemodels.forecasts import CountForecast
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import SMALLEST, Notice
from zerofail.statements import record_fields
from zerofail.work import check_seconds

METHOD = "Posterior predictive count of failures among the survivors"
# Horizons are taken so many values at a time, which bounds the memory.
_BLOCK_VALUES = 2_000_000
# Any smaller ratio of ages would be printed as 1.
_JUST_BEYOND = 1.005
_SECONDS_PER_INTERVAL = 5e-7


def forecast_from_job(request: ForecastRequest, job: FinishedJob) -> Forecast:
    """Forecast the failures in the coming periods from a finished job. Put in your own `job_id`."""
    analysis = analysis_of(job)
    if refusal := analysis.forecast_refusal:
        raise InputError(
            f"{refusal} Forecast from a life-model job, or from any other kind.", "/job_id"
        )
    unit, has_own_curves = time_unit_of(request, job), analysis.has_curves_by_group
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
    fleet = fleet_of(request, survivors, shipments, list(first.covariates))
    _check_time(request, job, sum(len(each.ages) for each in fleet))
    survivals = [survival_at(each.covariates) for each in fleet]
    forecasts, cohorts = _forecasts(request, fleet, survivals, job.result.diagnostics.draws)
    units = sum(each.count for each in cohorts)
    farthest = max(
        _oldest(request, each) / max(survival.reach, SMALLEST)
        for each, survival in zip(fleet, survivals, strict=True)
    )
    is_outside = any(each.is_outside_covariates for each in survivals)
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
        farthest_age_ratio=farthest,
        own_lower_mean_life=first.own_lower_mean_life,
    )


def _check_time(request: ForecastRequest, job: FinishedJob, cohorts: int) -> None:
    per_hazard = analysis_of(job).seconds_per_hazard
    per_draw = len(request.horizons) * (cohorts * per_hazard + _SECONDS_PER_INTERVAL)
    remedy = (
        "Ask for fewer horizons, merge the fleet into fewer ages, or use a job with fewer draws"
    )
    check_seconds(request, job.result.diagnostics.draws * per_draw, remedy, "/horizons")


def _forecasts(
    request: ForecastRequest, fleet: list[Cohorts], survivals: list[Survival], draws: int
) -> tuple[list[CountForecast], list[CohortForecast]]:
    cohorts = [
        (survival, age, int(count))
        for each, survival in zip(fleet, survivals, strict=True)
        for age, count in zip(each.ages.tolist(), each.counts, strict=True)
    ]
    units, block = sum(count for *_, count in cohorts), max(_BLOCK_VALUES // draws, 1)
    forecasts, probabilities = [], np.empty((len(cohorts), len(request.horizons)))
    for start in range(0, len(request.horizons), block):
        horizons = request.horizons[start : start + block]
        means, squares = np.zeros((2, draws, len(horizons)))
        for index, (survival, age, count) in enumerate(cohorts):
            chances = _chances(survival, age, horizons, request.warranty_limit)
            probabilities[index, start : start + block] = chances.mean(axis=0)
            means += (expected := count * chances)
            squares += expected * chances
        for horizon, mean, square in zip(horizons, means.T, squares.T, strict=True):
            lower, upper = count_interval(mean, mean - square, units, request.interval_level)
            forecasts.append(
                CountForecast(
                    horizon=horizon, expected_failures=mean.mean(), lower=lower, upper=upper
                )
            )
    return forecasts, [
        CohortForecast(
            age=age if age > 0 else 0,
            start=-age if age < 0 else 0,
            count=count,
            covariates=survival.covariates,
            failure_probabilities=own.tolist(),
        )
        for (survival, age, count), own in zip(cohorts, probabilities, strict=True)
    ]


def _chances(survival: Survival, age: float, horizons: list[float], limit: float | None) -> Floats:
    """That a unit of this age fails by each horizon, shaped (draw, horizon)."""
    ends = np.minimum(age + np.array([0, *horizons]), max(limit or np.inf, age))
    cumulative_hazards = np.minimum(survival.cumulative_hazards(np.maximum(ends, 1e-300)), 1e300)
    cumulative_hazards[:, ends <= 0] = 0
    return -np.expm1(np.minimum(cumulative_hazards[:, :1] - cumulative_hazards[:, 1:], 0))


def _oldest(request: ForecastRequest, cohorts: Cohorts) -> float:
    return float(min(cohorts.ages[-1] + max(request.horizons), request.warranty_limit or np.inf))


def _beyond(farthest: float, is_outside: bool) -> list[str]:
    found = []
    if farthest > _JUST_BEYOND:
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
    skew = ""
    if last.expected_failures > last.upper + 1:
        skew = (
            " The expected number lies above that range because a far larger one cannot be "
            "ruled out."
        )
    return (
        f"Among {units} in service{to_come}{where}, the failures in the next "
        f"{wording.exact_time(last.horizon, unit)}{up_to} will number {count} with "
        f"{chance}{wording.percent(request.interval_level)} probability, and "
        f"{wording.roughly(last.expected_failures)} are expected, assuming {survival.assumption}."
    ) + skew
