"""The limits against simulation, and against integrals taken another way."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support.asking import ask, verdict_of
from zerofail.measured import normal, weibull


def conditional_of(logs):
    location, scale = weibull.fit(logs)
    return weibull.Conditional.of((logs - location) / scale, len(logs)), location, scale


@pytest.mark.parametrize("size", [2, 7, 60])
def test_a_two_sided_factor_has_its_confidence_and_its_power(size):
    rng, k = np.random.default_rng(size), normal.factor(size, 0.9, 0.95, 2)
    means = rng.normal(size=400_000) / size**0.5
    sds = (rng.chisquare(size - 1, len(means)) / (size - 1)) ** 0.5
    held = stats.norm.cdf(means + k * sds) - stats.norm.cdf(means - k * sds)
    assert (held >= 0.9).mean() == pytest.approx(0.95, abs=0.0015)
    passed = abs(means) + k * sds <= stats.norm.ppf(0.995)
    assert passed.mean() == pytest.approx(normal.pass_probability(size, k, 0.99, 2), abs=0.003)


@pytest.mark.parametrize("size", [3, 12])
def test_a_conditional_limit_is_the_posterior_s_under_the_invariant_prior(size):
    logs = np.log(np.random.default_rng(size).weibull(3, size))
    given, location, scale = conditional_of(logs)
    limit = location + scale * given.lower_limit(0.9, 0.95)

    def mass(least):
        def at(log_sigma):
            sigma = np.exp(log_sigma)
            top = logs.max() + 25 * sigma
            mus = np.linspace(min(max(least(sigma), logs.min() - 5 * sigma), top), top, 4001)
            scores = np.minimum((logs - mus[:, None]) / sigma, 50)
            likelihoods = np.exp((scores - np.exp(scores) - log_sigma).sum(axis=1))
            return integrate.simpson(likelihoods, x=mus)

        grid = np.log(scale) + np.linspace(-2.5, 9, 400)
        return integrate.simpson([at(each) for each in grid], x=grid)

    holding = mass(lambda sigma: limit - sigma * np.log(-np.log(0.9)))
    assert holding / mass(lambda _: -np.inf) == pytest.approx(0.95, abs=1e-5)


@pytest.mark.slow
def test_the_weibull_s_upper_limit_and_interval_cover_as_they_say():
    rng, law, covered = np.random.default_rng(3), stats.gumbel_l, []
    for _ in range(1500):
        given, location, scale = conditional_of(law.rvs(size=6, random_state=rng))
        scores = np.array([*given.interval(0.9, 0.7), given.upper_limit(0.9, 0.7)])
        lower, upper, alone = law.cdf(np.minimum(location + scale * scores, 50))
        covered.append([upper - lower >= 0.9, alone >= 0.9])
    assert np.mean(covered, axis=0) == pytest.approx([0.7, 0.7], abs=3 * (0.21 / 1500) ** 0.5)


def test_batches_give_the_handbook_s_formula():
    rng, sizes = np.random.default_rng(4), np.array([3, 7, 5, 6])
    labels = np.repeat(range(4), sizes)
    values = 100 + rng.normal(size=21) + 2 * rng.normal(size=4)[labels]
    groups = [values[labels == each] for each in range(4)]
    within = sum(((each - each.mean()) ** 2).sum() for each in groups) / 17
    ratio, typical = stats.f_oneway(*groups).statistic, (21 - (sizes**2).sum() / 21) / 3
    k0, k1 = (stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.9) * n**0.5) / n**0.5 for n in (21, 4))
    w = (ratio / (ratio + typical - 1)) ** 0.5
    k = (k0 - k1 / typical**0.5 + (k1 - k0) * w) / (1 - typical**-0.5)
    limit = values.mean() - k * (within * (ratio + typical - 1) / typical) ** 0.5
    found = ask(
        "verdicts/variables",
        values=values.tolist(),
        batches=labels.tolist(),
        distribution="normal",
        reliability=0.9,
        confidence=0.95,
        lower_limit=limit,
    )
    assert found.tolerance_limits[0].lower == pytest.approx(limit, rel=1e-10)
    assert found.achieved_confidence == pytest.approx(0.95, abs=1e-8)
    assert found.demonstrated_reliability == pytest.approx(0.9, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("normal", stats.norm(50, 2)),
        ("lognormal", stats.lognorm(0.4)),
        ("weibull", stats.weibull_min(8)),
    ],
)
def test_a_good_design_passes_its_plan_s_verdict_as_often_as_the_plan_says(name, law):
    plan = ask(
        "plans/variables",
        reliability=0.95,
        confidence=0.95,
        distribution=name,
        producer={"reliability": 0.998, "risk": 0.2},
        lower_limit=law.ppf(0.002),
    )
    samples = law.rvs((600, plan.sample_size), random_state=np.random.default_rng(5))
    passes = [verdict_of(plan, values=each.tolist()).demonstrated for each in samples]
    assert np.mean(passes) == pytest.approx(1 - plan.producer_risk, abs=3 * (0.16 / 600) ** 0.5)
