"""Estimation plans over HTTP, beside a peer and beside the planned test run many times."""

import math
import os

import numpy as np
import pytest
from scipy import stats

from harness.processes import problem_of
from harness.simulate import rows_of

ROUTE = "/v1/plans/estimation"
RUNS = int(os.environ.get("ESTIMATION_RUNS", "100"))
KELVIN = {"law": "arrhenius_kelvin", "use": 328.15, "highest": 398.15, "coefficient": 0.7}
OVEN = {"stress": KELVIN, "test_time": 2000, "replicates": 0}
WEIBULL = OVEN | {"shape": 2, "guesses": [{"time": 60_000, "fraction": 1 - math.exp(-1)}]}
LOGNORMAL = OVEN | {"sigma": 0.7, "guesses": [{"time": 60_000, "fraction": 0.5}]}
# From surpyval 0.32's accelerated_test_plan: the levels, their units and the 90% precision.
PEER = [
    (WEIBULL, (371.43517, 398.15), (215, 85), 1.4439023),
    (WEIBULL, (368.35752, 382.67477, 398.15), (162, 60, 78), 1.4781869),
    (LOGNORMAL, (366.81485, 398.15), (202, 98), 1.4738865),
    (LOGNORMAL, (364.93334, 380.81872, 398.15), (156, 60, 84), 1.5160124),
]


@pytest.mark.parametrize(("sent", "levels", "units", "precision"), PEER)
def test_a_large_test_has_the_peer_s_layout_and_precision(client, sent, levels, units, precision):
    proposed = client.answer(ROUTE, sent | {"sample_size": 300, "levels": len(levels)})
    assert [each["stress"] for each in proposed["layout"]] == pytest.approx(levels, abs=1)
    assert [each["sample_size"] for each in proposed["layout"]] == pytest.approx(units, abs=3)
    layout = [{"stress": each, "sample_size": n} for each, n in zip(levels, units, strict=True)]
    scored = client.answer(ROUTE, sent | {"layout": layout})
    assert scored["large_sample_precision"] == pytest.approx(precision, rel=1e-5)


def test_complete_lognormal_lives_have_the_textbook_variance(client):
    sent = {
        "sigma": 0.5,
        "guesses": [{"time": 9, "fraction": 0.5}],
        "test_time": 1e6,
        "replicates": 0,
    }
    error = 0.5 * math.sqrt(1 + stats.norm.ppf(0.1) ** 2 / 2) * stats.norm.ppf(0.95)
    found = client.answer(ROUTE, sent | {"sample_size": 25})
    assert found["large_sample_precision"] == pytest.approx(math.exp(error / 5))
    solved = client.answer(ROUTE, sent | {"precision": 1.2})
    assert solved["sample_size"] == math.ceil((error / math.log(1.2)) ** 2)


def claim(life, reliability):
    return {"design_life": life, "reliability": reliability, "confidence": 0.9}


def guess(time, fraction, stress=None):
    return {"time": time, "fraction": fraction, "stress": stress}


DESIGNS = {
    "Weibull in an oven": {
        "shape": 1.5,
        "guesses": [guess(30_000, 0.1), guess(900, 0.5, 140)],
        "stress": {"name": "celsius", "law": "arrhenius", "use": 50, "highest": 140},
        "test_time": 1500,
        "precision": 3,
        "claim": claim(9000, 0.9),
    },
    "lognormal under voltage": {
        "sigma": 0.8,
        "guesses": [guess(50_000, 0.5)],
        "stress": {"law": "power", "use": 5, "highest": 20, "coefficient": -3},
        "test_time": 3000,
        "sample_size": 45,
        "levels": 2,
        "claim": claim(9000, 0.9),
    },
    "a small test": {
        "shape": 3,
        "guesses": [guess(8000, 0.1)],
        "stress": {"law": "linear", "use": 0, "highest": 10, "coefficient": -0.3},
        "test_time": 900,
        "sample_size": 9,
        "claim": claim(1500, 0.8),
    },
    "a poor layout of one's own": {
        "sigma": 0.5,
        "guesses": [guess(40_000, 0.5)],
        "stress": {"law": "arrhenius", "use": 40, "highest": 110, "coefficient": 0.6},
        "test_time": 1000,
        "layout": [{"stress": level, "sample_size": 8} for level in (70, 90, 110)],
        "claim": claim(6000, 0.9),
    },
    "no stress": {
        "shape": 2,
        "guesses": [guess(1000, 0.2)],
        "test_time": 1000,
        "sample_size": 14,
        "claim": claim(500, 0.8),
    },
}
LAWS = {
    "arrhenius": lambda celsius: 1 / (8.617333262e-5 * (celsius + 273.15)),
    "power": math.log,
    "linear": float,
}


