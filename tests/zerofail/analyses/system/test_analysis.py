import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from examples import system_case_study as case
from harness.simulate import rows_of
from zerofail import InputError, SystemRequest, fit_system
from zerofail.analyses.system import kernel
from zerofail.analyses.system.analysis import SYSTEM

RNG = np.random.default_rng
GRID = [0, 10, 30]
PRIOR = {"shape": 2, "scale": 40, "strength": 8}
PRIOR_SHAPES = 8 * np.array([1 / 16, 8 / 16])


def request(system, data=None, **options):
    return SystemRequest(
        **{"time_grid": GRID, "sampler": {"seed": 1}} | options, system=system, data=data
    )


def fit(*arguments, **options):
    return fit_system(request(*arguments, **options))


def row(group, time, failed=True, **fields):
    return {"group": group, "time": time, "failed": failed, **fields}


def leaf(name, scale=40, strength=8, **fields):
    return {"name": name, "prior": {"shape": 2, "scale": scale, "strength": strength}, **fields}


def codes(result):
    return {warning.code for warning in result.warnings}


def last(element, curves="curves", index=0):
    return getattr(element, curves)[index].points[-1].reliability


def assert_near(estimate, exact):
    assert estimate.mean == pytest.approx(exact, abs=4 * estimate.mcse)


ROWS = [row("a", 10), row("a", 15, count=2), row("a", 20, False), row("a", 99, count=3)]
SHAPES = PRIOR_SHAPES + np.array([1, 2])
RATES = 8 + np.array([7, 2 * 0.25 + 0.5 + 3])


def test_a_leaf_is_the_conjugate_posterior():
    result = fit(leaf("a"), ROWS, predict={"times": [20], "b_lives": [0.01, 0.9]})
    (element,) = result.elements
    for increment, shape, rate in zip(element.increments, SHAPES, RATES, strict=True):
        assert_near(increment.cumulative_hazard, shape / rate)
    assert_near(last(element), np.prod((RATES / (RATES + np.array([1, 0.5]))) ** SHAPES))
    early, late = (life.time for life in element.curves[0].b_lives)
    first_hazard = stats.gamma(SHAPES[0], scale=1 / RATES[0])
    assert first_hazard.cdf(-np.log(0.99) * 10 / early.median) == pytest.approx(0.5, abs=0.023)
    assert (late.median, late.mean) == (None, None)
    assert {"rows_beyond_grid", "b_life_beyond_grid"} <= codes(result)


def test_a_series_parent_follows_the_conjugate_algebra_through_all_four_steps():
    system = {
        "name": "top",
        "children": [leaf("a", quantity=2), leaf("b")],
        "prior": PRIOR,
        "weight": 0.8,
    }
    top = fit(system, [*ROWS, row("top", 20)]).elements[0]
    assert_near(
        last(top, "aggregated_curves"),
        np.prod((RATES / (RATES + 2)) ** SHAPES * (8 / 9) ** PRIOR_SHAPES),
    )
    means = 2 * SHAPES / RATES + PRIOR_SHAPES / 8
    variances = 4 * SHAPES / RATES**2 + PRIOR_SHAPES / 64
    assert [each.induced.rate for each in top.increments] == pytest.approx(means / variances)
    shapes = 0.8 * means**2 / variances + 0.2 * PRIOR_SHAPES
    rates = 0.8 * means / variances + 0.2 * 8
    assert [each.prior.shape for each in top.increments] == pytest.approx(shapes)
    shapes, rates = shapes + np.array([0, 1]), rates + np.array([1, 0.5])
    assert_near(last(top), np.prod((rates / (rates + 1)) ** shapes))


def test_the_ks_statistic_is_scipy_s():
    stored = SYSTEM.fit(
        request({"name": "top", "structure": "parallel", "children": [leaf("a", 9, quantity=2)]})
    )
    induced = stored.result.elements[0].increments[0].induced
    draws = -np.log(SYSTEM.quantities(stored)["reliability[top; 10]"])
    test = stats.kstest(
        draws, stats.gamma(induced.shape, scale=1 / induced.rate).cdf, method="asymp"
    )
    assert (induced.ks_statistic, induced.ks_p_value) == pytest.approx(
        (test.statistic, test.pvalue), rel=1e-3
    )


BRIDGE = [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]
LIFE_OF = {
    "series": ({}, lambda lives: lives.min(axis=0)),
    "parallel": ({}, lambda lives: lives.max(axis=0)),
    "k_of_n": ({"k": 4}, lambda lives: np.sort(lives, axis=0)[-4]),
    "paths": (
        {"paths": BRIDGE},
        lambda lives: np.max(
            [lives[["abcde".index(n) for n in path]].min(axis=0) for path in BRIDGE], axis=0
        ),
    ),
}


