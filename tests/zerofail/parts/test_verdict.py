"""A system's verdict, against its parts' own verdicts, algebra and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from harness.simulate import rows_of
from tests.support.asking import RANKS, ask, claim_of, detail, effects, failures, survivors
from zerofail import InputError

CLAIM = {"reliability": 0.9, "confidence": 0.9}
FIGURES = ("outcome", "achieved_confidence", "demonstrated_reliability")


def verdict(*parts, **fields):
    return ask("verdicts/system", parts=list(parts), **CLAIM | fields)


def tried(name, trials, failed=0, **fields):
    return {"name": name, "trials": trials, "failures": failed} | fields


def assert_same(found, own):
    assert [getattr(found, each) for each in FIGURES] == [
        own.outcome,
        *(
            getattr(own, each) and pytest.approx(getattr(own, each), rel=1e-8)
            for each in FIGURES[1:]
        ),
    ]


def test_five_parts_need_no_more_trials_than_one():
    found = verdict(*(tried(name, 22) for name in "abcde"))
    assert found.outcome == "demonstrated"
    assert found.demonstrated_reliability == pytest.approx(0.1 ** (1 / 22), rel=1e-12)
    short = verdict(tried("a", 22), tried("b", 21), tried("c", 500))
    assert short.outcome == "not_demonstrated"
    assert "The limiting part is 'b'" in short.statement


@pytest.mark.parametrize("reliability", [0.8, 0.95, None])
@pytest.mark.parametrize(("trials", "failed"), [(22, 0), (60, 2), (30, 9), (4, 4)])
def test_one_part_by_trials_is_its_own_verdict(trials, failed, reliability):
    sent = {"reliability": reliability, "confidence": 0.9}
    own = ask("verdicts/attribute", trials=trials, failures=failed, **sent)
    assert_same(verdict(tried("a", trials, failed), **sent), own)


@pytest.mark.parametrize("seed", range(12))
def test_one_part_by_lives_is_its_own_verdict(seed):
    rng = np.random.default_rng(seed)
    rows = rows_of(900 * rng.weibull(rng.choice([0.7, 2, 2]), 30), rng.choice([30, 200, 900]))
    sent = claim_of(1000, rng.choice([0.5, 0.8, 0.9, 0.99]).item())
    bench = {"shape": 2, "acceleration_factor": 3}
    own = ask("verdicts/weibull", data=rows, **sent, **bench)
    assert_same(
        verdict({"name": "a"} | bench, data=[row | {"group": "a"} for row in rows], **sent), own
    )


@pytest.mark.parametrize("named", [None, ["a"], ["a", "b"]])
def test_whole_systems_alone_are_a_count(named):
    own = ask("verdicts/attribute", trials=60, failures=2, **CLAIM)
    parts = [{"name": "a", "shape": 2}, {"name": "b"}, {"name": "c", "quantity": 2, "k": 1}]
    whole = {"trials": 60, "failures": 2, "failed_parts": named}
    assert_same(verdict(*parts, whole_systems=whole, design_life=9), own)
    assert_same(verdict(whole_systems=whole), own)
    rows = failures(4, 8.9, group="system", mode="a") + survivors(12, 58, group="system")
    assert_same(verdict(*parts, data=rows, design_life=9), own)


def test_duty_demands_and_copies_by_algebra():
    def bound(part, **fields):
        return verdict(part, **fields).demonstrated_reliability

    assert bound(tried("a", 600, demands=5, quantity=4)) == pytest.approx(0.1 ** (20 / 600))
    assert bound(tried("a", 8, quantity=2, k=1)) == pytest.approx(1 - (1 - 0.1 ** (1 / 8)) ** 2)
    pump = {"name": "a", "shape": 2, "duty": 0.25, "acceleration_factor": 2}
    lives = {"data": survivors(250, 10, group="a"), "design_life": 1000}
    assert bound(pump, **lives) == pytest.approx(0.1 ** (1 / 40))


def test_several_parts_with_failures_agree_with_simulation():
    rng, size = np.random.default_rng(0), 10**6
    rows = failures(500, 900, group="a") + survivors(1000, 60, group="a")

    def reliabilities(unseen):
        pair = rng.beta(20 - unseen[2], 2 + unseen[2], size)  # 19 successes, and 2 failures.
        return (
            np.exp(-rng.gamma(2 + unseen[0], 1 / 61.06, size))
            * rng.beta(200 - unseen[1], 1 + unseen[1], size) ** 2
            * (1 - (1 - pair) ** 2)
            * rng.beta(10**6 - 299, 300, size)
        )

    draws = [reliabilities(unseen) for unseen in np.eye(3, dtype=int)]
    found = verdict(
        {"name": "a", "shape": 2},
        tried("b", 200, 1, demands=2),
        tried("c", 21, 2, quantity=2, k=1),
        tried("d", 10**6, 300),
        data=rows,
        design_life=1000,
        reliability=0.88,
    )
    error = 4 * math.sqrt(0.1 * 0.9 / size)
    risk = max((each < 0.88).mean() for each in draws)
    assert found.achieved_confidence == pytest.approx(1 - risk, abs=error)
    below = max((each < found.demonstrated_reliability).mean() for each in draws)
    assert below == pytest.approx(0.1, abs=error)


def test_equal_exposures_add_their_failures_exactly():
    rows = [row for name in "abc" for row in failures(1, group=name) + survivors(1, 99, group=name)]
    found = verdict(*({"name": name, "shape": 1} for name in "abc"), data=rows, design_life=1)
    exact = math.exp(-stats.gamma.ppf(0.9, 4) / 100)
    assert found.demonstrated_reliability == pytest.approx(exact, rel=1e-5)


def test_whole_systems_must_also_prove_what_is_not_listed_unless_the_list_was_agreed():
    parts, whole = [tried("a", 12), tried("b", 40)], {"trials": 10}
    assert verdict(*parts, whole_systems=whole).outcome == "not_demonstrated"
    assert "set listed_parts_only" in verdict(*parts, whole_systems=whole).statement
    agreed = verdict(*parts, whole_systems=whole, listed_parts_only=True)
    assert (agreed.outcome, agreed.covers_unlisted) == ("demonstrated", False)
    surprise = {"trials": 11, "failures": 1}
    found = verdict(*parts, whole_systems=surprise, listed_parts_only=True)
    assert (found.outcome, found.covers_unlisted) == ("not_demonstrated", True)
    assert "unlisted_failure" in effects(found)


@pytest.mark.parametrize("seed", range(10))
def test_more_successes_and_weaker_claims_never_fare_worse(seed):
    rng = np.random.default_rng(seed)
    parts = [tried(name, int(rng.integers(20, 90)), int(rng.integers(3))) for name in "abc"]
    bound = verdict(*parts, reliability=None).demonstrated_reliability
    assert verdict(*parts, reliability=bound * 1.0001).outcome == "not_demonstrated"
    for index in range(3):
        more = [
            each | {"trials": each["trials"] + 9 * (place == index)}
            for place, each in enumerate(parts)
        ]
        for claim in (bound, bound - 0.1):
            assert RANKS[verdict(*more, reliability=claim).outcome] == RANKS["demonstrated"]


def test_a_part_with_no_evidence_or_a_stretched_shape_is_named():
    found = verdict(tried("a", 50), {"name": "seal"})
    assert (found.outcome, found.demonstrated_reliability) == ("not_demonstrated", 0)
    assert "'seal'" in detail(found, "part_untested")
    rows = survivors(50, 10**5, group="fan")
    far = verdict(tried("a", 50), {"name": "fan", "shape": 2}, data=rows, design_life=1000)
    assert far.outcome == "predicted"
    assert "'fan'" in detail(far, "shape_sensitive")


@pytest.mark.parametrize(("group", "named"), [("pmup", "'pmup'"), (None, "'pump'"), ("a", "'a'")])
def test_a_row_that_names_no_part_is_refused(group, named):
    rows = survivors(5, 5, group="pump") + survivors(5, 5, group=group)
    with pytest.raises(InputError, match=named) as raised:
        verdict(tried("a", 50), {"name": "pump", "shape": 2}, data=rows, design_life=5)
    assert raised.value.pointer == "/data/1/group"


@pytest.mark.parametrize("failed", [1, 5, 30])
def test_earlier_evidence_that_this_test_rejects_is_dropped_as_in_a_part_s_own_verdict(failed):
    prior = {"kind": "earlier_tests", "trials": 1000, "failures": 0}
    own = ask("verdicts/attribute", trials=30, failures=failed, prior=prior, **CLAIM)
    assert_same(verdict(tried("a", 30, failed, earlier_trials=1000)), own)
    whole = {"trials": 30, "failures": failed, "earlier_trials": 1000}
    assert_same(verdict(whole_systems=whole), own)
    rows = failures(*np.linspace(400, 950, failed), group="a") + survivors(1000, 25, group="a")
    prior = {"kind": "earlier_tests", "data": survivors(1000, 1000, group="a")}
    sent = {"data": rows, "prior": prior, "design_life": 1000}
    assert_same(
        verdict({"name": "a", "shape": 2}, **sent),
        ask("verdicts/weibull", shape=2, **sent, **CLAIM),
    )


def test_whole_systems_overrule_a_bench_that_they_contradict():
    whole = {"trials": 30, "failures": 5, "failed_parts": ["a"] * 5}
    found = verdict(tried("a", 1000), whole_systems=whole)
    assert found.outcome == "not_demonstrated"
    assert "in whole systems" in detail(found, "data_contradict_prior")


def test_a_cause_that_is_no_part_is_named():
    whole = {"trials": 90, "failures": 1, "failed_parts": ["pmup"]}
    assert "'pmup'" in detail(verdict(tried("pump", 9), whole_systems=whole), "unlisted_failure")