def run_once(client, sent, plan, rng):
    """The fit's precision and its outcome, on lives that are drawn without the product's help."""
    stress, rows = sent.get("stress"), []
    law = stats.weibull_min(sent["shape"]) if "shape" in sent else stats.lognorm(sent["sigma"])
    scale = sent["guesses"][0]["time"] / law.ppf(sent["guesses"][0]["fraction"])
    for level in plan["layout"]:
        lives, own = scale * law.rvs(level["sample_size"], random_state=rng), {}
        if stress:
            x = LAWS[stress["law"]]
            lives *= math.exp(plan["coefficient"] * (x(level["stress"]) - x(stress["use"])))
            own = {"covariates": {stress.get("name", "stress"): level["stress"]}}
        rows += [row | own for row in rows_of(lives, sent["test_time"])]
    wanted = plan["verdict_request"]
    fit = client.post(wanted["path"], json=wanted["body"] | {"data": rows}).json()
    name = "weibull" if "shape" in sent else "lognormal"
    own = [
        each["curves"][0]["b_lives"][0]["time"]
        for each in fit.get("fits", [])
        if each["distribution"] == name
    ]
    has_estimate = own and own[0]["lower"] and own[0]["upper"]
    return math.sqrt(own[0]["upper"] / own[0]["lower"]) if has_estimate else math.inf, fit.get(
        "outcome"
    )


@pytest.mark.parametrize("name", DESIGNS)
def test_the_planned_test_gives_what_was_promised(client, name):
    sent, rng = DESIGNS[name], np.random.default_rng(1)
    plan = client.answer(ROUTE, sent | {"replicates": RUNS})
    promised = plan["simulation"]
    precisions, outcomes = map(
        np.array, zip(*(run_once(client, sent, plan, rng) for _ in range(RUNS)), strict=True)
    )
    pairs = [
        (promised["no_estimate_probability"], np.isinf(precisions).mean()),
        (promised["pass_probability"], (outcomes == "demonstrated").mean()),
    ]
    if median := promised["median_precision"]:
        assert median <= sent.get("precision", math.inf)
        pairs.append((0.5, (precisions <= median).mean()))
    for one, other in pairs:
        both = (one + other) / 2
        assert abs(one - other) <= 3 * math.sqrt(2 * both * (1 - both) / RUNS)


def test_the_same_request_gets_the_same_answer(client):
    sent = DESIGNS["a small test"] | {"replicates": 10}
    assert client.answer(ROUTE, sent) == client.answer(ROUTE, sent)


SIZED = WEIBULL | {"sample_size": 60}
FREE = SIZED | {"stress": KELVIN | {"coefficient": None}}


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        (
            SIZED | {"guesses": [guess(1000, 0.1), guess(1000, 0.1), guess(900, 0.5)]},
            "/guesses/2",
            "contradict",
        ),
        (FREE | {"guesses": [guess(1000, 0.1), guess(2000, 0.1, 390)]}, "/guesses", "no shorter"),
        (
            SIZED | {"stress": KELVIN | {"coefficient": -0.7}},
            "/stress/coefficient",
            "must be positive",
        ),
        (FREE, "/guesses", "another level"),
        (SIZED | {"test_time": 20}, "/test_time", "nothing would fail"),
        (WEIBULL | {"precision": 1.01}, "/precision", "would take about"),
        (SIZED | {"replicates": 100_000}, "/replicates", "Lower replicates"),
        (SIZED | {"stress": KELVIN | {"highest": 300}}, "/stress/highest", "above that of use"),
    ],
)
def test_a_refusal_names_the_cause_and_the_remedy(client, body, pointer, words):
    (error,) = problem_of(client.post(ROUTE, json=body), 422)["errors"]
    assert (error["pointer"], words in error["detail"]) == (pointer, True), error


def test_large_sample_theory_alone_still_sees_a_test_that_would_give_no_estimate(client):
    sent = {"shape": 2, "guesses": [guess(1000, 0.1)], "test_time": 1000, "replicates": 0}
    solved = client.answer(ROUTE, sent | {"precision": 3})
    assert solved["sample_size"] == math.ceil(math.log(0.05) / math.log(0.9))
    assert solved["verdict_request"]["body"]["bounds"] == "corrected"
    layout = [{"stress": level, "sample_size": 30} for level in (328.15, 398.15)]
    scored = client.answer(ROUTE, WEIBULL | {"layout": layout})
    assert [each["code"] for each in scored["warnings"]] == ["estimate_unlikely"]


@pytest.mark.parametrize("name", ["a small test", "lognormal under voltage"])
def test_the_precision_does_not_depend_on_whether_there_is_a_claim(client, name):
    sent = DESIGNS[name] | {"replicates": 20}
    whole, quick = (
        client.answer(ROUTE, each)["simulation"] for each in (sent, sent | {"claim": None})
    )
    for figure in ("median_precision", "no_estimate_probability"):
        assert quick[figure] == pytest.approx(whole[figure], rel=1e-4)
