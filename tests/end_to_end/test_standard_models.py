"""Acceleration as standards write it, over HTTP, against each formula written out."""

import math

import numpy as np
import pytest
from scipy import stats

from harness.processes import problem_of
from harness.simulate import rows_of
from tests.support.asking import claim_of, failures, survivors


def arrhenius(energy, use, test):
    return math.exp(energy / 8.617333262e-5 * (1 / (use + 273.15) - 1 / (test + 273.15)))


def codes(result):
    return {each["code"]: each["effect"] for each in result["warnings"]}


def verdict_of(client, plan, **happened):
    wanted = plan["verdict_request"]
    return client.answer(wanted["path"], wanted["body"] | happened)


Q10 = {"kind": "q10", "q10": 2, "use_celsius": 25, "test_celsius": 55}
HEAT = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 55}
VOLTS = {"kind": "exponential", "coefficient": 4, "use_stress": 1.2, "test_stress": 1.6}
LAWSON = {"kind": "lawson", "activation_energy_ev": 0.4, "humidity_coefficient": 5.57e-4}
LAWSON |= {"use_celsius": 23, "use_humidity": 65, "test_celsius": 65, "test_humidity": 93}
CHIP = {"kind": "combined", "models": [HEAT | {"test_celsius": 125}, VOLTS]}
PLAN = claim_of(1000, 0.9, shape=2, sample_size=10)
STORED = [{"share": 3, "use_celsius": 25}, {"share": 1, "use_celsius": 45}]


@pytest.mark.parametrize(
    ("model", "factor"),
    [
        (Q10, 8),
        (Q10 | {"q10": 1.8, "test_celsius": 50}, 1.8**2.5),
        (Q10 | {"use_celsius": None, "use_profile": STORED}, 1 / (0.75 / 8 + 0.25 / 2)),
        (VOLTS, math.exp(1.6)),
        (LAWSON, arrhenius(0.4, 23, 65) * math.exp(5.57e-4 * (93**2 - 65**2))),
        (CHIP, arrhenius(0.7, 55, 125) * math.exp(1.6)),
    ],
)
def test_a_model_s_factor(client, model, factor):
    sent = PLAN | {"acceleration_model": model}
    assert client.answer("/v1/plans/weibull", sent)["acceleration_factor"] == pytest.approx(factor)
    assert client.post("/v1/plans/weibull?format=html", json=sent).is_success


AGED = {"reliability": 0.95, "confidence": 0.95, "design_life": 1095, "acceleration_model": Q10}
VALUES = stats.norm(3, 0.2).rvs(18, random_state=0).tolist()


@pytest.mark.parametrize(
    ("kind", "fields", "happened"),
    [
        ("attribute", {}, {"trials": 59, "failures": 0}),
        ("variables", {"sample_size": 18, "lower_limit": 1}, {"values": VALUES}),
    ],
)
def test_ageing_carries_a_claim_only_as_far_as_it_went(client, kind, fields, happened):
    plan = client.answer(f"/v1/plans/{kind}", AGED | fields)
    assert plan["ageing"]["ageing_time"] == pytest.approx(1095 / 8)
    as_planned, short, long = (
        verdict_of(client, plan, **happened, **changed)
        for changed in ({}, {"ageing_time": 136}, {"ageing_time": 999})
    )
    assert as_planned["outcome"] == "demonstrated"
    assert "at an age of 1,095" in as_planned["statement"]
    assert (short["outcome"], codes(short)["ageing_too_short"]) == ("not_demonstrated", "blocks")
    assert long["achieved_confidence"] == as_planned["achieved_confidence"]


def test_a_plan_for_a_fit(client):
    sent = {"fit": 10, "confidence": 0.6, "time_unit": "h", "acceleration_model": CHIP}
    factor = arrhenius(0.7, 55, 125) * math.exp(1.6)
    hours = stats.chi2.ppf(0.6, 2) / 2 * 1e9 / 10 / factor
    plan = client.answer("/v1/plans/mtbf", sent | {"test_time": 1000})
    assert plan["total_time"] == pytest.approx(hours)
    assert plan["sample_size"] == math.ceil(hours / 1000)
    verdict = verdict_of(client, plan, data=survivors(1000, plan["sample_size"]))
    assert (verdict["outcome"], verdict["demonstrated_fit"]) == ("demonstrated", pytest.approx(10))
    shared = client.answer("/v1/plans/mtbf", sent | {"sample_size": 231})
    assert shared["test_time"] == pytest.approx(hours / 231)
    given = sent | {"fit": None, "sample_size": 231, "test_time": 1000}
    assert client.answer("/v1/plans/mtbf", given)["fit"] == pytest.approx(10 * hours / 231_000)
    for each in (sent | {"test_time": 1000}, given):
        assert "FIT" in client.post("/v1/plans/mtbf?format=html", json=each).text


LIVES = 9000 * np.random.default_rng(0).weibull(2, 30)
OVENS = {85: arrhenius(0.7, 55, 85), 125: arrhenius(0.7, 55, 125)}
STEPS = [{"duration": 500, "test_celsius": 85}, {"duration": 100, "test_celsius": 125}]
FIRST, LAST = 500 * OVENS[85], 500 * OVENS[85] + 100 * OVENS[125]
IN_USE = rows_of(LIVES, LAST)


