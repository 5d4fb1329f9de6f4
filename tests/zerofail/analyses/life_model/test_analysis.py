import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from harness.simulate import rows_of
from tests.support.asking import effects
from zerofail import InputError, LifeModelRequest, fit_life_model
from zerofail.analyses.life_model import sampler
from zerofail.analyses.life_model.analysis import LIFE_MODEL

RNG = np.random.default_rng
SURE = stats.norm.ppf(0.995)
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def fit(rows, draws=None, seed=1, **fields):
    return fit_life_model(
        LifeModelRequest(data=rows, sampler={"seed": seed, "draws": draws}, **fields)
    )


def codes(result):
    return [warning.code for warning in result.warnings]


ROWS = [
    {"time": time, "failed": failed, "covariates": {"x": x}} | more
    for time, failed, x, more in [
        (12, True, 1, {}),
        (31, True, 1, {"entry_time": 10}),
        (40, True, 1, {"last_inspected": 20, "count": 2}),
        (60, True, 0, {"last_inspected": 0}),
        (95, True, 0, {}),
        (120, False, 0, {"count": 6}),
    ]
]
PRIOR = {"shape_range": [0.5, 6], "coefficient_ranges": {"x": [-4, 1]}}


def by_quadrature(result):
    """Each distribution's evidence, mean effect and mean R(50) at x = 0, under the stated prior."""
    prior, found = result.prior, {}
    axes = np.linspace(-1.5, 2.4, 80), np.linspace(0, 6.5, 170), np.linspace(-5.5, 2, 90)
    log_shape, log_life, effect = np.meshgrid(*axes, sparse=True)
    ranges = np.log(prior.shape_range), prior.life_range, prior.coefficient_ranges["x"]
    density = math.prod(
        stats.norm.pdf(axis, np.mean(ends), np.ptp(ends) / 2 / SURE)
        for axis, ends in zip((log_shape, log_life, effect), ranges, strict=True)
    )
    for name, law in LAWS.items():
        sigma = stats.gumbel_l.std() / law.std() / np.exp(log_shape)

        def z(time, x, sigma=sigma, law=law):
            return (np.log(time or 1e-300) - log_life - effect * (x - 4 / 6)) / sigma + law.ppf(
                prior.fraction
            )

        with np.errstate(all="ignore"):
            weight = density * law.cdf(z(prior.half_failure_by, 4 / 6)) ** 0.5
            for row in ROWS:
                x, time = row["covariates"]["x"], row["time"]
                own = law.pdf(z(time, x)) / sigma if row["failed"] else law.sf(z(time, x))
                if "last_inspected" in row:
                    own = law.sf(z(row["last_inspected"], x)) - law.sf(z(time, x))
                weight = weight * np.nan_to_num(
                    own / law.sf(z(row.get("entry_time"), x))
                ) ** row.get("count", 1)
            found[name] = [(weight * each).sum() for each in (1, effect, law.sf(z(50, 0)))]
    return found


def errors_against_quadrature():
    """The worst of a distribution's probability, and of a mean in Monte Carlo standard errors."""
    predict = {"times": [50], "covariates": [{"x": 0}]}
    result = fit(ROWS, 10_000, prior=PRIOR, distributions=list(LAWS), predict=predict)
    exact = by_quadrature(result)
    total, _, reliability = np.sum(list(exact.values()), axis=0)
    pairs, gaps = [(result.curves[0].points[0].reliability, reliability / total)], []
    for model in result.models:
        evidence, effect, _ = exact[model.distribution]
        gaps.append(abs(model.probability - evidence / total))
        pairs.append((model.coefficients["x"], effect / evidence))
    return max(gaps), max(abs(found.mean - truth) / found.mcse for found, truth in pairs)


def test_the_posterior_and_the_probabilities_match_quadrature():
    of_probabilities, of_means = errors_against_quadrature()
    assert of_probabilities <= 0.005
    assert of_means < 4


def test_complete_lognormal_data_give_the_noncentral_t_limits():
    logs = RNG(1).normal(4, 0.5, 23)
    found = (
        fit(rows_of(np.exp(logs)), 20_000, distributions=["lognormal"]).curves[0].b_lives[1].time
    )
    factors = stats.nct.ppf([0.95, 0.5, 0.05], 22, stats.norm.ppf(0.9) * 23**0.5) / 23**0.5
    exact = np.exp(logs.mean() - factors * logs.std(ddof=1))
    assert [found.lower, found.median, found.upper] == pytest.approx(exact, rel=0.005)


