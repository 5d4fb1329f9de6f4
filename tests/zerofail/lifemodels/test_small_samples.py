"""The corrected confidence, against the cases that have an exact one."""

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, failures, survivors
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import fit_location_scale
from zerofail.lifemodels.small_samples import Correction

NOWHERE = np.zeros(0)


def fitted(distribution, lives, covariates=None):
    ones = np.ones(len(lives))
    covariates = np.zeros((len(lives), 0)) if covariates is None else covariates
    rows = Observations(lives, lives, ones > 0, ones, covariates, 0 * ones)
    return Correction(fit_location_scale(DISTRIBUTIONS[distribution], rows), rows)


def corrected_confidence(correction, setting, time, reliability):
    def log_hazard(points):
        return correction.model.log_cumulative_hazards(points, np.array([time]), setting)

    return correction.upper_bound(log_hazard, 0.9, np.log(-np.log(reliability))).confidence


@pytest.mark.parametrize("factor", [1.5, 2, 3])
@pytest.mark.parametrize(("distribution", "life_of"), [("lognormal", np.exp), ("normal", np.abs)])
def test_a_normal_tolerance_bound_has_the_noncentral_t_s_confidence(factor, distribution, life_of):
    values = np.random.default_rng(1).normal(20, 1, 10)
    time = life_of(values.mean() - factor * values.std(ddof=1))
    found = corrected_confidence(fitted(distribution, life_of(values)), NOWHERE, time, 0.9)
    exact = stats.nct.cdf(factor * 10**0.5, 9, stats.norm.ppf(0.9) * 10**0.5)
    assert found == pytest.approx(exact, abs=0.001)


def test_so_has_a_regression_s():
    rng, levels = np.random.default_rng(1), np.repeat([-1.0, 0, 1], 7)
    logs = rng.normal(levels)
    design, use = np.column_stack([levels**0, levels]), np.array([1, 2.0])
    line, (squares,), *_ = np.linalg.lstsq(design, logs)
    leverage = np.sqrt(use @ np.linalg.inv(design.T @ design) @ use)
    time = np.exp(use @ line - 2.2 * np.sqrt(squares / 19))
    model = fitted("lognormal", np.exp(logs), levels[:, None])
    exact = stats.nct.cdf(2.2 / leverage, 19, stats.norm.ppf(0.9) / leverage)
    assert corrected_confidence(model, use[1:], time, 0.9) == pytest.approx(exact, abs=0.005)


def test_an_exponential_has_the_chi_squared_confidence():
    lives = np.random.default_rng(1).exponential(size=5)
    exact = stats.chi2.cdf(2 * lives.sum() * -np.log(0.9) / 0.05, 10)
    found = corrected_confidence(fitted("exponential", lives), NOWHERE, 0.05, 0.9)
    assert found == pytest.approx(exact, abs=0.001)


@pytest.mark.slow
def test_a_weibull_just_at_the_claim_passes_one_time_in_ten():
    """The plain likelihood ratio passes it one time in five."""
    samples = np.random.default_rng(1).weibull(2, (800, 5))
    b10 = np.sqrt(-np.log(0.9))
    passed = [
        corrected_confidence(fitted("weibull", each), NOWHERE, b10, 0.9) >= 0.9 for each in samples
    ]
    assert np.mean(passed) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / len(samples)))


def test_a_claim_far_from_the_estimate_is_corrected_too():
    """There the quadratic's own direction leads to a negative sigma."""
    values = np.random.default_rng(1).normal(size=5)
    time = np.exp(values.mean() - 4 * values.std(ddof=1))
    found = corrected_confidence(fitted("lognormal", np.exp(values)), NOWHERE, time, 0.3)
    exact = stats.nct.sf(4 * 5**0.5, 4, stats.norm.ppf(0.3) * 5**0.5)
    assert 1 - found == pytest.approx(exact, rel=0.1)


def test_an_exponential_that_ended_at_a_time_has_the_chi_squared_bounds():
    rows = failures(100, 300, 700) + survivors(1000, 20)
    fit = ask("fits/life", data=rows, distributions=["exponential"], bounds="corrected")
    mean, exact = fit.fits[0].parameters["mean"], 2 * 21_100 / stats.chi2.ppf([0.95, 0.05], [8, 6])
    assert [mean.lower, mean.upper] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(("distribution", "error"), [("weibull", 0.001), ("gamma", 0.005)])
def test_a_censored_fit_s_bound_matches_its_posterior_on_a_grid(distribution, error):
    """Flat in ln shape and ln scale, with half a failure by the test's end. The gamma has only
    Laplace's approximation."""
    times = [310, 480, 620, 700, 850]
    rows = failures(*times) + survivors(900, 12)
    predict = {"times": [400], "b_lives": []}
    fit = ask(
        "fits/life", data=rows, distributions=[distribution], bounds="corrected", predict=predict
    )
    shapes, scales = np.meshgrid(np.geomspace(0.1, 60, 600), np.geomspace(10, 1e6, 900))
    life = getattr(stats, {"weibull": "weibull_min"}.get(distribution, distribution))(
        shapes, scale=scales
    )
    with np.errstate(all="ignore"):
        logs = sum(map(life.logpdf, times)) + 12 * life.logsf(900) + life.logcdf(900) / 2
        is_below = life.sf(400) < fit.fits[0].curves[0].points[0].reliability.lower
    weights = np.exp(np.nan_to_num(logs, nan=-np.inf))
    assert weights[is_below].sum() / weights.sum() == pytest.approx(0.05, abs=error)


def test_a_unit_withdrawn_at_once_changes_no_bound():
    rows = failures(310, 480, 620, 700, 850, 990, 1100, 1320)
    plain, other = (
        ask("fits/life", data=each, bounds="corrected").fits[0].curves[0].b_lives[1].time.lower
        for each in (rows, rows + survivors(0.01, 1))
    )
    assert other == pytest.approx(plain, rel=0.01)