@pytest.mark.parametrize("structure", LIFE_OF)
def test_every_structure_matches_simulated_lives(structure):
    fields, life_of = LIFE_OF[structure]
    scales, copies, size = [25, 30, 35, 40, 45], 1 if structure == "paths" else 2, 200_000
    children = [
        leaf(name, scale, quantity=copies if name == "a" else 1)
        for name, scale in zip("abcde", scales, strict=True)
    ]
    top = fit(
        {"name": "top", "structure": structure, "children": children, **fields},
        predict={"times": [18, 30]},
    ).elements[0]

    rng, lives = RNG(2), []
    for child, scale in zip(children, scales, strict=True):
        first, second = (rng.gamma(8 * share / scale**2, 1 / 8, size) for share in (100, 800))
        for hazard in rng.exponential(size=(child["quantity"], size)):
            lives.append(
                np.where(hazard < first, 10 * hazard / first, 10 + 20 * (hazard - first) / second)
            )
    for point in top.curves[0].points:
        surviving = life_of(np.array(lives)) > point.time
        error = np.hypot(point.reliability.mcse, surviving.std() / np.sqrt(size))
        assert point.reliability.mean == pytest.approx(surviving.mean(), abs=4 * error)
    assert top.curves == top.aggregated_curves


def test_a_redundant_pair_s_b_life_inside_the_first_interval():
    known = {"name": "a", "quantity": 2, "prior": {"shape": 1, "scale": 10, "strength": 1e12}}
    top = fit({"name": "top", "structure": "parallel", "children": [known]}).elements[0]
    for life in top.curves[0].b_lives:
        assert life.time.median == pytest.approx(-10 * np.log(1 - np.sqrt(life.fraction)), rel=0.01)


def by_quadrature(rows):
    """Posterior means of the coefficient and of R(30), summing the raw likelihood over a grid."""
    logs = np.linspace(-16, 2.5, 220)
    first, second, effect = np.meshgrid(
        np.exp(logs), np.exp(logs[90:]), np.linspace(-6, 6, 81), sparse=True
    )
    weight = (
        stats.gamma.pdf(first, PRIOR_SHAPES[0], scale=1 / 8)
        * first
        * stats.norm.pdf(effect, 0.2, 1.1)
    )
    weight = weight * stats.gamma.pdf(second, PRIOR_SHAPES[1], scale=1 / 8) * second

    def survival(time, risk):
        return np.exp(-risk * (first * min(time / 10, 1) + second * max(time - 10, 0) / 20))

    for each in rows:
        risk, time = np.exp(effect * each["covariates"]["x"]), each["time"]
        likelihood = survival(time, risk)
        if "last_inspected" in each:
            likelihood = survival(each["last_inspected"], risk) - likelihood
        elif each["failed"]:
            likelihood = likelihood * risk * (first if time <= 10 else second)
        weight = weight * likelihood ** each.get("count", 1)
    return [
        (weight * value).sum() / weight.sum()
        for value in (effect, survival(30, 1), survival(10, 1))
    ]


def at(x):
    return {"covariates": {"x": x}}


EXACT = [
    row("a", 4, **at(1)),
    row("a", 12, **at(1)),
    row("a", 26, **at(0)),
    row("a", 30, False, count=5, **at(0)),
]
INSPECTED = [
    row("a", 14, last_inspected=0, count=20, **at(1)),
    row("a", 28, last_inspected=6, count=3, **at(0)),
    row("a", 30, False, count=9, **at(0)),
    row("a", 20, False, count=4, **at(1)),
]


def errors_against_quadrature(rows, draws=10_000):
    system = leaf("a", coefficient_priors={"x": {"mean": 0.2, "sd": 1.1}})
    (element,) = fit(system, rows, sampler={"seed": 1, "draws": draws}).elements
    found = [element.coefficients["x"], last(element), element.curves[0].points[0].reliability]
    return [
        abs(each.mean - exact) / each.mcse
        for each, exact in zip(found, by_quadrature(rows), strict=True)
    ]


@pytest.mark.parametrize("rows", [EXACT, INSPECTED])
def test_a_coefficient_and_the_baseline_match_quadrature(rows):
    assert max(errors_against_quadrature(rows)) < 4


def test_quadrature_catches_a_sampler_that_imputes_one_event_for_each_failure(monkeypatch):
    for name in ("run", "_impute"):
        monkeypatch.setattr(kernel, name, getattr(kernel, name).py_func)
    monkeypatch.setattr(kernel, "_events", lambda rng, units, hazard: units)
    assert max(errors_against_quadrature(INSPECTED, draws=300)) > 8