def calibration_p_values(replicates):
    """Simulation-based calibration. Tests end at a failure, so the prior on life is only flat."""
    rng, ranks, x = RNG(1), [], np.repeat([0.0, 1], 4)
    for seed in range(replicates):
        shape = math.exp(rng.normal(math.log(3) / 2, math.log(12) / 2 / SURE))
        effect = rng.normal(-1.5, 2.5 / SURE)
        lives = np.exp(effect * x) * rng.weibull(shape, 8)
        request = LifeModelRequest(
            data=rows_of(lives, np.sort(lives)[4], x=x),
            prior=PRIOR,
            distributions=["weibull"],
            predict={"times": [1], "b_lives": []},
            sampler={"seed": seed, "chains": 1, "draws": 200},
        )
        log_sigmas, _, effects = LIFE_MODEL.fit(request).draws["points"][::5, 0].T
        below = [(-log_sigmas < math.log(shape)).sum(), (effects / x.std() < effect).sum()]
        ranks.append((np.array(below) + rng.random(2)) / 41)
    return [stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)]


@pytest.mark.slow
def test_simulation_based_calibration():
    assert min(calibration_p_values(300)) > 0.001


@pytest.mark.slow
def test_both_checks_catch_a_sampler_that_forgets_its_proposal_s_density(monkeypatch):
    honest = sampler.Proposal.draw

    def forgetful(self, rng, count):
        log_precisions, levels, _ = honest(self, rng, count)
        return log_precisions, levels, np.zeros(count)

    monkeypatch.setattr(sampler.Proposal, "draw", forgetful)
    assert min(calibration_p_values(300)) < 0.001
    _, of_means = errors_against_quadrature()
    assert of_means > 4


def test_it_says_when_the_prior_or_the_distribution_decides():
    rows = rows_of(RNG(1).weibull(2, 30))
    assert codes(fit(rows, predict={"b_lives": [0.1]})) == []
    assert effects(fit(rows, prior={"shape_range": [6, 6.5]}))["prior_overrules_data"] == "blocks"
    assert effects(fit(rows[:12], predict={"b_lives": [1e-4]}))["distribution_decides"] == "note"


def test_one_temperature_and_a_range_for_the_energy_give_life_in_use():
    rows = rows_of(RNG(1).weibull(2, 20), celsius=np.full(20, 125))
    stresses = {"celsius": "arrhenius"}
    asked = {"stresses": stresses, "predict": {"covariates": [{"celsius": 55}, {}]}}
    result = fit(rows, prior={"coefficient_ranges": {"celsius": [0.7, 0.7]}}, **asked)
    use, oven = (curve.b_lives[2].time.median for curve in result.curves)
    assert use / oven == pytest.approx(
        math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15)), rel=1e-3
    )
    with pytest.raises(InputError, match="coefficient_ranges"):
        fit(rows, **asked)


@pytest.mark.parametrize(
    "rows",
    [
        rows_of([5]),
        [*rows_of([5]), {"time": 10, "failed": False, "count": 10**7}],
        rows_of(400 + RNG(1).normal(size=12)),
        [row | {"last_inspected": 0} for row in rows_of([5, 9])],
        rows_of([5, 50], x=[1, 0]),
        rows_of([5, 9, 99, 99], 20, x=[1, 1, 0, 0]),
        rows_of(1e-40 * RNG(1).weibull(0.2, 9)),
    ],
)
def test_awkward_data_converge(rows):
    assert fit(rows).diagnostics.converged


@pytest.mark.parametrize(
    ("rows", "fields", "message"),
    [
        (rows_of([9], 5), {}, "shape_range"),
        (rows_of([5, 5]), {}, "same time"),
        (rows_of([5, 9]), {"prior": {"shape_range": [3, 2]}}, "lower end first"),
        (rows_of([5, 9]), {"prior": {"coefficient_ranges": {"x": [1, 2]}}}, "no covariate 'x'"),
    ],
)
def test_bad_input_names_the_remedy(rows, fields, message):
    with pytest.raises((InputError, ValidationError), match=message):
        fit(rows, **fields)


@pytest.mark.slow
def test_units_that_all_fail_between_entry_and_their_first_inspection_leave_it_to_the_prior():
    ages = [(1.11, 3.8), (0.92, 5.57), (30, 31.2), (2.8, 5.5), (2e-4, 2.8e-3), (4.6, 4.7)]
    ages += [(4.1e-3, 4.4e-3), (1.07, 1.19)]
    rows = [
        {"entry_time": entry, "last_inspected": 0, "time": time, "failed": True}
        for entry, time in ages
    ]
    result = fit_life_model(LifeModelRequest(data=rows, sampler={"seed": 1}))
    assert effects(result)["parameter_undetermined"] == "blocks"
