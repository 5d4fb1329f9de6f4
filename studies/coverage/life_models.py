"""The life-model job's bounds, and the forecasts and accelerated plans that are made from it."""

from functools import partial

import numpy as np
from scipy import stats

from studies.coverage import lives
from studies.coverage.lives import lognormal, weibull
from studies.coverage.scoring import Case, Score, is_below, seeded, warns
from zerofail import (
    ForecastRequest,
    JobPlanRequest,
    LifeModelRequest,
    NoPlanError,
    forecast_from_job,
    plan_from_job,
    run_job,
)
from zerofail.lifemodels.stress_laws import BOLTZMANN_EV_PER_KELVIN, ZERO_CELSIUS

USE, OVENS = 60, (105, 125, 145)
ARRHENIUS = {"celsius": "arrhenius"}
RANGES = {"shape_range": [1.5, 3], "coefficient_ranges": {"celsius": [0.6, 0.9]}}


def factor_at(celsius, energy):
    return np.exp(
        energy / BOLTZMANN_EV_PER_KELVIN * (1 / (USE + ZERO_CELSIUS) - 1 / (celsius + ZERO_CELSIUS))
    )


def oven_rows(life, energy, end, rng):
    return lives.with_a_failure(
        lambda: [
            row
            for celsius in OVENS
            for row in life.rows(
                rng, 7, end, factor_at(celsius, energy), covariates={"celsius": celsius}
            )
        ]
    )


def job_on(rows, rng, fraction=0.1, **fields):
    covariates = [{"celsius": USE}] if "stresses" in fields else None
    predict = {"times": [1], "b_lives": [fraction], "covariates": covariates}
    return run_job(LifeModelRequest(data=rows, predict=predict, sampler=seeded(rng), **fields))


def bound_scores(result, truth):
    found, is_warned = result.curves[0].b_lives[0].time, warns(result, "prior_dominates")
    return [
        Score("B-life: lower", is_below(found.lower, truth), is_warned),
        Score("B-life: upper", not is_below(found.upper, truth), is_warned),
    ]


def accelerated(life, rng):
    rows = oven_rows(life, 0.7, life.b_life(0.4) / factor_at(OVENS[0], 0.7), rng)
    return bound_scores(job_on(rows, rng, stresses=ARRHENIUS).result, life.b_life(0.1))


def fixed_length(life, units, fraction, rng):
    rows = lives.with_a_failure(lambda: life.rows(rng, units, life.b_life(fraction)))
    return bound_scores(job_on(rows, rng, fraction / 2).result, life.b_life(fraction / 2))


def forecast(life, units, fraction, rng):
    """Six equal cohorts, of which the oldest has lost this fraction, run a third as long again."""
    end = life.b_life(fraction)
    ages = end * np.arange(1, 7) / 6
    rows = lives.with_a_failure(
        lambda: [row for age in ages for row in life.rows(rng, units // 6, age)]
    )
    request = ForecastRequest(job_id="job", horizons=[end / 3])
    (found,) = forecast_from_job(request, job_on(rows, rng)).forecasts
    count = sum(
        rng.binomial(
            row["count"],
            1 - life.reliability(row["time"] + end / 3) / life.reliability(row["time"]),
        )
        for row in rows
        if not row["failed"]
    )
    return [Score("Interval covers", found.lower <= count <= found.upper, target=0.85)]


def accelerated_plan(rng):
    """The truth is drawn from the prior, and the claim is one that the job gives a 75% chance."""
    low, high = np.array([np.log(RANGES["shape_range"]), RANGES["coefficient_ranges"]["celsius"]]).T
    log_shape, energy = rng.normal((low + high) / 2, (high - low) / 2 / stats.norm.ppf(0.995))
    life = weibull(np.exp(log_shape), 1000 * np.exp(rng.uniform(-0.5, 0.5)))
    job = job_on(
        oven_rows(life, energy, 40, rng),
        rng,
        stresses=ARRHENIUS,
        prior=RANGES,
        distributions=["weibull"],
        credible_level=0.5,
    )
    claimed = job.result.curves[0].b_lives[0].time.lower
    request = JobPlanRequest(
        job_id="job",
        covariates={"celsius": USE},
        test_covariates={"celsius": 80},
        design_life=claimed,
        reliability=0.9,
        confidence=0.9,
        sample_size=20,
    )
    try:
        plan = plan_from_job(request, job)
    except NoPlanError:
        return []
    passing = life.reliability(plan.test_time * factor_at(80, energy)) ** plan.sample_size
    return [Score("Passed claim is true", life.b_life(0.1) >= claimed, weight=passing)]


BOUNDS = [
    Case("Weibull, 7 units at 3 temperatures, B10 in use", partial(accelerated, weibull(2.5))),
    Case("Lognormal, 7 units at 3 temperatures, B10 in use", partial(accelerated, lognormal(0.6))),
    Case("Weibull, about 3 of 20", partial(fixed_length, weibull(2), 20, 0.15)),
    Case("Weibull fleet, about 8 of 8,000", partial(fixed_length, weibull(0.8), 8000, 1e-3)),
]
USES = [
    Case("Forecast, wear-out, 1,800 units", partial(forecast, weibull(2), 1800, 0.012)),
    Case("Forecast, early failures, 60,000 units", partial(forecast, weibull(0.7), 60_000, 0.002)),
    Case("Forecast, lognormal, 600 units", partial(forecast, lognormal(1), 600, 0.1)),
    Case("Accelerated plan, truths from the prior", accelerated_plan),
]
