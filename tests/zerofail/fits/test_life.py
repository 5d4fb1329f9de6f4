"""The life fit, against a plain second implementation built on scipy.stats."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import integrate, optimize, stats

from harness.simulate import rows_of
from zerofail import InputError, LifeFitRequest, MixtureRequest, fit_life, fit_mixture

RNG = np.random.default_rng
LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "exponential": lambda mean: stats.expon(scale=mean),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "weibull_threshold": lambda shape, scale, threshold: stats.weibull_min(shape, threshold, scale),
}
ONE_TIME = {"predict": {"times": [60]}}


def fit(rows, *distributions, **fields):
    return fit_life(LifeFitRequest(data=rows, distributions=list(distributions) or None, **fields))


def values(figures):
    return {name: each.value for name, each in figures.items()}


def codes(result):
    return [warning.code for warning in result.warnings]


def mixed_rows(seed, size=40):
    """Exact, right, left and interval rows, with counts and late entry."""
    rng, rows = RNG(seed), []
    for index, life in enumerate(20 + 100 * rng.weibull(2, size)):
        row = {"time": min(life, 150), "failed": bool(life < 150), "count": int(rng.integers(1, 4))}
        if row["failed"] and index % 4 == 0:
            row |= {"last_inspected": 40 * (life // 40), "time": 40 * (life // 40) + 40}
        rows.append(row | ({"entry_time": life / 3 % 100} if index % 4 == 1 else {}))
    return rows


def log_likelihood(law, rows):
    times, starts, entries, counts, failed = np.array(
        [
            [
                row["time"],
                row.get("last_inspected", np.nan),
                row.get("entry_time", 0),
                row.get("count", 1),
                row["failed"],
            ]
            for row in rows
        ]
    ).T
    with np.errstate(all="ignore"):
        inside = np.log(law.cdf(times) - law.cdf(starts) * (starts > 0))
        logs = np.where(failed, np.where(starts >= 0, inside, law.logpdf(times)), law.logsf(times))
        return counts @ (logs - np.where(entries > 0, law.logsf(entries), 0))


def highest(function, low, high):
    grid = np.geomspace(low, high, 15)
    best = int(np.nanargmax([function(each) for each in grid]))
    around = tuple(grid[best - 1 : best + 2])
    return -optimize.minimize_scalar(lambda x: -function(x), around, tol=1e-6).fun


@pytest.mark.parametrize("distribution", LAWS)
def test_the_answer_is_a_true_maximum_of_scipy_s_likelihood(distribution):
    rows = mixed_rows(1)
    (found,) = fit(rows, distribution, **ONE_TIME).fits
    best = np.array(list(values(found.parameters).values()))
    law = LAWS[distribution](*best)
    assert found.log_likelihood == pytest.approx(log_likelihood(law, rows), abs=1e-8)
    for change in RNG(1).normal(0, 1e-3, (20, len(best))):
        assert log_likelihood(LAWS[distribution](*best * (1 + change)), rows) < found.log_likelihood
    curve = found.curves[0]
    ours = [curve.mean_life.value, curve.b_lives[1].time.value, curve.points[0].reliability.value]
    assert ours == pytest.approx([law.mean(), law.ppf(0.1), law.sf(60)])


@pytest.mark.parametrize("distribution", ["weibull", "loglogistic", "gamma"])
@pytest.mark.parametrize("rows", [mixed_rows(2), rows_of([30, 45, 80, 200, 200], 100)])
def test_each_bound_lies_where_the_profile_has_fallen_by_the_critical_value(distribution, rows):
    (found,) = fit(rows, distribution, **ONE_TIME).fits
    curve, law_of = found.curves[0], LAWS[distribution]
    scale_for = {
        curve.b_lives[1].time: lambda unit, bound: bound / unit.ppf(0.1),
        curve.points[0].reliability: lambda unit, bound: 60 / unit.isf(bound),
        found.parameters["scale"]: lambda unit, bound: bound,
    }
    if distribution != "loglogistic":
        scale_for[curve.mean_life] = lambda unit, bound: bound / unit.mean()
    for figure, scale in scale_for.items():
        for bound in (figure.lower, figure.upper):

            def at(shape, scale=scale, bound=bound):
                return log_likelihood(law_of(shape, scale(law_of(shape, 1), bound)), rows)

            assert 2 * (found.log_likelihood - highest(at, 0.1, 12)) == pytest.approx(
                2.70554, abs=1e-4
            )


def test_standard_errors_of_complete_lognormal_data_are_the_textbook_s():
    lives = RNG(1).lognormal(3, 0.5, 50)
    found = fit(rows_of(lives), "lognormal").fits[0].parameters
    sigma = np.log(lives).std()
    errors = [found[name].standard_error for name in ("mu", "sigma")]
    assert errors == pytest.approx([sigma / 50**0.5, sigma / 100**0.5])


def figures_of(result, unit=1):
    return [
        end and end / divisor
        for each in result.fits
        for figure, divisor in (
            (each.curves[0].b_lives[1].time, unit),
            (each.curves[0].points[0].reliability, 1),
        )
        for end in (figure.lower, figure.value, figure.upper)
    ]


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(-30, 30))
def test_the_time_unit_changes_only_the_scale(seed, power):
    rows, unit = mixed_rows(seed), 10.0**power
    scaled = [
        row | {name: unit * row[name] for name in row.keys() - {"failed", "count"}} for row in rows
    ]
    found = fit(scaled, predict={"times": [60 * unit]})
    assert figures_of(found, unit) == pytest.approx(figures_of(fit(rows, **ONE_TIME)), rel=1e-6)


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_a_count_equals_repeated_rows(seed):
    rows = mixed_rows(seed)
    counted, repeated = (
        fit(each, **ONE_TIME)
        for each in (rows, [row | {"count": 1} for row in rows for _ in range(row["count"])])
    )
    assert figures_of(repeated) == pytest.approx(figures_of(counted), rel=1e-6)
    assert [each.aicc for each in repeated.fits] == pytest.approx(
        [each.aicc for each in counted.fits]
    )


@settings(max_examples=20)
@given(st.integers(0, 1000), st.integers(2, 12))
def test_a_shrinking_window_tends_to_the_exact_time(seed, digits):
    rows = rows_of(100 * RNG(seed).weibull(2, 20))
    windows = [row | {"last_inspected": row["time"] * (1 - 10.0**-digits)} for row in rows]
    found, exact = (figures_of(fit(each, "weibull", **ONE_TIME)) for each in (windows, rows))
    assert found == pytest.approx(exact, rel=3 * 10.0**-digits + 1e-7)


def oven(seed=1, sigma=0.4, bend=0):
    celsius, volts = np.repeat([100.0, 125, 150], 20), np.tile([5.0, 10], 30)
    inverse = 1 / (8.617333262e-5 * (celsius + 273.15))
    logs = 0.7 * inverse - 2 * np.log(volts) - 10 + bend * (celsius == 125)
    lives = np.exp(logs + sigma * RNG(seed).normal(size=60))
    design = np.column_stack([np.ones(60), inverse, np.log(volts)])
    return rows_of(lives, celsius=celsius, volts=volts), design, np.log(lives)


STRESSES = {"stresses": {"celsius": "arrhenius", "volts": "power"}}


def test_an_accelerated_lognormal_is_least_squares():
    rows, design, logs = oven()
    result = fit(
        rows, "lognormal", **STRESSES, predict={"covariates": [{"celsius": 40, "volts": 3}]}
    )
    coefficients = np.linalg.lstsq(design, logs)[0]
    assert list(values(result.fits[0].coefficients).values()) == pytest.approx(coefficients[1:])
    use = [1, 1 / (8.617333262e-5 * 313.15), math.log(3)]
    assert result.fits[0].parameters["mu"].value == pytest.approx(use @ coefficients)
    assert "outside those tested" in result.statement
    assert min(test.p_value for test in result.tests) > 0.01


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"bend": 1}, "stress_law_rejected"),
        ({"sigma": np.repeat([0.1, 0.4, 1], 20)}, "shape_varies_with_stress"),
    ],
)
def test_a_wrong_stress_model_withholds_the_claim(change, code):
    claim = {"design_life": 1, "reliability": 0.5, "confidence": 0.9}
    result = fit(oven(**change)[0], "lognormal", **STRESSES, claim=claim)
    assert code in codes(result)
    assert result.verdict.by_distribution[0].demonstrated
    assert not result.verdict.demonstrated


def test_modes_are_fitted_apart_and_put_in_series():
    lives = np.array([300 * RNG(1).weibull(0.7, 60), 100 * RNG(2).weibull(4, 60)])
    rows = [
        row | {"mode": "ab"[n]}
        for row, n in zip(rows_of(lives.min(0)), lives.argmin(0), strict=True)
    ]
    result, laws = fit(rows, "weibull", split_by="mode", **ONE_TIME), {}
    for part in result.parts:
        data = stats.CensoredData.right_censored(
            lives.min(0), lives.argmin(0) != "ab".index(part.name)
        )
        shape, _, scale = stats.weibull_min.fit(data, floc=0)
        assert values(part.fits[0].parameters) == pytest.approx(
            {"shape": shape, "scale": scale}, 1e-4
        )
        laws[part.name] = LAWS["weibull"](**values(part.fits[0].parameters))
    mean, _ = integrate.quad(lambda t: laws["a"].sf(t) * laws["b"].sf(t), 0, 400)
    curve = result.fits[0].curves[0]
    assert curve.mean_life.value == pytest.approx(mean, rel=1e-7)
    without = {part.name: part.curves_if_removed[0].mean_life.value for part in result.parts}
    assert without == pytest.approx({"a": laws["b"].mean(), "b": laws["a"].mean()})

    def deviance(logs):
        by_mode = zip("ab", np.exp(logs).reshape(2, 2), strict=True)
        own = (
            log_likelihood(LAWS["weibull"](*p), [r | {"failed": r["mode"] == m} for r in rows])
            for m, p in by_mode
        )
        return 2 * (result.fits[0].log_likelihood - sum(own))

    lowest = optimize.minimize(
        lambda logs: -sum((60 / scale) ** shape for shape, scale in np.exp(logs).reshape(2, 2)),
        np.log([[law.args[0], law.kwds["scale"]] for law in map(laws.get, "ab")]).ravel() + 0.01,
        constraints={"type": "ineq", "fun": lambda logs: 2.70554 - deviance(logs)},
    )
    assert curve.points[0].reliability.lower == pytest.approx(math.exp(lowest.fun), abs=1e-4)


@pytest.mark.parametrize(("factor", "differ"), [(1, False), (3, True)])
def test_groups_are_compared_by_likelihood_ratio(factor, differ):
    lives = RNG(1).exponential(size=(2, 40)) * [[1], [factor]]
    rows = [
        row | {"group": name} for name, own in zip("ab", lives, strict=True) for row in rows_of(own)
    ]
    result = fit(rows, "exponential", split_by="group")
    statistic = 2 * (80 * np.log(lives.mean()) - 40 * np.log(lives.mean(axis=1)).sum())
    assert result.tests[0].p_value == pytest.approx(stats.chi2.sf(statistic, 1))
    assert ("groups_differ" in codes(result)) == differ


def test_a_known_shape_with_and_without_a_failure():
    survivors = [{"time": 100, "failed": False, "count": 10}]
    scale = fit(survivors, shape=2).fits[0].parameters["scale"]
    assert (scale.value, scale.lower) == (None, pytest.approx((1e5 / math.log(20)) ** 0.5))
    scale = fit([*survivors, {"time": 50, "failed": True}], shape=2).fits[0].parameters["scale"]
    assert scale.value == pytest.approx((1e5 + 2500) ** 0.5)


def test_rank_regression_follows_johnson_and_benard():
    lives = [(10, 0), (30, 1), (45, 0), (49, 1), (82, 1), (90, 1), (96, 1), (100, 0)]
    rank, points = 0, []
    for place, (time, failed) in enumerate(lives):
        if failed:
            rank += (9 - rank) / (9 - place)
            points.append((math.log(-math.log(1 - (rank - 0.3) / 8.4)), math.log(time)))
    slope, intercept = np.polyfit(*zip(*points, strict=True), 1)
    rows = [{"time": time, "failed": bool(failed)} for time, failed in lives]
    found = fit(rows, "weibull", method="rank_regression").fits[0].parameters
    assert values(found) == pytest.approx({"shape": 1 / slope, "scale": math.exp(intercept)})
    assert found["shape"].lower is None


def test_turnbull_maximises_the_likelihood_of_overlapping_windows():
    windows = [(0, 1, 3), (0, 2, 4), (1, 3, 5), (2, 3, 2), (1, 2, 1)]
    rows = [{"last_inspected": a, "time": b, "failed": True, "count": n} for a, b, n in windows]
    found = fit(
        [*rows, {"time": 2, "failed": False, "count": 4}, {"time": 3, "failed": False}]
    ).empirical

    def cost(logits):
        curve = np.cumprod([1, *stats.logistic.cdf(logits)])
        return -sum(n * np.log(curve[a] - curve[b]) for a, b, n in windows) - np.log(
            curve[2] ** 4 * curve[3]
        )

    best = np.cumprod(stats.logistic.cdf(optimize.minimize(cost, np.zeros(3), tol=1e-10).x))
    assert [each.reliability for each in found] == pytest.approx(best, abs=1e-6)


def test_a_claim_must_hold_under_every_plausible_distribution():
    rows = rows_of(100 * RNG(1).lognormal(0, 0.4, 15))

    def judged(reliability, life=35, data=rows):
        return fit(data, claim={"design_life": life, "reliability": reliability, "confidence": 0.9})

    bounds = sorted(each.demonstrated_reliability for each in judged(0.5).verdict.by_distribution)
    assert judged(1 - 2 * (1 - bounds[0])).verdict.demonstrated
    assert judged(bounds[0]).outcome == "demonstrated"
    assert judged(bounds[0]).verdict.achieved_confidence == pytest.approx(0.9, abs=1e-5)
    torn = judged(bounds[0] + 1e-6)
    assert (torn.outcome, torn.verdict.demonstrated_reliability) == ("not_demonstrated", bounds[0])
    assert any(each.demonstrated for each in torn.verdict.by_distribution)
    fleet = rows_of(1e5 * RNG(1).exponential(size=10_000), 100)
    assert judged(0.01, 300, fleet).outcome == "predicted"


def test_a_bound_that_does_not_exist_is_null():
    """One inspection of each unit leaves an endless spread possible."""
    rows = [{"time": time, "failed": False, "count": 10 - n} for time, n in ((10, 2), (20, 3))]
    rows += [
        {"time": t, "failed": True, "last_inspected": 0, "count": n} for t, n in ((10, 2), (20, 3))
    ]
    (found,) = fit(rows, "weibull", predict={"times": [15]}).fits
    assert (found.parameters["shape"].lower, found.parameters["scale"].upper) == (None, None)
    assert 0.5 < found.curves[0].points[0].reliability.lower < 0.75


def test_one_distribution_that_cannot_be_fitted_does_not_sink_the_others():
    result = fit(rows_of(RNG(1).weibull(0.6, 30)), "weibull_threshold", "weibull")
    assert [each.distribution for each in result.fits] == ["weibull"]
    assert "distribution_not_fitted" in codes(result)


def test_a_bathtub_fits_poorly():
    lives = np.append(RNG(1).uniform(0, 5, 20), RNG(2).normal(100, 5, 40))
    assert codes(fit(rows_of(lives)))[0] == "poor_fit"


def test_the_mixture_s_single_weibull_has_the_same_figures():
    rows = rows_of(100 * RNG(1).weibull(2, 200), 120)
    single = fit_mixture(
        MixtureRequest(data=rows, subpopulations=1, sampler={"seed": 1})
    ).single_weibull
    (plain,) = fit(rows, "weibull").fits
    assert single.maximum_likelihood.shape == plain.parameters["shape"]
    assert single.mean_life.median == pytest.approx(plain.curves[0].mean_life.value, rel=0.01)


LEVELS = rows_of([5, 9, 20, 20], 15, x=[1, 1, 2, 2])


@pytest.mark.parametrize(
    ("rows", "fields", "message"),
    [
        (rows_of([9, 9], 5), {}, "no failure.*known Weibull shape"),
        (rows_of([5, 5, 5]), {}, "one distinct time"),
        (LEVELS, {"stresses": {"x": "power"}}, "one level of 'x'"),
        (rows_of([5, 9, 7], x=[-300, 20, 40]), {"stresses": {"x": "arrhenius"}}, "absolute zero"),
        (rows_of([5, 9, 7], x=[0, 20, 40]), {"stresses": {"x": "power"}}, "positive stress"),
        (rows_of([5, 9, 7]), {"stresses": {"x": "power"}}, "no covariate 'x'"),
        ([row | {"last_inspected": 0} for row in rows_of([5, 9, 7])], {}, "no maximum"),
        (rows_of([5, 9, 7, 4], x=[1, 2, 3, 4], y=[2, 4, 6, 8]), {}, "move together"),
        (rows_of([5, 9, 7]), {"split_by": "mode"}, "no mode"),
        (mixed_rows(1), {"method": "rank_regression"}, "inspection"),
    ],
)
def test_bad_input_names_the_cause_and_the_remedy(rows, fields, message):
    with pytest.raises((InputError, ValidationError), match=message):
        fit(rows, **fields)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1e-9, 1, 2, 2.0001, 7, 1e12]),
            st.integers(0, 3),
            st.sampled_from([1, 10**6]),
        ),
        min_size=1,
        max_size=5,
    )
)
def test_any_rows_give_a_fit_or_a_refusal(lives):
    kinds = [{"failed": False}, {"failed": True}, {"failed": True, "last_inspected": 0}]
    rows = [
        {"time": time, "count": count} | [*kinds, {"failed": True, "entry_time": time / 2}][kind]
        for time, kind, count in lives
    ]
    try:
        outcome = fit(rows, predict={"times": [0, 1]}).statement
    except InputError as refusal:
        outcome = refusal.detail
    assert outcome.endswith(".")
