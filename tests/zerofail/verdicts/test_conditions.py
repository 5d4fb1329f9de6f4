"""Verdicts on rows that each ran at their own conditions."""

import math

import pytest
from pydantic import ValidationError
from scipy import stats

from tests.support.asking import ask, claim_of, effects, failures, survivors
from zerofail import InputError

MODEL = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 55}
OWN = {"acceleration_model": MODEL, "stress_covariates": {"test_celsius": "oven"}}
LOTS = survivors(1000, 40, covariates={"oven": 125}) + survivors(1000, 80, covariates={"oven": 85})


def factor_at(celsius):
    return math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))


def in_use(rows):
    return [
        row | {"time": row["time"] * factor_at(row["covariates"]["oven"]), "covariates": None}
        for row in rows
    ]


def test_the_reference_lots_at_two_temperatures():
    verdict = ask("verdicts/weibull", **claim_of(87_600, 0.99), shape=1, data=LOTS, **OWN)
    assert verdict.achieved_confidence == pytest.approx(0.349, abs=5e-4)
    assert "covariates_ignored" not in effects(verdict)
    assert [each.factor for each in verdict.acceleration_factors] == pytest.approx(
        [factor_at(85), factor_at(125)]
    )


@pytest.mark.parametrize(
    ("path", "spread"), [("weibull", {"shape": 2}), ("lognormal", {"sigma": 0.8})]
)
def test_it_is_the_verdict_on_rows_converted_by_hand(path, spread):
    rows = LOTS + failures(700, covariates={"oven": 125})
    claim = claim_of(60_000, 0.97, **spread)
    own = ask(f"verdicts/{path}", **claim, data=rows, **OWN)
    plain = ask(f"verdicts/{path}", **claim, data=in_use(rows))
    assert own.outcome == plain.outcome == "not_demonstrated"
    assert own.achieved_confidence == pytest.approx(plain.achieved_confidence, rel=1e-8)

    def outcome_after(further):
        longer = [row | {"time": row["time"] + further * (not row["failed"])} for row in rows]
        return ask(f"verdicts/{path}", **claim, data=longer, **OWN).outcome

    assert outcome_after(own.further_test_time) == "demonstrated"
    assert outcome_after(0.99 * own.further_test_time) == "not_demonstrated"


def test_a_cool_oven_leaves_the_agreed_plan_unfinished():
    sent = claim_of(20_000, 0.9, shape=2, plan={"test_time": 1000}, **OWN)
    sent["acceleration_model"] = MODEL | {"test_celsius": 125}
    cool = ask("verdicts/weibull", **sent, data=survivors(1000, 9, covariates={"oven": 120}))
    assert cool.outcome == "undecided"
    needed = 1000 * factor_at(125) / factor_at(120)
    assert 1000 + cool.further_test_time == pytest.approx(needed)


def test_a_rate_in_fit_is_the_chi_square_bound():
    rows = LOTS + failures(400, covariates={"oven": 125})
    verdict = ask("verdicts/mtbf", confidence=0.6, time_unit="h", data=rows, **OWN)
    hours = 40_400 * factor_at(125) + 80_000 * factor_at(85)
    assert verdict.demonstrated_fit == pytest.approx(stats.chi2.ppf(0.6, 4) / 2 / hours * 1e9)
    assert (verdict.total_time, verdict.failures) == (120_400, 1)
    assert (
        ask("verdicts/mtbf", confidence=0.6, time_unit="km", data=LOTS, **OWN).demonstrated_fit
        is None
    )


def test_mtbf_rows_are_their_totals_and_have_their_rate_checked():
    claim = {"mtbf": 500, "confidence": 0.9}
    rows = ask("verdicts/mtbf", **claim, data=failures(30, 260) + survivors(400, 10))
    totals = ask("verdicts/mtbf", **claim, total_time=4290, failures=2)
    assert rows.statement == totals.statement
    worn = ask("verdicts/mtbf", **claim, data=failures(*range(980, 1000, 2)) + survivors(1000, 10))
    assert effects(worn)["data_contradict_shape"] == "blocks"


@pytest.mark.parametrize("covariates", [None, {"chamber": 85}, {"oven": -300}, {"oven": -270}])
def test_a_row_without_a_usable_stress_is_named(covariates):
    rows = LOTS + survivors(5, 1, covariates=covariates)
    with pytest.raises(InputError) as refused:
        ask("verdicts/weibull", **claim_of(9, 0.9), shape=1, data=rows, **OWN)
    assert refused.value.pointer == "/data/2/covariates"


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"acceleration_model": None}, "Give both"),
        ({"stress_covariates": {"test_celsius": "oven", "test_range": "x"}}, "no test_range"),
        ({"plan": {"test_time": 1000}}, "planned for one bench"),
    ],
)
def test_stresses_that_cannot_be_used_are_refused(fields, complaint):
    with pytest.raises(ValidationError, match=complaint):
        ask("verdicts/weibull", **claim_of(9, 0.9), shape=1, data=LOTS, **OWN | fields)


def test_other_covariates_are_still_said_to_be_pooled():
    rows = [row | {"covariates": row["covariates"] | {"volts": row["count"]}} for row in LOTS]
    verdict = ask("verdicts/weibull", **claim_of(9000, 0.9), shape=1, data=rows, **OWN)
    assert "covariates_ignored" in effects(verdict)


@pytest.mark.parametrize(
    ("path", "claim"),
    [("mtbf", {"mtbf": 3e5, "confidence": 0.9}), ("weibull", claim_of(2e4, 0.9, shape=1))],
)
@pytest.mark.parametrize(("oven", "is_blocked"), [(85, True), (150, False)])
def test_failures_in_the_mild_lot_reject_the_stated_factor(path, claim, oven, is_blocked):
    rows = [row for each in (85, 150) for row in survivors(1000, 40, covariates={"oven": each})]
    rows += failures(100, 300, 500, 700, covariates={"oven": oven})
    verdict = ask(f"verdicts/{path}", **claim, data=rows, **OWN)
    assert ("data_contradict_acceleration" in effects(verdict)) == is_blocked
    assert verdict.demonstrated != is_blocked


def test_rows_that_ran_on_did_not_end_at_a_failure():
    body = {"mtbf": 3500, "confidence": 0.9, "ended": "failure"}
    with pytest.raises(InputError, match="ran on"):
        ask("verdicts/mtbf", **body, data=failures(10) + survivors(1000, 9))
    assert ask("verdicts/mtbf", **body, data=failures(1000) + survivors(1000, 9)).demonstrated


def test_a_stress_that_the_rows_carry_is_not_passed_over_in_silence():
    model = {"acceleration_model": MODEL | {"test_celsius": 125}}
    for rows, effect in [(LOTS[:1], "note"), (LOTS[1:], "weakens")]:  # At 125, and at only 85.
        verdict = ask("verdicts/weibull", **claim_of(9000, 0.9), shape=1, data=rows, **model)
        assert effects(verdict)["covariates_ignored"] == effect
