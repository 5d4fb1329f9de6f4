import math

import pytest
from scipy import stats

from tests.support.asking import ask, effects, failures, survivors

LIFE = {"design_life": 1000, "confidence": 0.9}
ROWS = failures(900) + survivors(1500, 19)
CASES = [
    ("weibull", "reliability", LIFE | {"shape": 2, "data": ROWS}),
    ("weibull", "reliability", LIFE | {"shape_range": [1, 3], "data": survivors(700, 30)}),
    (
        "weibull",
        "reliability",
        LIFE | {"shape": 0.7, "data": failures(2667, 2955) + survivors(3000, 8)},
    ),
    ("lognormal", "reliability", LIFE | {"sigma": 0.5, "data": ROWS}),
    ("attribute", "reliability", {"confidence": 0.9, "trials": 80, "failures": 1}),
    ("mtbf", "mtbf", {"confidence": 0.8, "total_time": 920, "failures": 7}),
]


@pytest.mark.parametrize(("path", "name", "body"), CASES)
def test_the_bound_is_the_strongest_claim_that_passes(path, name, body):
    verdict = ask(f"verdicts/{path}", **body)
    assert (verdict.outcome, verdict.demonstrated, getattr(verdict, name)) == (None, False, None)
    bound = getattr(verdict, f"demonstrated_{name}")
    assert ask(f"verdicts/{path}", **body, **{name: bound}).outcome == "demonstrated"
    assert ask(f"verdicts/{path}", **body, **{name: bound * 1.00001}).outcome == "not_demonstrated"


def test_the_weibayes_bound():
    verdict = ask("verdicts/weibull", **LIFE, shape=2, data=survivors(1500, 20))
    assert verdict.demonstrated_reliability == pytest.approx(0.1 ** (1 / 45), rel=1e-9)


def test_a_rejected_shape_leaves_the_count():
    rows = failures(2, 5, 9) + survivors(3000, 27)
    verdict = ask("verdicts/weibull", **LIFE, shape=4, data=rows, reliability=0.75)
    assert verdict.demonstrated_reliability == pytest.approx(stats.beta.ppf(0.1, 27, 4))


def test_or_what_the_test_had_proved_before_it_leaned_on_the_shape():
    whole, stopped = (
        ask("verdicts/weibull", **LIFE, shape=4, data=failures(2, 5, 9) + survivors(age, 27))
        for age in (3000, 1.02 * LIFE["design_life"] - 1e-6)
    )
    assert whole.demonstrated_reliability == pytest.approx(stopped.demonstrated_reliability)


def test_a_bound_far_past_the_test_is_weakened():
    verdict = ask("verdicts/weibull", **LIFE, shape=1, data=survivors(20, 3000))
    assert verdict.demonstrated_reliability == pytest.approx(math.exp(math.log(0.1) / 60))
    assert "weakens" in effects(verdict).values()


def test_a_failed_plan_still_proves_a_bound_and_an_unfinished_one_does_not():
    body = {"confidence": 0.9, "plan": {"sample_size": 45}, "failures": 1}
    failed = ask("verdicts/attribute", **body, trials=45)
    assert failed.demonstrated_reliability == pytest.approx(stats.beta.ppf(0.1, 44, 2))
    assert (
        ask("verdicts/attribute", **body | {"failures": 0}, trials=9).demonstrated_reliability == 0
    )


def test_a_test_in_which_all_failed_proves_nothing():
    assert (
        ask("verdicts/attribute", confidence=0.9, trials=3, failures=3).demonstrated_reliability
        == 0
    )


def test_the_published_mtbf_interval():
    found = ask("verdicts/mtbf", confidence=0.8, total_time=920, failures=7).interval
    assert (found.lower, found.upper) == (
        pytest.approx(78.16, abs=5e-3),
        pytest.approx(236.2, abs=5e-2),
    )
    assert ask("verdicts/mtbf", confidence=0.8, total_time=920, failures=0).interval.upper is None


@pytest.mark.parametrize("failed", [0, 3, 20])
def test_the_interval_of_trials_is_clopper_and_pearsons(failed):
    found = ask("verdicts/attribute", reliability=0.5, confidence=0.9, trials=20, failures=failed)
    exact = stats.binomtest(20 - failed, 20).proportion_ci(0.9)
    assert (found.interval.lower, found.interval.upper) == pytest.approx(tuple(exact))


def test_a_boundary_that_rejected_bounds_nothing():
    boundary = [{"failures": 0, "accept_at": 1000}, {"failures": 1, "reject_by": 1000}]
    happened = {"total_time": 240, "failures": 1, "failure_times": [240]}
    assert (
        ask("verdicts/mtbf", confidence=0.9, boundary=boundary, **happened).demonstrated_mtbf == 0
    )
