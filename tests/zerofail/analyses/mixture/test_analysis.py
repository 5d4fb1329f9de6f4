import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from harness.simulate import LI, li_mixture, one_weibull, rows_of
from zerofail import InputError, MixtureRequest, fit_mixture
from zerofail.analyses.estimates import most_probable
from zerofail.analyses.mixture.analysis import MIXTURE

RNG = np.random.default_rng


def fit(rows, **request):
    return fit_mixture(MixtureRequest(data=rows, **{"sampler": {"seed": 1}} | request))


def codes(result):
    return {warning.code for warning in result.warnings}


def li_figures(result):
    return [
        [each.share, each.shape, each.scale, each.coefficients["x"]]
        for each in result.subpopulations
    ]


@pytest.mark.slow
def test_li_s_simulation_over_20_seeds():
    results = [
        fit(li_mixture(seed)[0], predict={"times": [1e3, 3e4], "b_lives": []}) for seed in range(20)
    ]
    assert all(result.diagnostics.converged for result in results)
    found = [result for result in results if most_probable(result.subpopulation_count).count == 2]
    assert len(found) >= 18
    bounds = np.array([[[(e.lower, e.upper) for e in row] for row in li_figures(r)] for r in found])
    coverage = ((bounds[..., 0] <= LI) & (bounds[..., 1] >= LI)).mean()
    # Three standard errors, taking the 160 intervals as worth 100 independent ones.
    assert coverage == pytest.approx(0.9, abs=0.09)


@pytest.mark.slow
@pytest.mark.parametrize("rounded", [False, True])
def test_one_weibull_is_one_subpopulation_over_20_seeds(rounded):
    quick = {"predict": {"times": [10], "b_lives": []}, "sampler": {"seed": 1, "draws": 2000}}
    results = [fit(one_weibull(seed, rounded=rounded), **quick) for seed in range(20)]
    assert sum(len(result.subpopulations) == 1 for result in results) >= 18
    assert {result.time_resolution for result in results} == {1 if rounded else None}


@pytest.mark.parametrize("known", [None, 2])
def test_membership_and_the_comparison_on_li_s_simulation(known):
    rows, labels = li_mixture(1)
    result = fit([{"time": 0, "failed": False}, *rows], subpopulations=known)
    dropped, *members = result.membership
    shares = np.array([[*member.probabilities, member.remainder] for member in members])
    assert dropped is None
    assert shares.sum(axis=1) == pytest.approx(1)
    assert (shares.argmax(axis=1) == labels).mean() > 0.95
    assert result.single_weibull.comparison.preferred == "mixture"
    assert [warning.code for warning in result.warnings] == ["rows_dropped"]


def test_curves_are_consistent_with_each_other_and_with_the_draws():
    request = MixtureRequest(
        data=li_mixture(2, 300)[0],
        predict={"times": [0, 4999, 5000, 5001], "covariates": [{"x": 1}], "b_lives": [0.4]},
        subpopulations=2,
        sampler={"seed": 1},
    )
    stored = MIXTURE.fit(request)
    start, before, point, after = stored.result.curves[0].points
    assert (start.reliability.mean, start.hazard) == (1, None)
    assert point.density.mean == pytest.approx(
        (before.reliability.mean - after.reliability.mean) / 2
    )
    columns = MIXTURE.quantities(stored)

    def by_hand(time, method):
        total = 0
        for number in (1, 2):
            shape, effect = columns[f"shape[{number}]"], columns[f"coefficient[{number}; x]"]
            life = stats.weibull_min(
                shape, scale=columns[f"scale[{number}]"] * np.exp(-effect / shape)
            )
            total += columns[f"share[{number}]"] * getattr(life, method)(time)
        return total

    assert columns["reliability[5000; x=1]"] == pytest.approx(by_hand(5000, "sf"))
    assert by_hand(columns["b_life[0.4; x=1]"], "cdf") == pytest.approx(0.4)
    assert point.hazard.mean == pytest.approx(np.mean(by_hand(5000, "pdf") / by_hand(5000, "sf")))


def test_the_single_weibull_agrees_with_maximum_likelihood():
    lives = 70 * RNG(1).weibull(1.7, 2000)
    data = stats.CensoredData.right_censored(np.minimum(lives, 80), lives > 80)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    single = fit(rows_of(lives, 80)).single_weibull
    assert single.shape.median == pytest.approx(shape, abs=0.15 * single.shape.sd)
    assert single.scale.median == pytest.approx(scale, abs=0.15 * single.scale.sd)
    assert single.comparison.preferred != "mixture"


