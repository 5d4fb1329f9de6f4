"""A fit and a plan from a job hold a claim to the same rows in the same way."""

import numpy as np
import pytest
from scipy import stats

from harness.simulate import rows_of
from tests.support.asking import ask, claim_of

LIVES = 1000 * stats.weibull_min(4).ppf((np.arange(200) + 0.5) / 200)
SOUND = rows_of(LIVES)
FLEET = [
    *rows_of([9, 20, 35, 50, 70, 90]),
    {"time": 100, "failed": False, "count": 100_000},
]


def at(level, rows, factor):
    return [row | {"time": row["time"] * factor, "covariates": {"c": level}} for row in rows]


def codes(result):
    return [warning.code for warning in result.warnings]


def one_shot():
    """200 units are opened at each of ten ages. A tenth have failed by the last."""
    for age in range(10, 101, 10):
        yield {"time": age, "last_inspected": 0, "failed": True, "count": age // 5}
        yield {"time": age, "failed": False, "count": 200 - age // 5}


def two_modes():
    """Stress makes only one of them come sooner. Under 1% fail by 100 without it."""
    rng, rows = np.random.default_rng(1), []
    for level in (0, 1, 2):
        lives = [1500 / 5**level, 1500] * rng.weibull(2, (60, 2))
        rows += [
            {
                "time": min(each),
                "failed": True,
                "mode": "ab"[each.argmin()],
                "covariates": {"c": level},
            }
            for each in lives
        ]
    return rows


@pytest.mark.parametrize(
    "sent",
    [
        {"data": list(one_shot()), "claim": claim_of(100, 0.85)},
        {
            "data": rows_of([20, 35, 50, 60, 70, 80, 90, 100])
            + [{"time": age, "failed": False, "count": 20} for age in range(1, 100)],
            "claim": claim_of(100, 0.8),
        },
        {"data": two_modes(), "split_by": "mode", "claim": claim_of(100, 0.9, covariates={"c": 0})},
        {"data": SOUND, "claim": claim_of(700, 0.7, confidence=0.01)},
    ],
    ids=["one-shot", "the oldest unit fails", "an unstressed mode", "a low confidence"],
)
def test_counting_does_not_refute_a_true_claim(sent):
    assert "data_contradict_claim" not in codes(ask("fits/life", **sent))


@pytest.mark.parametrize("units", [48, 49, 98])
def test_one_very_early_failure_is_noticed(units):
    lives = 1000 * stats.weibull_min(4).ppf((np.arange(units - 1) + 0.5) / (units - 1))
    fit = ask("fits/life", data=rows_of([1, *lives]), distributions=["weibull"])
    assert "poor_fit" in codes(fit)


def test_a_mixture_s_single_weibull_is_held_to_its_rows_too():
    rows = at(0, SOUND, 1) + at(1, SOUND + rows_of([3, 8]), 100)
    job = ask("jobs/weibull-mixture", data=rows, subpopulations=1)
    claim = claim_of(50, 0.9999, covariates={"c": 0})
    plan = ask("plans/from-job", job, sample_size=10, **claim)
    assert (plan.outcome, codes(plan)[0]) == ("not_demonstrated", "poor_fit")


def test_failures_too_early_for_the_distribution_reach_a_forecast():
    job = ask("jobs/life-model", data=SOUND + rows_of([3, 8]))
    fleet = [{"age": 0, "count": 10**6}]
    assert "poor_fit" in codes(ask("forecasts/from-job", job, horizons=[50], fleet=fleet))


def test_a_fleet_s_statement_has_a_figure_within_its_data():
    job = ask("jobs/life-model", data=FLEET)
    for result in (
        ask("fits/life", data=FLEET),
        job.result,
    ):
        assert "Within the data, reliability at 100 time units is 99.99" in result.statement


def test_a_temperature_in_kelvin_shows_in_the_statement_and_warns():
    model = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 25}
    sent = claim_of(87_600, 0.99, shape=2, sample_size=10)
    for bench, is_extreme in ((398, True), (125, False)):
        plan = ask("plans/weibull", **sent, acceleration_model=model | {"test_celsius": bench})
        assert f"{bench} °C against 25 °C in use" in plan.statement
        assert ("acceleration_extreme" in codes(plan)) == is_extreme


def test_a_verdict_counts_the_failures_after_its_plan_s_end():
    rows = [{"time": 1400, "failed": True, "count": 30}]
    sent = claim_of(1000, 0.95, shape=1.5, data=rows, plan={"test_time": 1309}, time_unit="h")
    verdict = ask("verdicts/weibull", **sent)
    assert "0 failures by 1,309 h (and 30 later)" in verdict.statement


def test_an_extension_is_set_against_the_risk_that_the_prior_already_brings():
    prior = {"kind": "earlier_tests", "trials": 10, "failures": 0}
    sent = {"reliability": 0.9, "confidence": 0.9, "trials": 12, "failures": 1, "prior": prior}
    verdict = ask("verdicts/attribute", **sent)
    assert verdict.consumer_risk_without_extension == pytest.approx(0.9**12)
    assert "against 28.3% for the shortest test" in verdict.statement