@pytest.mark.parametrize("units", [1, 1000])
def test_yearly_inspections_on_a_fine_grid_converge(units):
    found = [row("a", year + 1, last_inspected=year, count=(3 + year) * units) for year in range(3)]
    result = fit({"name": "a"}, [*found, row("a", 3, False, count=88 * units)], time_grid=None)
    assert result.diagnostics.converged
    assert last(result.elements[0]).median == pytest.approx(0.88, abs=0.02)


def test_weight_0_ignores_the_children_and_weight_1_the_native_prior():
    def top(weight, child_scale, own_scale):
        system = leaf("top", own_scale, children=[leaf("a", child_scale)], weight=weight)
        return fit(system, [row("top", 20)]).elements[0].curves

    assert top(0, 20, 40) == top(0, 90, 40) != top(0, 90, 50)
    assert top(1, 20, 40) == top(1, 20, 90) != top(1, 30, 90)


@pytest.mark.parametrize(
    ("structure", "hazard"),
    [("parallel", 0.7), ("series", 1e-14), ("series", 0.3), ("parallel", 400)],
)
def test_a_deep_tree_keeps_its_digits(structure, hazard):
    system = {
        "name": "0",
        "quantity": 2,
        "prior": {"shape": 1, "scale": 30 / hazard, "strength": 1e15},
    }
    depth = 6 if structure == "parallel" else 11
    for level in range(1, depth + 1):
        system = {
            "name": str(level),
            "structure": structure,
            "children": [system],
            "quantity": 2 if level < depth else 1,
        }
    top = fit(system, time_grid=[0, 30], sampler={"seed": 1, "draws": 200}).elements[0]
    if structure == "series":
        expected = 2**depth * hazard
    else:
        expected = (
            -np.log1p(-((-np.expm1(-hazard)) ** 2**depth))
            if hazard < 1
            else hazard - depth * np.log(2)
        )
    found = top.increments[0].cumulative_hazard
    assert found.mean == pytest.approx(expected, rel=1e-9, abs=4 * found.mcse)
    assert found.mcse < 0.02 * expected


def test_tiny_shapes_and_empty_intervals_give_numbers_and_warnings():
    children = [leaf("a", 1e9, 1e-6), leaf("b", 1e4, 0.01), {"name": "c"}]
    system = {"name": "top", "structure": "k_of_n", "k": 2, "children": children}
    result = fit(system, [row("c", 2, False), row("top", 5, False)], time_grid=list(range(31)))
    assert {"little_information", "no_exposure"} <= codes(result)
    assert (result.warnings[0].code, result.warnings[0].effect) == ("little_information", "weakens")
    assert all(0 <= last(each).lower <= 1 for each in result.elements)


def test_ten_survivors_without_a_prior_give_the_classical_bound():
    result = fit(
        {"name": "a"}, [row("a", 30, False, count=10)], credible_level=0.8, predict={"times": [30]}
    )
    assert last(result.elements[0]).lower == pytest.approx(0.1**0.1, abs=1e-4)
    assert "little_information" not in codes(result)


@pytest.mark.parametrize(("failures", "conflicts"), [(4, False), (30, True)])
def test_a_parent_s_data_that_contradict_its_children_are_flagged(failures, conflicts):
    rows = [row("top", 25, count=failures), row("top", 30, False, count=40 - failures)]
    result = fit({"name": "top", "children": [leaf("a", 100, 500)]}, rows)
    assert ("data_conflict" in codes(result)) == conflicts


def test_the_induced_gammas_keep_a_redundant_parent_s_variance():
    pair = {"name": "top", "structure": "parallel", "children": [leaf("a", 50, 60, quantity=3)]}
    top = fit(pair, [row("top", 1e-9, False)], time_grid=list(range(31))).elements[0]
    assert last(top).sd == pytest.approx(last(top, "aggregated_curves").sd, rel=0.05)


def test_a_parent_without_the_covariate_borrows_its_children_s_effect():
    child = leaf("a", strength=1e6, coefficient_priors={"x": {"mean": 1, "sd": 1e-6}})
    result = fit(
        {"name": "top", "children": [child]},
        [row("top", 5, False)],
        predict={"covariates": [{}, {"x": 1}]},
    )
    top = result.elements[0]
    assert last(top, index=1).median == pytest.approx(last(top).median ** np.e, rel=1e-4)
    assert "covariate_effect_borrowed" in codes(result)


def test_a_redundant_parent_tested_only_at_the_reference_follows_its_children():
    prior, effect = {"shape": 1, "scale": 250, "strength": 1e4}, {"x": {"mean": 1, "sd": 1e-3}}
    child = {"name": "a", "quantity": 3, "prior": prior, "coefficient_priors": effect}
    system = {"name": "top", "structure": "parallel", "children": [child]}
    grid = list(range(0, 1001, 100))
    result = fit(
        system,
        [row("top", 0.001, False, **at(0))],
        time_grid=grid,
        predict={"covariates": [{"x": -1.5}]},
    )
    exact = 1 - (1 - np.exp(-4 * np.exp(-1.5))) ** 3
    assert last(result.elements[0]).median == pytest.approx(exact, abs=0.002)


