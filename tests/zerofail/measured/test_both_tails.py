"""Neither tail is favoured, and skewed values cannot pass as a shorter tail."""

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, effects, verdict_of
from zerofail.measured import exponential

CLAIM = {"reliability": 0.95, "confidence": 0.95}
MIRRORS = {
    "normal": "normal",
    "smallest_extreme_value": "largest_extreme_value",
    "exponential_above_floor": "exponential_below_ceiling",
}
MIRRORS |= {other: name for name, other in MIRRORS.items()}
LAWS = [stats.norm(), stats.gumbel_r(), stats.gumbel_l(), stats.expon(), stats.lognorm(0.5)]


def verdict(values, **fields):
    return ask("verdicts/variables", values=list(map(float, values)), **CLAIM | fields)


def limits_of(result):
    found = [*result.tolerance_limits, *result.other_tolerance_limits]
    return {each.distribution: each for each in found if each.distribution in MIRRORS}


def random_case(seed):
    rng = np.random.default_rng(seed)
    values = LAWS[seed % len(LAWS)].rvs(rng.choice([6, 15, 40]), random_state=rng)
    values -= values.mean()
    fields = {"batches": (np.arange(len(values)) % 3).tolist()} if seed % 4 == 0 else {}
    lower = -rng.uniform(3, 8) if seed % 3 == 0 else None
    return values, lower, rng.uniform(1, 9), fields


def mirrored(values, lower, upper, origin, **fields):
    return verdict(
        origin - values,
        lower_limit=origin - upper,
        upper_limit=lower and origin - lower,
        **fields,
    )


@pytest.mark.parametrize("seed", range(20))
def test_mirrored_values_get_the_mirrored_verdict(seed):
    values, lower, upper, fields = random_case(seed)
    one = verdict(values, lower_limit=lower, upper_limit=upper, **fields)
    other = mirrored(values, lower, upper, 0, **fields)
    assert (one.outcome, effects(one)) == (other.outcome, effects(other))
    assert one.demonstrated_reliability == pytest.approx(other.demonstrated_reliability)
    assert one.upper_tolerance_limit == pytest.approx(-other.lower_tolerance_limit)
    mirror = limits_of(other)
    for name, each in limits_of(one).items():
        assert each.is_plausible == mirror[MIRRORS[name]].is_plausible
        assert each.demonstrated_reliability == pytest.approx(
            mirror[MIRRORS[name]].demonstrated_reliability
        )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("name", ["normal", "smallest_extreme_value", "largest_extreme_value"])
def test_a_stated_law_with_no_origin_does_not_care_where_zero_lies(name, seed):
    values, lower, upper, fields = random_case(seed)
    one = verdict(values, lower_limit=lower, upper_limit=upper, distribution=name, **fields)
    other = mirrored(
        values, lower, upper, values.max() + 0.01, distribution=MIRRORS[name], **fields
    )
    assert one.outcome == other.outcome
    assert one.demonstrated_reliability == pytest.approx(other.demonstrated_reliability)


def test_the_smallest_extreme_value_is_the_law_of_a_weibull_s_logarithm():
    values = stats.weibull_min(3).rvs(15, random_state=0)
    weibull = verdict(values, distribution="weibull")
    logs = verdict(np.log(values), distribution="smallest_extreme_value")
    assert logs.lower_tolerance_limit == pytest.approx(np.log(weibull.lower_tolerance_limit))


@pytest.mark.parametrize("size", [2, 5, 30])
def test_the_exponential_s_limit_covers_as_often_as_it_says(size):
    draws = np.random.default_rng(size).exponential(size=(200_000, size))
    least = draws.min(axis=1)
    scales = (draws.mean(axis=1) - least) * size / (size - 1)
    limits = least + scales * exponential.limit(size, 0.95, 0.9)
    assert (limits >= -np.log(0.05)).mean() == pytest.approx(0.9, abs=3 * 0.3 / 200_000**0.5)


@pytest.mark.parametrize("law", [stats.gumbel_r(100, 3), stats.expon(-1), stats.lognorm(0.6, 50)])
def test_a_skewed_tail_is_not_taken_for_a_normal_one(law):
    values = np.random.default_rng(0).permutation(law.ppf((np.arange(12) + 0.5) / 12))
    by_normal = verdict(values, distribution="normal").upper_tolerance_limit
    found = verdict(values, upper_limit=by_normal + 0.01)
    assert found.outcome == "not_demonstrated"
    assert found.upper_tolerance_limit > max(by_normal, law.ppf(0.95))


def test_only_a_stated_law_brings_a_new_name_into_tolerance_limits():
    values = stats.gumbel_r(100).rvs(20, random_state=0)
    names = {each.distribution for each in verdict(values).tolerance_limits}
    assert names == {"normal", "lognormal", "weibull"}
    stated = verdict(values, distribution="largest_extreme_value")
    assert stated.tolerance_limits[0].distribution == "largest_extreme_value"


def test_a_plan_for_the_largest_extreme_value_mirrors_that_for_the_smallest():
    sent = CLAIM | {"producer": {"reliability": 0.999, "risk": 0.1}}
    upper = ask("plans/variables", **sent, distribution="largest_extreme_value", upper_limit=8)
    lower = ask("plans/variables", **sent, distribution="smallest_extreme_value", lower_limit=-8)
    assert (upper.sample_size, upper.producer_risk) == (lower.sample_size, lower.producer_risk)
    values = stats.gumbel_r().rvs(upper.sample_size, random_state=0).tolist()
    assert verdict_of(upper, values=values).outcome == "demonstrated"
