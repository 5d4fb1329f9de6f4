from functools import reduce

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

import zerofail
from harness.simulate import rows_of
from zerofail.from_job.count_interval import count_interval
from zerofail.limits import Limits
from zerofail.work import with_limits

SEED = {"sampler": {"seed": 1}}
FAILURES = rows_of([230, 334, 423, 990, 1009, 1510])
FLEET = [(100, 600), (900, 300), (2000, 5)]
SURVIVORS = [{"time": age, "failed": False, "count": count} for age, count in FLEET]


def forecast(request, **fields):
    asked = zerofail.ForecastRequest(job_id="job", **{"horizons": [300]} | fields)
    return zerofail.forecast_from_job(asked, zerofail.run_job(request))


@pytest.mark.parametrize("horizon", [300, 4000])
def test_the_interval_is_that_of_the_exact_convolution(horizon):
    request = zerofail.LifeModelRequest(
        data=FAILURES + SURVIVORS, distributions=["weibull"], sampler={"seed": 1, "draws": 100}
    )
    mixed = np.zeros(906)
    for log_sigma, mu in zerofail.run_job(request)._fit.draws["points"][:, 0]:
        life = stats.weibull_min(np.exp(-log_sigma), scale=np.exp(mu))
        each = [
            stats.binom.pmf(
                np.arange(n + 1), n, -np.expm1(life.logsf(age + horizon) - life.logsf(age))
            )
            for age, n in FLEET
        ]
        mixed += reduce(np.convolve, each) / 400
    (found,) = forecast(request, horizons=[horizon]).forecasts
    assert found.expected_failures == pytest.approx(mixed @ np.arange(906))
    assert [found.lower, found.upper] == np.searchsorted(mixed.cumsum(), [0.05, 0.95]).tolist()


def test_one_population_gives_the_conjugate_forecast_within_its_warranty():
    population = {"name": "a", "failures": 8, "total_time": 8000}
    request = zerofail.PopulationsRequest(
        populations=[population], base={"a": 2, "b": 2000}, **SEED
    )
    fleet = [{"age": 0, "count": 50}, {"age": 900, "count": 20}, {"age": 1500, "count": 9}]
    found = forecast(request, fleet=fleet, warranty_limit=1000)
    exact = [1 - (1e4 / (1e4 + time)) ** 10 for time in (300, 100, 0)]
    assert [each.failure_probabilities[0] for each in found.cohorts] == pytest.approx(
        exact, rel=1e-3
    )
    with pytest.raises(zerofail.InputError, match="Give the fleet"):
        forecast(request)


def test_survivors_are_counted_by_group_and_at_their_own_conditions():
    rng, x = np.random.default_rng(1), np.repeat([0.0, 1], 200)
    rows = [
        row | {"group": "ab"[n % 2]}
        for n, row in enumerate(rows_of(1000 * rng.weibull(2, 400) / 2**x, 300, x=x))
    ]
    request = zerofail.MixtureRequest(data=rows, subpopulations=1, **SEED)
    found = forecast(request, group="a", horizons=[100])
    assert found.units == sum(not row["failed"] for row in rows[::2])
    mild, harsh = (each.failure_probabilities[0] for each in found.cohorts)
    assert harsh > 2 * mild
    assert "1.33 times the longest" in found.statement


def test_many_ages_are_merged_without_moving_the_forecast():
    request = zerofail.LifeModelRequest(data=FAILURES + SURVIVORS, **SEED)
    fine, coarse = (
        forecast(
            request,
            fleet=[{"age": (n + 0.5) * 2000 / size, "count": 5000 // size} for n in range(size)],
        )
        for size in (5000, 250)
    )
    assert len(fine.cohorts) <= 300
    assert fine.forecasts[0].expected_failures == pytest.approx(
        coarse.forecasts[0].expected_failures, rel=1e-3
    )


@pytest.mark.parametrize(
    ("request_", "fields", "message"),
    [
        (zerofail.SystemRequest(system={"name": "a"}, data=SURVIVORS), {}, "A system job"),
        (zerofail.LifeModelRequest(data=FAILURES + SURVIVORS), {"group": "z"}, "no group 'z'"),
        (zerofail.PopulationsRequest(data=FAILURES + SURVIVORS), {"group": "z"}, "no group 'z'"),
        (zerofail.LifeModelRequest(data=FAILURES), {"fleet": [{"age": -1, "count": 2}]}, "age"),
    ],
)
def test_bad_input_is_named(request_, fields, message):
    with pytest.raises((zerofail.InputError, ValidationError), match=message):
        forecast(request_, **fields)


def test_a_shipment_runs_only_from_its_start():
    population = {"name": "a", "failures": 8, "total_time": 8000}
    request = zerofail.PopulationsRequest(
        populations=[population], base={"a": 2, "b": 2000}, **SEED
    )
    shipments = [{"start": start, "count": 40} for start in (0, 100, 400)]
    found = forecast(request, shipments=shipments, warranty_limit=250)
    exact = [1 - (1e4 / (1e4 + time)) ** 10 for time in (0, 200, 250)]
    assert [(each.age, each.start) for each in found.cohorts] == [(0, 400), (0, 100), (0, 0)]
    assert found.forecasts[0].expected_failures == pytest.approx(40 * sum(exact), rel=1e-3)
    assert "40 units in service and 80 still to be shipped" in found.statement


@pytest.mark.parametrize("seed", range(12))
def test_the_search_from_a_guess_finds_the_binomial_mixture_s_quantiles(seed):
    rng = np.random.default_rng(seed)
    units, chances = [3, 40, 5000][seed % 3], rng.beta(0.3 + seed / 4, [0.5, 30][seed % 2], 50)
    mixed = stats.binom.cdf(np.arange(units + 1)[:, None], units, chances).mean(axis=1)
    found = count_interval(units * chances, units * chances * (1 - chances), units, 0.98)
    assert list(found) == np.searchsorted(mixed, [0.01, 0.99]).tolist()


def test_horizons_in_blocks_give_the_same_forecast_and_too_many_are_refused(monkeypatch):
    job = zerofail.run_job(zerofail.LifeModelRequest(data=FAILURES + SURVIVORS, **SEED))
    request = zerofail.ForecastRequest(job_id="job", horizons=[50, 400, 100, 900, 700])
    whole = zerofail.forecast_from_job(request, job)
    monkeypatch.setattr(
        "zerofail.from_job.forecast._BLOCK_VALUES", 2 * job.result.diagnostics.draws
    )
    assert zerofail.forecast_from_job(request, job).forecasts == whole.forecasts
    with pytest.raises(zerofail.InputError, match="fewer horizons"):
        zerofail.forecast_from_job(with_limits(request, Limits(max_request_seconds=1e-3)), job)
