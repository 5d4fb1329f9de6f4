"""The sampler against quadrature, and against its own prior."""

import numpy as np
import pytest
from scipy import stats

from harness.simulate import degradation
from tests.support.asking import ask, effects
from zerofail import DegradationRequest, InputError
from zerofail.analyses.degradation import summary, target
from zerofail.analyses.degradation.kernel import DegradationChain
from zerofail.analyses.degradation.problem import problem_of

# Of ln rate, in standard deviations from its mean. A Weibull life has a largest extreme value rate.
RATE_LAWS = {
    "lognormal": stats.norm(),
    "weibull": stats.gumbel_r(-np.euler_gamma * 6**0.5 / np.pi, 6**0.5 / np.pi),
}


def by_quadrature(request):
    """For each distribution: its evidence, and the means of the power, the noise and ln B10."""
    times = np.unique([each.time for each in request.readings])
    paths = np.array([each.value for each in request.readings]).reshape(-1, len(times))
    rates, means = np.linspace(-7, 1, 500), np.linspace(-5, 1.5, 90)
    spreads, powers, noises = (
        np.geomspace(0.02, 5, 45),
        np.geomspace(0.4, 2.5, 35),
        np.geomspace(0.01, 0.1, 25),
    )
    parts = np.exp(rates)[:, None, None] * times ** powers[:, None]
    likelihoods = []
    roots = np.sqrt(problem_of(request).paths.weights).reshape(paths.shape)
    for values, root in zip(paths, roots, strict=True):
        # The readings are linear in the start, whose flat prior is integrated out.
        if request.failure_level:
            left, weights = values - request.failure_level * parts, 1 - parts
        else:
            left, weights = values - parts, np.ones_like(parts)
        left, weights = root * left, root * weights
        size = (weights**2).sum(-1)
        squares = (left**2).sum(-1) - (left * weights).sum(-1) ** 2 / size
        own = np.exp(-squares[..., None] / (2 * noises**2)) * (0.03 / noises) ** (len(times) - 1)
        likelihoods.append(own / np.sqrt(size)[..., None])
    floor, found = target.target_of(problem_of(request)).prior.rate_variance, {}
    for name, law in RATE_LAWS.items():
        population = (
            law.pdf(((rates - means[:, None, None]) / spreads[:, None]).clip(-20))
            / spreads[:, None]
        )
        mean, spread, power, noise = np.meshgrid(
            means, spreads, powers, noises, indexing="ij", sparse=True
        )
        mass = np.exp(-(mean**2) / 200 - spread**2 / 50 - np.log(power) ** 2 / (2 * 0.75**2))
        mass = mass * spread**2 / (spread**2 + floor)
        for own in likelihoods:
            mass = mass * np.tensordot(population, own, 1)
        log_b10 = -(mean + spread * law.ppf(0.9)) / power
        found[name] = (
            mass.sum(),
            [(mass * each).sum() / mass.sum() for each in (power, noise, log_b10)],
        )
    return found


@pytest.mark.slow
@pytest.mark.parametrize("failure", [{"failure_change": 1}, {"failure_level": 6}])
@pytest.mark.parametrize("grows", [False, True])
def test_the_posterior_and_the_odds_agree_with_quadrature(failure, grows, monkeypatch):
    monkeypatch.setattr(summary, "_widen", lambda *_: None)  # The sampler has one power.
    rng = np.random.default_rng(0)
    fields, _ = degradation(rng, units=5, noise=0.1, count=12 if grows else 6, noise_grows=grows)
    sent = {"readings": fields["readings"], "sampler": {"seed": 1, "draws": 20_000}} | failure
    job, exact = ask("jobs/degradation", **sent), by_quadrature(DegradationRequest(**sent))
    assert ("noise_grows" in effects(job.result)) == grows
    for index, model in enumerate(job.result.models):
        evidence, (power, noise, log_b10) = exact[model.distribution]
        assert model.probability == pytest.approx(
            evidence / sum(each[0] for each in exact.values()), abs=0.01
        )
        for estimate, mean in (
            (model.parameters["power"], power),
            (model.parameters["noise"], noise),
        ):
            assert estimate.mean == pytest.approx(mean, abs=4 * estimate.mcse)
        log_sigmas, mus = job._fit.draws["points"][:, index].T
        score = stats.norm.ppf(0.1) if model.distribution == "lognormal" else np.log(-np.log(0.9))
        draws = mus + np.exp(log_sigmas) * score
        assert draws.mean() == pytest.approx(
            log_b10, abs=4 * draws.std() / job.result.diagnostics.min_ess**0.5
        )


def calibration(name, is_broken=False):
    """The least p-value of the true parameters' ranks (Talts et al. 2018)."""
    rng, ranks, times, loads = np.random.default_rng(7), [], np.linspace(0, 1, 5), np.arange(6) % 2
    ranges = {
        "power_range": [0.5, 2],
        "sigma_range": [0.15, 1],
        "coefficient_ranges": {"load": [-1.5, 0]},
    }
    while len(ranks) < 400:
        log_power, log_sigma, effect = (
            rng.normal(np.mean(ends), np.ptp(ends) / 2 / stats.norm.ppf(0.995))
            for ends in (np.log([0.5, 2]), np.log([0.15, 1]), [-1.5, 0])
        )
        mean, noise, power = (
            rng.normal(-1, 0.3),
            (0.04 / rng.chisquare(10)) ** 0.5,
            np.exp(log_power),
        )
        strays = np.exp(log_sigma) * RATE_LAWS[name].rvs(6, random_state=rng)
        rates = mean + power * (strays - effect * (loads - 0.5))
        values = np.exp(rates)[:, None] * times**power + rng.normal(0, noise, (6, 5))
        readings = [
            {
                "unit": unit,
                "time": time,
                "value": values[unit, index],
                "covariates": {"load": float(loads[unit])},
            }
            for unit in range(6)
            for index, time in enumerate(times)
        ]
        try:
            problem = problem_of(
                DegradationRequest(readings=readings, failure_change=1, prior=ranges)
            )
        except InputError:
            continue
        if not problem.table.failed.all():  # A choice by the data alone leaves the ranks uniform.
            continue
        own = target.target_of(problem)
        own.prior.means[0], own.prior.deviations[0] = -1, 0.3
        own = own._replace(
            prior=own.prior._replace(noise_count=10.0, noise_squares=0.04),
            readings=own.readings._replace(dispersion=1.0),
        )
        if is_broken:  # These moves no longer consult the readings.
            own.moves.kinds[own.moves.kinds == target.UNITS] = target.POPULATION
        chain = DegradationChain(own, [target.LAWS.index(name)], rng)
        chain.draw(1, 200)
        draws = chain.draw(9, 15)
        found = np.column_stack([draws["states"][:, 0, 5:], draws["noises"]])
        ranks.append(
            (found < [rates[5], mean, -effect / 2, log_sigma, log_power, noise]).sum(axis=0)
        )
    return min(
        stats.chisquare(np.bincount(each, minlength=10)).pvalue for each in np.array(ranks).T
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", RATE_LAWS)
def test_it_is_calibrated(name):
    assert calibration(name) > 0.001


@pytest.mark.slow
def test_calibration_fails_when_an_acceptance_ratio_is_broken():
    assert calibration("lognormal", is_broken=True) < 1e-6
