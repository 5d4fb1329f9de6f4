"""Against formulas written out naively, a second optimiser, and simulation."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.support.asking import RANKS, ask, effects

GROWTH = [4, 11, 26, 47, 82, 130, 215, 340, 505, 760, 1150, 1720]


def fit(*systems, **fields):
    sent = [{"failure_times": list(times), "end_time": end} for times, end in systems]
    return ask("fits/repairs", systems=sent, **fields)


def fleet(seed, count=12, variance=0.0, shape=1.4):
    rng = np.random.default_rng(seed)
    ends = rng.integers(50, 100, count).tolist()
    factors = rng.gamma(1 / variance, variance, count) if variance else np.ones(count)
    return [
        (
            np.ceil(
                end * rng.random(rng.poisson(factor * (end / 30) ** shape)) ** (1 / shape)
            ).tolist(),
            end,
        )
        for end, factor in zip(ends, factors, strict=True)
    ]


def p_values(result):
    return {each.name: each.p_value for each in result.tests}


@pytest.mark.parametrize("seed", range(3))
def test_the_mean_cumulative_function_and_its_robust_error(seed):
    systems = [*fleet(seed), ([], 20)]
    ends, total, strays = np.array([end for _, end in systems]), 0, 0
    for point in fit(*systems).mcf:
        counts, is_watched = (
            np.array([times.count(point.time) for times, _ in systems]),
            ends >= point.time,
        )
        total += (mean := counts.sum() / is_watched.sum())
        strays += is_watched * (counts - mean) / is_watched.sum()
        assert [point.mean.value, point.mean.standard_error] == pytest.approx(
            [total, np.linalg.norm(strays)]
        )


def log_likelihood(systems, log_scale, log_shape, log_variance=None):
    shape, total = np.exp(log_shape), 0
    for times, end in systems:
        mean = (end / np.exp(log_scale)) ** shape
        size = 1e9 if log_variance is None else np.exp(-log_variance)
        count = (
            stats.poisson(mean)
            if log_variance is None
            else stats.nbinom(size, size / (size + mean))
        )
        total += count.logpmf(len(times)) + special.gammaln(len(times) + 1)
        total += stats.powerlaw(shape, scale=end).logpdf(times).sum()
    return total


def test_the_fits_and_their_likelihood_ratio_bounds():
    systems = fleet(1, variance=1.5)
    found = fit(*systems)
    for law, start in ((found.power_law, [3, 0]), (found.gamma_factor, [3, 0, 0])):
        best = optimize.minimize(lambda point: -log_likelihood(systems, *point), start)
        ours = [law.scale.value, law.shape.value, getattr(law, "variance", 0)][: len(start)]
        assert [law.log_likelihood, *ours] == pytest.approx([-best.fun, *np.exp(best.x)], rel=1e-4)
    law, drop = found.power_law, stats.chi2.ppf(0.9, 1) / 2
    for profile in (
        lambda other: log_likelihood(systems, other, np.log(law.shape.lower)),
        lambda other: log_likelihood(systems, np.log(law.scale.upper), other),
    ):
        best = optimize.minimize_scalar(lambda other, own=profile: -own(other), bounds=(-1, 4.5))
        assert law.log_likelihood + best.fun == pytest.approx(drop, abs=1e-4)


def test_crow_s_bound_is_exact_when_a_failure_ends_the_test():
    found, rng = fit((GROWTH, None)).current_mtbf, np.random.default_rng(0)
    ages = rng.exponential(size=(200_000, 12)).cumsum(axis=1) ** 2  # A shape of 0.5.
    shapes = 12 / np.log(ages[:, -1:] / ages).sum(axis=1)
    ratios = 2 * np.sqrt(ages[:, -1]) / (ages[:, -1] / 12 / shapes)
    covered = [
        (ratios >= found.lower / found.value).mean(),
        (ratios <= found.upper / found.value).mean(),
    ]
    assert covered == pytest.approx([0.95, 0.95], abs=0.002)


def test_crow_s_bound_has_its_tail_when_time_ends_the_test():
    lower, total = fit((GROWTH, 2400)).current_mtbf.lower, np.log(2400 / np.array(GROWTH)).sum()
    counts = np.arange(1, 80)
    for shape in (0.3, 1):  # Given the sum of logarithms, the shape must not matter.
        chances = stats.poisson.pmf(counts, 2400 / lower / shape) * stats.gamma.pdf(
            total, counts, scale=1 / shape
        )
        assert chances[:12].sum() / chances.sum() == pytest.approx(0.05)


@pytest.mark.slow
def test_each_test_has_its_level_at_a_constant_rate():
    rng = np.random.default_rng(2)
    found = [p_values(fit((rng.random(30), 1), bounds="exact")) for _ in range(400)]
    for name in found[0]:
        assert np.mean([each[name] < 0.1 for each in found]) == pytest.approx(0.1, abs=0.045)


def test_a_forecast_is_the_posterior_predictive():
    (found,), rng = fit((GROWTH, 2400), horizons=[5000]).forecasts, np.random.default_rng(3)
    shapes = rng.gamma(12, 1 / np.log(2400 / np.array(GROWTH)).sum(), 400_000)
    counts = rng.poisson(rng.gamma(12, size=len(shapes)) * ((7400 / 2400) ** shapes - 1))
    assert found.expected_failures == pytest.approx(counts.mean(), rel=0.005)
    assert [found.lower, found.upper] == np.quantile(counts, [0.05, 0.95]).tolist()


def test_a_claim_must_hold_if_growth_has_stopped_unless_the_law_was_agreed():
    times, claim = (
        [1, 2, 4, 7, 11, 16, 24, 35, 50, 70, 200, 350, 560, 700, 850, 970],
        {"mtbf": 85, "confidence": 0.9},
    )
    found = fit((times, 1000), claim=claim)
    assert found.verdict.demonstrated_mtbf == pytest.approx(2 * 500 / stats.chi2.ppf(0.9, 10))
    assert (found.outcome, found.trend) == ("not_demonstrated", "falling")
    assert fit((times, 1000), claim=claim, model="power_law").outcome == "demonstrated"


def test_systems_that_differ_widen_the_bound():
    systems = fleet(1, variance=1.5)
    found = fit(*systems)
    assert effects(found)["systems_differ"] == "note"
    every = np.random.default_rng(0).permutation(
        [time / end for times, end in systems for time in times]
    )
    alike = fit(
        *(
            (own * end, end)
            for own, (_, end) in zip(np.array_split(every, 12), systems, strict=True)
        )
    )
    widths = [each.current_mtbf.upper / each.current_mtbf.lower for each in (found, alike)]
    assert widths[0] > 1.3 * widths[1]


def test_a_rejected_law_leaves_the_last_half_unless_the_rate_rises():
    early, claim = np.linspace(1, 10, 40).tolist(), {"mtbf": 50, "confidence": 0.9}
    found = fit(([*early, 400, 700], 1000), claim=claim)
    assert (found.outcome, effects(found)["poor_fit"]) == ("demonstrated", "note")
    assert fit(([*early, 985, 990, 995], 1000), claim=claim).outcome == "not_demonstrated"


def test_no_repair_and_one_repair():
    none = fit(([], 1000), ([], 800), claim={"mtbf": 300, "confidence": 0.9}, horizons=[10])
    assert (none.outcome, none.power_law, none.mcf, none.forecasts) == (
        "demonstrated",
        None,
        [],
        [],
    )
    assert none.verdict.demonstrated_mtbf == pytest.approx(800 / np.log(10))
    one = fit(([300], 1000))
    assert (one.trend, one.current_mtbf.upper) == ("unclear", None)
    assert one.power_law.shape.value == pytest.approx(1 / np.log(1000 / 300))
    assert fit(([300, 300], None)).power_law is None


@pytest.mark.parametrize(
    ("system", "complaint"),
    [
        (([5, 12], 10), "after the end"),
        (([], None), "age that it reached"),
        (([0], 5), "greater than 0"),
    ],
)
def test_an_impossible_history_is_refused(system, complaint):
    with pytest.raises(ValueError, match=complaint):
        fit(system)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_the_strongest_claim_and_weaker_claims_do_no_worse(seed):
    systems = fleet(seed, count=1 + seed % 5, variance=seed % 3 / 2, shape=0.5 + seed % 4 / 2)

    def judged(mtbf, confidence=0.9):
        return fit(*systems, claim={"mtbf": mtbf, "confidence": confidence}, horizons=[20])

    if bound := judged(1).verdict.demonstrated_mtbf:
        ranks = [RANKS[judged(bound * each).outcome] for each in (0.1, 0.999, 1.001)]
        assert ranks[0] >= ranks[1] > ranks[2] == 0
        assert RANKS[judged(0.999 * bound, 0.7).outcome] >= ranks[1]


def test_wear_out_that_begins_late_is_not_judged_by_the_power_law_alone():
    times = [*np.linspace(30, 800, 20).tolist(), 840, 880, 905, 930, 945, 960, 972, 985, 994]
    found = fit((times, 1000), claim={"mtbf": 16, "confidence": 0.9})
    assert min(found.verdict.power_law_mtbf, found.verdict.last_half_mtbf) > 16
    assert found.outcome == "not_demonstrated"
    # The same bound by brute force, on a grid of the slope and ln of the final rate.
    late = np.array([each - 1000 for each in times if each > 500])
    slopes, rates = np.linspace(-0.01, 0.03, 1000)[:, None], np.geomspace(1e-3, 1, 3000)
    logs = (
        len(late) * np.log(rates)
        + slopes * late.sum()
        - rates * 500 * special.exprel(-500 * slopes)
    )
    below = special.softmax(logs).sum(axis=0).cumsum()
    assert found.verdict.demonstrated_mtbf == pytest.approx(
        1 / np.interp(0.9, below, rates), rel=0.05
    )


def test_repairs_that_come_together_prove_less():
    visits, claim = np.linspace(40, 960, 12).tolist(), {"mtbf": 10, "confidence": 0.9}
    apart, together = (
        fit((times, 1000), claim=claim) for times in (np.linspace(14, 986, 36), 3 * visits)
    )
    assert together.verdict.demonstrated_mtbf < 0.85 * apart.verdict.demonstrated_mtbf
    assert "repairs_tied" in effects(together)


def test_a_system_that_has_barely_run_barely_moves_the_bound():
    one, claim = ([100, 300, 500, 700, 900], 1000), {"mtbf": 50, "confidence": 0.9}
    bounds = [fit(*each, claim=claim).verdict.demonstrated_mtbf for each in ([one], [one, ([], 1)])]
    assert bounds[1] == pytest.approx(bounds[0], rel=0.1)


def test_a_forecast_with_no_limit_is_left_out():
    found = fit(([100, 600, 800, 900, 950], 1000), horizons=[100, 1e100])
    assert [each.horizon for each in found.forecasts] == [100]
