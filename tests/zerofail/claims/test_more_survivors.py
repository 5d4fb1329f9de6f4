"""Under a stated shape or rate, further failure-free running never harms a claim."""

import numpy as np
import pytest

from harness.simulate import rows_of
from tests.support.asking import RANKS, ask, claim_of, effects, failures, survivors

LIFE = 1000
ROUTES = {
    "shape": ("weibull", {"shape": 2}),
    "range": ("weibull", {"shape_range": [1.5, 2.5]}),
    "earlier tests": (
        "weibull",
        {"shape": 2, "prior": {"kind": "earlier_tests", "data": failures(700) + survivors(900, 9)}},
    ),
    "sigma": ("lognormal", {"sigma": 0.6}),
    "rate": ("mtbf", {}),
}


def further_evidence(rng, rows):
    """Other units, of any age; and the same survivors, older."""
    for _ in range(3):
        age = LIFE * np.exp(rng.uniform(-4, 3))
        yield rows + survivors(age, int(10 ** rng.uniform(0, 4)))
    stretch = np.exp(rng.uniform(0, 3))
    yield [row if row["failed"] else row | {"time": row["time"] * stretch} for row in rows]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("route", ROUTES)
def test_more_survivors_never_harm_a_claim(route, seed):
    rng, (path, fields) = np.random.default_rng(seed), ROUTES[route]
    shape = 1 if path == "mtbf" else 2
    lives = 4 * LIFE * rng.weibull(shape, rng.choice([10, 40, 150]))
    rows = rows_of(lives, LIFE * rng.choice([0.6, 1, 2, 6]))

    def verdict(data, **claim):
        life = {} if path == "mtbf" else {"design_life": LIFE}
        return ask(f"verdicts/{path}", data=data, confidence=0.9, **life, **fields, **claim)

    name = "mtbf" if path == "mtbf" else "reliability"
    bound = getattr(verdict(rows), f"demonstrated_{name}")
    claim = {name: bound * 0.999 or 0.5}
    before = RANKS[verdict(rows, **claim).outcome]
    for more in further_evidence(rng, rows):
        assert RANKS[verdict(more, **claim).outcome] >= before, more


@pytest.mark.parametrize(
    ("rows", "more", "life"),
    [
        (failures(500, 650, 800) + survivors(900, 100), survivors(20_000, 100), 1000),
        (failures(500, 650, 800) + survivors(900, 100), survivors(300, 100_000), 2000),
    ],
)
def test_survivors_that_reject_the_shape_leave_the_proof_standing(rows, more, life):
    sent = claim_of(life, 0.6, shape=2)
    few, many = (ask("verdicts/weibull", data=each, **sent) for each in (rows, rows + more))
    assert (few.outcome, many.outcome) == ("demonstrated", "demonstrated")
    assert "data_contradict_shape" not in effects(few)
    assert effects(many)["data_contradict_shape"] == "note"
    assert "Taken whole, the test rejects" in many.statement or "by counting" in many.statement
    assert many.demonstrated_reliability >= few.demonstrated_reliability


def test_a_claim_that_needs_the_rejected_shape_is_still_blocked():
    rows = failures(1010, 1020, 1040, 1050, 1080) + survivors(4000, 20)
    found = ask("verdicts/weibull", data=rows, **claim_of(1000, 0.99, shape=3))
    assert (found.outcome, effects(found)["data_contradict_shape"]) == (
        "not_demonstrated",
        "blocks",
    )


def test_running_on_after_the_last_failure_does_not_undo_a_proof():
    sent = {"mtbf": 100, "confidence": 0.9, "failures": 3, "failure_times": [860, 890, 1000]}
    ended, longer = (ask("verdicts/mtbf", total_time=each, **sent) for each in (1000, 1001))
    assert (ended.outcome, longer.outcome) == ("demonstrated", "demonstrated")
    assert effects(longer) == {"data_contradict_shape": "note"}


def test_older_survivors_among_the_earlier_tests_never_lengthen_a_plan_or_undo_a_proof():
    sent, units, outcomes = claim_of(1000, 0.95, shape=2), [], []
    for age in (4000, 6000, 7000, 16_000):
        prior = {"kind": "earlier_tests", "data": failures(376, 3512) + survivors(age, 5)}
        units.append(ask("plans/weibull", **sent, prior=prior, test_time=1000).sample_size)
        found = ask("verdicts/weibull", **sent, prior=prior, data=survivors(1000, 5))
        outcomes.append(RANKS[found.outcome])
    assert units == sorted(units, reverse=True)
    assert outcomes == sorted(outcomes)
    assert (found.outcome, effects(found)["data_contradict_prior"]) == ("demonstrated", "note")
