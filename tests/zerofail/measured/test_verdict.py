import numpy as np
import pytest
from scipy import stats

from tests.support.asking import RANKS, ask, effects, verdict_of

CLAIM = {"reliability": 0.95, "confidence": 0.95}


def typical(law, count):
    """The law's quantiles, in a random order."""
    return np.random.default_rng(0).permutation(law.ppf((np.arange(count) + 0.5) / count)).tolist()


VALUES = typical(stats.norm(100, 5), 20)


def verdict(**fields):
    return ask("verdicts/variables", **CLAIM | fields)


def test_a_claim_must_hold_under_every_plausible_distribution_unless_one_was_agreed():
    ours, agreed = (
        verdict(values=VALUES, lower_limit=87, distribution=each) for each in (None, "normal")
    )
    assert ours.outcome == "not_demonstrated"
    assert ours.tolerance_limits[0].distribution == "weibull"
    assert agreed.outcome == "demonstrated"
    assert effects(agreed) == {"distribution_decides": "note"}


def test_skewed_strengths_reject_a_stated_normal():
    found = verdict(
        values=typical(stats.weibull_min(25), 150),
        reliability=0.999,
        lower_limit=0.77,
        distribution="normal",
    )
    assert found.tolerance_limits[0].lower > 0.77
    assert (found.outcome, effects(found)["poor_fit"]) == ("not_demonstrated", "blocks")


def test_counting_proves_a_claim_whatever_the_model_but_not_from_a_few_batches():
    is_high = np.random.default_rng(1).permutation(60) < 30
    values = (np.array(typical(stats.norm(100, 1), 60)) + 30 * is_high).tolist()
    found = verdict(values=values, lower_limit=90)
    assert found.outcome == "demonstrated"
    assert found.demonstrated_reliability == pytest.approx(0.05 ** (1 / 60))
    found = verdict(values=values, batches=is_high.astype(int).tolist(), lower_limit=90)
    assert found.outcome == "not_demonstrated"


def test_values_outside_a_limit_are_counted_against_the_model():
    values = [*typical(stats.norm(100, 5), 2000), 78, 78.2, 78.1]
    found = verdict(values=values, reliability=0.9999, lower_limit=79, distribution="normal")
    assert found.tolerance_limits[0].demonstrated_reliability > 0.9999
    assert (found.values_outside, effects(found)["data_contradict_claim"]) == (3, "blocks")


def test_a_summary_gives_the_same_limit_but_proves_only_an_agreed_normal():
    summary = {"count": 20, "mean": np.mean(VALUES), "sd": np.std(VALUES, ddof=1)}
    found = verdict(summary=summary, lower_limit=80, distribution="normal")
    whole = verdict(values=VALUES, lower_limit=80, distribution="normal")
    assert found.outcome == "demonstrated"
    assert found.tolerance_limits[0].lower == pytest.approx(whole.tolerance_limits[0].lower)
    assert verdict(summary=summary, lower_limit=80).outcome == "predicted"


@pytest.mark.parametrize(
    ("values", "outcome"),
    [([7], "not_demonstrated"), (58 * [7], "not_demonstrated"), (59 * [7], "demonstrated")],
)
def test_values_with_no_spread_are_only_counted(values, outcome):
    found = verdict(values=values, lower_limit=5)
    assert (found.outcome, found.tolerance_limits) == (outcome, [])
    with pytest.raises(ValueError, match="no spread"):
        verdict(values=values)


@pytest.mark.parametrize("count", [30, 20_000])
def test_rounding_does_not_make_normal_values_look_wrong(count):
    values = np.round(typical(stats.norm(100, 1.3), count)).tolist()
    found = verdict(values=values, reliability=0.9999, lower_limit=92, distribution="normal")
    assert found.outcome == "demonstrated"
    assert "poor_fit" not in effects(found)


def test_a_gauge_too_coarse_for_the_margin_weakens_the_claim():
    sent = {"values": 19 * [10] + [11], "distribution": "normal"}
    assert verdict(**sent, lower_limit=9.4).outcome != "demonstrated"
    assert effects(verdict(**sent, lower_limit=9.4))["values_look_rounded"] == "weakens"
    assert verdict(**sent, lower_limit=5).outcome == "demonstrated"


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"lower_limit": 120, "upper_limit": 80}, "Swap them"),
        ({"values": [3, 0, 4], "distribution": "lognormal"}, "only positive values"),
        ({"batches": ["a"]}, "one label for each value"),
        ({"reliability": None}, "Give reliability, or a limit"),
        ({"summary": {"count": 5, "mean": 1, "sd": 1}}, "exactly one of"),
    ],
)
def test_a_bad_request_names_its_remedy(fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        verdict(**{"values": VALUES} | fields)


def test_a_plan_is_judged_at_its_own_length():
    plan = ask("plans/variables", **CLAIM, sample_size=20, lower_limit=87)
    assert verdict_of(plan, values=VALUES[:19]).outcome == "undecided"
    found = verdict_of(plan, values=[*VALUES, 80])
    assert (found.outcome, found.count) == ("demonstrated", 20)
    assert "failures_after_plan" in effects(found)
    assert verdict_of(plan, values=[*VALUES, *8 * [80]]).outcome == "not_demonstrated"
    assert verdict_of(plan, values=sorted([*VALUES, 80], reverse=True)).count == 21


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_the_strongest_claim_that_passes_and_weaker_claims_do_no_worse(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([3, 8, 30, 90]))
    sent = {"values": (100 * rng.weibull(15, count)).tolist(), "lower_limit": 65}
    sent |= {"upper_limit": 125} if seed % 2 else {}
    sent |= {"batches": rng.integers(4, size=count).tolist()} if seed % 3 == 0 else {}
    if bound := verdict(**sent, reliability=None).demonstrated_reliability:
        assert RANKS[verdict(**sent, reliability=bound).outcome] >= RANKS["predicted"]
        assert verdict(**sent, reliability=bound**0.99).outcome != "demonstrated"
    for name in ("reliability", "confidence"):
        ranks = [
            RANKS[verdict(**sent, **{name: each}).outcome] for each in (0.6, 0.9, 0.99, 0.9999)
        ]
        assert ranks == sorted(ranks, reverse=True)


def test_an_outlier_does_not_pass_as_a_weibull_tail():
    found = verdict(values=[*typical(stats.norm(100, 3), 17), 67], lower_limit=80)
    assert (found.outcome, effects(found)["poor_fit"]) == ("not_demonstrated", "blocks")


def test_values_that_drift_are_no_fair_sample():
    values = np.linspace(110, 92, 20) + np.array(VALUES) / 5 - 20
    found = verdict(values=values.tolist(), lower_limit=60)
    assert (found.outcome, effects(found)) == ("predicted", {"values_drift": "weakens"})
    assert verdict(values=sorted(values.tolist()), lower_limit=60).outcome == "demonstrated"


def test_a_plan_that_can_no_longer_pass_has_failed():
    found = verdict(values=VALUES[:10], lower_limit=105, plan={"sample_size": 18})
    assert (found.outcome, effects(found)["plan_failed"]) == ("not_demonstrated", "blocks")
