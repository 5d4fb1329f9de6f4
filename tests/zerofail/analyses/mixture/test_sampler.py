import math

import numba
import numpy as np
import pytest
from scipy import stats

from harness.simulate import rows_of
from tests.support.mixture_checks import PRIOR, calibration_p_values, exact_posterior
from zerofail import MixtureRequest
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.mixture import hamiltonian, moves, sampler
from zerofail.analyses.mixture.posterior import Posterior
from zerofail.analyses.mixture.problem import problem_of

TIMES = [0.3, 1, 4, 12]


def failure(time, **fields):
    return {"time": time, "failed": True, **fields}


def survivor(time, **fields):
    return {"time": time, "failed": False, **fields}


PLAIN = [*map(failure, (0.1, 0.25, 3.1, 4.4, 5.2)), survivor(2), survivor(9)]
CASES = {
    "right censored": (PLAIN, {}),
    "counts": ([failure(0.4, count=2), failure(3), survivor(1.5, count=4)], {"resolution": 0.2}),
    "intervals": (
        [
            failure(0.3, last_inspected=0, count=2),
            failure(6, last_inspected=2, count=2),
            failure(90, last_inspected=0.01),
            failure(1.1),
            survivor(8),
        ],
        {},
    ),
    "a covariate": (
        [
            row | {"covariates": {"x": 50 + x}}
            for row, x in zip(PLAIN, (3, 1, 0, 2, 0, 3, 1), strict=True)
        ],
        {},
    ),
    "three known": ([failure(0.2), failure(0.7), failure(4), survivor(2.5, count=4)], {"known": 3}),
    "one known": (PLAIN, {"known": 1}),
}


def errors_in_mcse(rows, known=None, resolution=None, draws=60_000):
    """How far the mean curve and the mean cluster count are from the exact ones."""
    means, counts = exact_posterior(rows, TIMES, known, resolution)
    problem = problem_of(MixtureRequest(data=rows, prior=PRIOR, time_resolution=resolution))
    chain = sampler.MixtureChain(problem.data, problem.prior, known, np.random.default_rng(1), 0)
    chain.draw(1, 300)
    posterior = Posterior(chain.draw(draws, 2), problem.design)
    logs_at = posterior.logs_at(problem.design.defaults)
    pairs = [(np.exp(logs_at(time)[0]), mean) for time, mean in zip(TIMES, means, strict=True)]
    if known != 1:
        pairs.append(
            (posterior.per_draw(posterior.draws["units"] > 0), counts @ np.arange(len(counts)))
        )
    return np.abs(
        [(values.mean() - exact) / Estimator(1, 0.9).mcse(values) for values, exact in pairs]
    )


@pytest.mark.parametrize("name", CASES)
def test_the_posterior_equals_the_exact_sum_over_partitions(name):
    rows, options = CASES[name]
    assert errors_in_mcse(rows, **options).max() < 4


@pytest.fixture
def _always_hamiltonian(monkeypatch):
    """So few units would get no trajectory at all."""
    always = hamiltonian.Trajectories(chance=1.0, steps=8.0, step_size=0.3, least_weight=0.4)
    monkeypatch.setattr(sampler, "trajectories_for", lambda _: always)


@pytest.mark.slow
@pytest.mark.usefixtures("_always_hamiltonian")
@pytest.mark.parametrize("name", ["intervals", "a covariate", "three known"])
def test_trajectories_keep_that_posterior(name):
    rows, options = CASES[name]
    assert errors_in_mcse(rows, **options).max() < 4


def test_the_default_prior_on_ln_life_matches_quadrature():
    times, x = np.array([90, 102, 110, 130, 2.3, 2.6, 3.1, 3.3]), np.repeat([1.0, -1.0], 4)
    prior = {name: PRIOR[name] for name in ("log_shape", "log_scale")}
    problem = problem_of(MixtureRequest(data=rows_of(times, x=x), prior=prior))
    chain = sampler.MixtureChain(problem.data, problem.prior, 1, np.random.default_rng(1), 0)
    chain.draw(1, 300)
    found = chain.draw(40_000, 2)["parameters"]
    log_shape, log_scale, effect = np.meshgrid(
        np.linspace(-1.5, 3, 150),
        np.linspace(1.5, 4.5, 150),
        np.linspace(0.3, 3.3, 150),
        sparse=True,
    )
    logs = stats.norm.logpdf(log_shape, 0.4, 0.6) + stats.norm.logpdf(log_scale, 1, 1.2)
    logs = logs + stats.norm.logpdf(effect, 0, problem.used_prior.coefficient_sd)
    for time, own in zip(times, x, strict=True):
        z = np.exp(log_shape) * (np.log(time) - log_scale - effect * own)
        logs = logs + log_shape + z - np.exp(z)
    weights = np.exp(logs - logs.max())
    for draws, values in zip(
        found.T, (log_shape, log_scale, -np.exp(log_shape) * effect), strict=True
    ):
        exact = (weights * values).sum() / weights.sum()
        assert draws.mean() == pytest.approx(exact, abs=4 * Estimator(1, 0.9).mcse(draws))


@pytest.mark.slow
def test_simulation_based_calibration():
    assert min(calibration_p_values(400)) > 0.001


@pytest.mark.slow
def test_both_checks_catch_a_broken_acceptance_ratio(monkeypatch):
    honest = moves.move

    def too_eager(rng, data, prior, atoms, pool, start, stop, log_concentration, is_finite):
        """Births and splits are accepted as if their ratio were three times larger."""
        return honest(
            rng, data, prior, atoms, pool, start, stop, log_concentration + math.log(3), is_finite
        )

    uncached = numba.njit(nogil=True, error_model="numpy")
    monkeypatch.setattr(sampler, "move", uncached(too_eager))
    monkeypatch.setattr(sampler, "_relabel", uncached(sampler._relabel.py_func))
    monkeypatch.setattr(sampler, "_run", uncached(sampler._run.py_func))
    assert errors_in_mcse(PLAIN, draws=20_000).max() > 10
    assert min(calibration_p_values(100)) < 0.001


@pytest.mark.parametrize(("units", "chance"), [(20, 0.3), (4000, 0.4), (10**9, 3e-8), (10**9, 0.7)])
def test_numba_s_binomial_is_the_binomial(units, chance):
    """Rows with counts rest on it, and the exact sums above reach only small counts."""
    draws = _binomials(np.random.default_rng(1), units, chance)
    spread = np.random.default_rng(2).random(draws.size) * stats.binom.pmf(draws, units, chance)
    assert stats.kstest(stats.binom.cdf(draws, units, chance) - spread, "uniform").pvalue > 0.001


@numba.njit
def _binomials(rng, units, chance):
    return np.array([rng.binomial(units, chance) for _ in range(100_000)])