def test_early_failures_hidden_in_one_interval_are_flagged():
    rows = [
        *(row("a", time, count=10) for time in (2, 4, 6, 8, 10)),
        row("a", 9000, False, count=450),
    ]
    result = fit({"name": "a"}, rows, time_grid=[0, 300, 9000], predict={"times": [10]})
    assert (result.warnings[0].code, result.warnings[0].effect) == ("grid_too_coarse", "weakens")
    assert "grid_too_coarse" not in codes(fit({"name": "a"}, rows_of(RNG(1).exponential(20, 2000))))


def test_failures_whose_window_spans_the_grid_s_end_are_not_taken_for_survivors():
    result = fit(
        {"name": "a"}, [row("a", 35, last_inspected=10, count=500), row("a", 35, False, count=500)]
    )
    assert last(result.elements[0]).median == pytest.approx(0.5, abs=0.01)
    assert "window_beyond_grid" in codes(result)


def test_inspection_data_that_agree_with_the_children_are_no_conflict():
    child = {"name": "a", "prior": {"shape": 1, "scale": 9, "strength": 1000}}
    rows = [row("top", 30, last_inspected=0, count=193), row("top", 30, False, count=7)]
    assert "data_conflict" not in codes(fit({"name": "top", "children": [child]}, rows))


def test_no_leaf_is_blamed_for_what_a_parent_s_own_evidence_causes():
    assembly = leaf("assembly", 40, 1000, weight=0, children=[leaf("a", 4000, 1000)])
    result = fit({"name": "top", "children": [assembly, leaf("b", 400, 1000)]})
    assert "ranking_incomplete" in codes(result)
    assert "'b' causes" not in result.statement


def test_the_ranking_separates_what_to_redesign_from_what_to_test():
    system = {"name": "top", "children": [leaf("vague", 120, 5), leaf("weak", 50, 1e5)]}
    result = fit(system)
    weak, vague = result.leaf_ranking
    working = np.exp(-0.36), (5 / 6) ** (5 / 16)
    assert (result.ranking_time, weak.name) == (30, "weak")
    assert weak.unreliability_removed == pytest.approx(
        1 - (1 - working[1]) / (1 - np.prod(working)), abs=0.01
    )
    assert vague.uncertainty_share > 0.99


LIVES, LOADS = 100 * RNG(1).weibull(2, 40), RNG(2).normal(size=40)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (rows_of(LIVES, x=50_000 + 20 * LOADS), None),
        (rows_of(LIVES, x=np.full(40, 0.1)), "constant_covariate"),
        (rows_of(LIVES, x=LOADS, y=LOADS), "collinear_covariates"),
        ([row(None, time, last_inspected=0) for time in LIVES[:9].tolist()], None),
        ([row(None, 5, **at(1)), row(None, 9, False, count=10**6, **at(0))], None),
    ],
)
def test_awkward_data(rows, warning):
    result = fit({"name": "a"}, rows, time_grid=None)
    assert result.diagnostics.converged
    assert warning is None or warning in codes(result)


def test_the_case_study_s_covariate_is_recovered_and_the_band_narrows():
    rows = case.simulate("series", RNG(1))
    result = fit_system(SystemRequest(**case.request_for("series", 0.8, rows, sampler={"seed": 1})))
    top, motor, _ = result.elements
    assert motor.coefficients["load"].mean == pytest.approx(
        case.EFFECT, abs=3 * motor.coefficients["load"].sd
    )
    assert top.band_narrowing > 0.3


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        ({"name": "a", "children": [leaf("a")]}, {}, "'a' is used twice"),
        (leaf("a"), {"data": [row("b", 1)]}, "'b' is not in the tree"),
        (
            {"name": "p", "structure": "k_of_n", "k": 3, "children": [leaf("a", quantity=2)]},
            {},
            "'p' needs 3",
        ),
        (
            {"name": "p", "structure": "paths", "paths": [["z"]], "children": [leaf("a")]},
            {},
            "'p' has a path through 'z'",
        ),
        ({"name": "p", "children": [{"name": "a"}]}, {}, "about the leaf 'a'"),
        ({"name": "p", "weight": 0.5, "children": [leaf("a")]}, {}, "'p' has no prior"),
        (leaf("a"), {"time_grid": [0, 5, 5]}, "must rise"),
        (leaf("a"), {"predict": {"times": [31]}}, "does not extrapolate"),
    ],
)
def test_bad_input_names_the_element(system, options, message):
    with pytest.raises((InputError, ValidationError), match=message):
        fit(system, **options)