def stepped(row):
    age = row["time"]
    return row | {"time": age / OVENS[85] if age <= FIRST else 500 + (age - FIRST) / OVENS[125]}


def in_ovens(rows):
    return [
        row | {"time": row["time"] / OVENS[oven], "covariates": {"oven": oven}}
        for row, oven in zip(rows, [85, 125] * len(rows), strict=False)
    ]


WAYS = {
    "one factor": {
        "data": [row | {"time": row["time"] / 7} for row in IN_USE],
        "acceleration_factor": 7,
    },
    "each row's own": {
        "data": in_ovens(IN_USE),
        "acceleration_model": HEAT,
        "stress_covariates": {"test_celsius": "oven"},
    },
    "steps": {"data": list(map(stepped, IN_USE)), "acceleration_model": HEAT, "steps": STEPS},
}
ASKED = {
    "fits/life": {"claim": claim_of(2000, 0.85)},
    "verdicts/weibull": claim_of(2000, 0.9, shape=2),
    "verdicts/lognormal": claim_of(2000, 0.9, sigma=0.7),
    "verdicts/mtbf": {"mtbf": 5000, "confidence": 0.9},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("path", ASKED)
def test_a_stated_law_gives_the_answer_of_the_same_lives_in_use(client, path, way):
    sent = ASKED[path] | WAYS[way]
    plain = client.answer(f"/v1/{path}", ASKED[path] | {"data": IN_USE})
    found = client.answer(f"/v1/{path}", sent)
    assert found["outcome"] == plain["outcome"]
    assert found.get("verdict", found)["achieved_confidence"] == pytest.approx(
        plain.get("verdict", plain)["achieved_confidence"], rel=1e-6
    )
    assert client.post(f"/v1/{path}?format=html", json=sent).is_success


@pytest.mark.parametrize("path", ["verdicts/weibull", "verdicts/mtbf", "fits/life"])
def test_failures_in_the_mild_step_can_reject_the_law(client, path):
    rows = failures(*range(100, 500, 50)) + survivors(600, 100)
    sent = ASKED[path] | WAYS["steps"] | {"data": rows} | ({"shape": 2} if "fits" in path else {})
    assert codes(client.answer(f"/v1/{path}", sent))["data_contradict_acceleration"] == "blocks"


STEPPED = ASKED["verdicts/weibull"] | WAYS["steps"]


@pytest.mark.parametrize(
    ("path", "body", "pointer"),
    [
        (
            "plans/weibull",
            PLAN | {"acceleration_model": LAWSON | {"use_humidity": 0.65, "test_humidity": 0.93}},
            "/acceleration_model/test_humidity",
        ),
        ("plans/attribute", AGED | {"design_life": None}, "/design_life"),
        ("verdicts/attribute", AGED | {"trials": 59, "failures": 0}, "/ageing_time"),
        ("plans/mtbf", {"fit": 10, "confidence": 0.6, "time_unit": "km"}, "/time_unit"),
        ("plans/mtbf", {"fit": 10, "mtbf": 5, "confidence": 0.6, "time_unit": "h"}, "/fit"),
        ("verdicts/weibull", STEPPED | {"data": survivors(601, 5)}, "/data/0/time"),
        ("verdicts/weibull", STEPPED | {"plan": {"test_time": 600}}, "/steps"),
        (
            "verdicts/weibull",
            STEPPED | {"steps": [*STEPS, {"duration": 5}]},
            "/steps/2/test_celsius",
        ),
        ("fits/life", WAYS["each row's own"] | {"stresses": {"oven": "arrhenius"}}, "/stresses"),
    ],
)
def test_a_slip_is_refused_at_its_field(client, path, body, pointer):
    problem = problem_of(client.post(f"/v1/{path}", json=body), 422)
    assert problem["errors"][0]["pointer"] == pointer


HOT = HEAT | {"test_celsius": 125}
SAME_VOLTS = {"kind": "inverse_power", "exponent": 4, "use_stress": 1.2, "test_stress": 1.6}


@pytest.mark.parametrize(
    ("path", "fields", "code"),
    [
        ("fits/life", {"stresses": {"oven": "arrhenius"}}, "stress_counted_twice"),
        ("fits/life", {"data": in_ovens(IN_USE)[::2]}, "covariates_ignored"),
        ("verdicts/weibull", {"data": in_ovens(IN_USE)[::2]}, "covariates_ignored"),
        (
            "verdicts/weibull",
            {
                "data": IN_USE,
                "acceleration_model": {"kind": "combined", "models": [VOLTS, SAME_VOLTS]},
            },
            "stress_counted_twice",
        ),
    ],
)
def test_credit_that_the_units_did_not_earn_weakens_a_claim(client, path, fields, code):
    sent = ASKED[path] | {"data": in_ovens(IN_USE), "acceleration_model": HOT} | fields
    assert codes(client.answer(f"/v1/{path}", sent))[code] == "weakens"


def test_finishing_a_plan_cannot_mend_ageing_that_was_too_short(client):
    plan = client.answer("/v1/plans/attribute", AGED)
    assert verdict_of(client, plan, trials=30, failures=0)["outcome"] == "undecided"
    short = verdict_of(client, plan, trials=30, failures=0, ageing_time=100)
    assert short["outcome"] == "not_demonstrated"