@pytest.mark.parametrize("survivors", [5000, 10**7])
def test_a_weak_subpopulation_among_many_survivors(survivors):
    weak = rows_of(30 * RNG(1).weibull(0.8, 200), 1000)
    result = fit([*weak, {"time": 1000, "failed": False, "count": survivors}])
    (found,) = result.subpopulations
    assert result.diagnostics.converged
    assert found.share.lower < 200 / (200 + survivors) < found.share.upper
    assert found.scale.median == pytest.approx(30, rel=0.3)


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_time_unit_changes_nothing_else(unit):
    lives = RNG(1).weibull(2, 60)
    plain, scaled = (
        fit(rows_of(lives * factor), predict={"times": [0.5 * factor]})
        .curves[0]
        .points[0]
        .reliability
        for factor in (1, unit)
    )
    assert scaled.mean == pytest.approx(plain.mean, abs=4 * np.hypot(plain.mcse, scaled.mcse))


def failures(*times, **fields):
    return [{"time": time, "failed": True, **fields} for time in times]


def survivors(time, count):
    return [{"time": time, "failed": False, "count": count}]


LIVES, LOADS = 100 * RNG(1).weibull(2, 40), RNG(2).normal(size=40)
AWKWARD = {
    "the only failure is the longest time": (
        survivors(40, 2) + survivors(65, 2) + failures(90),
        {},
        "prior_dominates",
    ),
    "every failure at one time": (failures(250, count=12), {}, "identical_failure_times"),
    "thousands of failures at one time": (failures(250, count=5000), {}, "identical_failure_times"),
    "ties, with survivors at the same times": (
        failures(10, 20, 30, count=9) + survivors(10, 4) + survivors(20, 4) + survivors(30, 15),
        {},
        "time_resolution_inferred",
    ),
    "every row left-censored": (
        failures(5, 12, 40, 90, last_inspected=0, count=4),
        {},
        "only_left_censored",
    ),
    "intervals over orders of magnitude": (
        [
            {"last_inspected": 10.0**k, "time": 10.0 ** (k + 3), "failed": True, "count": 3}
            for k in range(-4, 6)
        ],
        {},
        None,
    ),
    "4 in 2,000, asked far beyond": (
        failures(130, 410, 620, 880) + survivors(1000, 1996),
        {"predict": {"times": [10_000]}},
        "extrapolation",
    ),
    "a covariate of 50,000 +- 20": (rows_of(LIVES, x=50_000 + 20 * LOADS), {}, None),
    "a constant covariate": (rows_of(LIVES, x=np.full(40, 0.1)), {}, "constant_covariate"),
    "two identical covariates": (rows_of(LIVES, x=LOADS, y=LOADS), {}, "collinear_covariates"),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_inputs_that_break_other_tools(name):
    rows, request, warning = AWKWARD[name]
    result = fit(rows, **request)
    assert result.diagnostics.converged
    assert warning is None or warning in codes(result)
    for point in result.curves[0].points:
        assert 0 <= point.reliability.lower <= point.reliability.upper <= 1


def test_no_failure_points_to_the_verdict_route():
    with pytest.raises(InputError, match="/v1/verdicts/weibull"):
        fit(survivors(100, 20))


@pytest.mark.parametrize("time", [-4, 0])
def test_an_impossible_failure_time_names_its_row(time):
    with pytest.raises(ValidationError) as refusal:
        fit(failures(5, time))
    assert refusal.value.errors()[0]["loc"] == ("data", 1)


def test_covariates_must_be_complete_and_known():
    with pytest.raises(InputError, match="lacks 'x'"):
        fit(failures(1, covariates={"x": 1}) + failures(2))
    with pytest.raises(InputError, match="no covariate 'y'"):
        fit(rows_of(LIVES, x=LOADS), predict={"covariates": [{"y": 1}]})


@pytest.mark.parametrize("last_edge", [12, 12.5], ids=["stopped at 12", "stop rounded too"])
def test_rounded_failures_at_the_end_of_a_test_make_no_spike(last_edge):
    life = stats.weibull_min(2, scale=30)
    counts = np.rint(20_000 * np.diff(life.cdf([*np.arange(0.5, 12), last_edge])))
    rows = [row for time, count in enumerate(counts, 1) for row in failures(time, count=count)]
    result = fit(
        rows + survivors(12, round(20_000 * life.sf(last_edge))),
        predict={"times": [14], "b_lives": []},
    )
    assert len(result.subpopulations) == 1
    assert result.curves[0].points[0].reliability.median == pytest.approx(life.sf(14), abs=0.01)
