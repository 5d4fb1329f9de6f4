"""One record adds a distribution, and one adds a stress law."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special, stats

from tests.support.asking import ask, claim_of, failures
from zerofail import LifeFitRequest, LifeModelRequest
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.families import Family, mu_and_sigma
from zerofail.lifemodels.laws import NORMAL, Law
from zerofail.lifemodels.stress_laws import STRESS_LAWS, StressLaw
from zerofail.reports.fits import life_fit_report
from zerofail.reports.life_model import life_model_report

# A lognormal whose Z has a deviation of 2, so that least squares gives the right answer.
WIDE = Law(
    cumulative_hazard=lambda z: NORMAL.cumulative_hazard(z / 2),
    log_cumulative_hazard=lambda z: NORMAL.log_cumulative_hazard(z / 2),
    log_hazard=lambda z, cumulative_hazard: NORMAL.log_hazard(z / 2, cumulative_hazard) - np.log(2),
    hazard_slope=lambda z, hazard: hazard * (hazard - z / 4),
    log_hazard_slopes=lambda z, hazard, hazard_slope: (hazard - z / 4, hazard_slope - 1 / 4),
    quantile=lambda fraction: 2 * special.ndtri(fraction),
    log_mean=lambda sigma: 2 * sigma**2,
    deviation=2,
)
LOADS = np.repeat([4.0, 9.0, 25.0], 20)
LOG_LIVES = 9 - 0.8 * np.sqrt(LOADS) + 0.4 * np.random.default_rng(1).standard_normal(60)
ROWS = [
    row
    for load, log_life in zip(LOADS, LOG_LIVES, strict=True)
    for row in failures(np.exp(log_life), covariates={"load": float(load)})
]
LINE = stats.linregress(np.sqrt(LOADS), LOG_LIVES)
SIGMA = np.std(LOG_LIVES - LINE.slope * np.sqrt(LOADS))
BODY = {
    "data": ROWS,
    "distributions": ["wide"],
    "stresses": {"load": "root"},
    "predict": {"covariates": [{"load": 4}]},
}


@pytest.fixture
def records(monkeypatch):
    monkeypatch.setitem(DISTRIBUTIONS, "wide", Family("wide", "wide normal", WIDE, mu_and_sigma))
    monkeypatch.setitem(STRESS_LAWS, "root", StressLaw(np.sqrt, "a square-root law", floor=0))


@pytest.mark.usefixtures("records")
def test_they_work_in_a_fit_and_its_report():
    result = ask("fits/life", **BODY)
    (fit,) = result.fits
    assert fit.coefficients["load"].value == pytest.approx(LINE.slope, rel=1e-6)
    assert fit.parameters["sigma"].value == pytest.approx(SIGMA / 2, rel=1e-6)
    report = life_fit_report(LifeFitRequest(**BODY), result)
    assert "Wide normal" in str(report.tables)
    assert report.plots


@pytest.mark.usefixtures("records")
def test_they_work_in_a_job_its_report_and_its_verdict():
    job = ask("jobs/life-model", **BODY)
    slope = job.result.models[0].coefficients["load"]
    assert slope.median == pytest.approx(LINE.slope, abs=LINE.stderr / 5)
    report = life_model_report(LifeModelRequest(**BODY), job._fit)
    assert "Wide normal" in str(report.tables)
    assert "Acceleration factors" in str(report.tables)
    claim = claim_of(700, 0.9, covariates={"load": 4})
    assert ask("verdicts/from-job", job, **claim).outcome == "demonstrated"


@pytest.mark.parametrize("path", ["fits/life", "jobs/life-model"])
@pytest.mark.parametrize("field", ["distributions", "stresses"])
def test_an_unknown_name_is_an_error(path, field):
    with pytest.raises(ValidationError, match="There is no"):
        ask(path, data=ROWS, **{field: BODY[field]})


def test_kelvin_is_celsius_and_a_reciprocal_is_linear_in_its_reciprocal():
    def slope(law, convert):
        rows = [row | {"covariates": {"x": convert(row["covariates"]["load"])}} for row in ROWS]
        fit = ask("fits/life", data=rows, stresses={"x": law}, distributions=["weibull"]).fits[0]
        return fit.coefficients["x"].value

    assert slope("arrhenius_kelvin", lambda x: x + 273.15) == pytest.approx(
        slope("arrhenius", float)
    )
    assert slope("reciprocal", float) == pytest.approx(slope("linear", lambda x: 1 / x))


def test_a_fitted_factor_is_its_coefficient_over_the_change_of_stress():
    body = BODY | {"distributions": ["lognormal"], "stresses": {"load": "power"}}
    (fit,), (model,) = ask("fits/life", **body).fits, ask("jobs/life-model", **body).result.models
    power = fit.coefficients["load"]
    for load, fitted, sampled in zip(
        (4, 9, 25), fit.acceleration_factors, model.acceleration_factors, strict=True
    ):
        exact = [(4 / load) ** each for each in (power.value, power.upper, power.lower)]
        assert fitted.covariates == sampled.covariates == {"load": load}
        assert [*dict(fitted.factor).values()] == pytest.approx(exact, rel=1e-5)
        assert sampled.factor.median == pytest.approx(exact[0], rel=0.02)
