"""What must hold of every claim, on seeded random evidence."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from harness.simulate import rows_of
from tests.support.asking import RANKS, ask, claim_of, failures, survivors, verdict_of
from zerofail import InputError, NoPlanError

RELIABILITIES = st.lists(st.floats(0.3, 0.999), min_size=2, max_size=2).map(sorted)
CONFIDENCES = st.lists(st.floats(0.05, 0.99), min_size=2, max_size=2).map(sorted)
SEEDS = st.integers(0, 10**6)


def random_rows(seed):
    """A test of fixed length, in which some lives may be weak, late to enter or rounded."""
    rng = np.random.default_rng(seed)
    size = rng.choice([4, 10, 30, 100])
    lives = 1000 * rng.weibull(rng.choice([0.7, 2, 5]), size)
    lives[rng.random(size) < rng.choice([0, 0.1])] /= 50
    lives = np.ceil(lives / 100) * 100 if rng.random() < 0.2 else lives
    rows, entry = rows_of(lives, rng.choice([400, 1000, 5000])), rng.choice([0, 0, 0, 200])
    return [row | {"entry_time": float(entry)} for row in rows if row["time"] > entry]


def checked(result):
    """The outcome's rank, once the outcome, the warnings and the statement agree."""
    found, codes = (
        {each.effect for each in result.warnings},
        [each.code for each in result.warnings],
    )
    assert len(set(codes)) == len(codes)
    assert "blocks" not in found or result.outcome == "not_demonstrated"
    assert result.outcome != "demonstrated" or found <= {"note"}
    assert result.outcome != "predicted" or "weakens" in found
    assert not any(
        each.detail in result.statement for each in result.warnings if each.effect == "note"
    )
    verdict = getattr(result, "verdict", result)
    if hasattr(verdict, "demonstrated"):
        assert verdict.demonstrated == (result.outcome == "demonstrated")
    return RANKS[result.outcome]


def assert_weaker_fares_no_worse(judged, reliabilities, confidences):
    (low, high), (unsure, sure) = reliabilities, confidences
    strongest = checked(judged(high, sure))
    assert checked(judged(low, sure)) >= strongest
    assert checked(judged(high, unsure)) >= strongest


@settings(max_examples=120)
@given(SEEDS, st.floats(20, 3000), RELIABILITIES, CONFIDENCES, st.sampled_from(range(4)))
def test_a_weaker_claim_on_a_life_test(seed, life, reliabilities, confidences, variant):
    assume(rows := random_rows(seed))
    path, fields = [
        ("weibull", {"shape": 2}),
        ("weibull", {"shape_range": [1, 3], "acceleration_factor": 3}),
        ("weibull", {"shape": 1, "prior": {"kind": "earlier_tests", "data": survivors(800, 60)}}),
        ("lognormal", {"sigma": 0.7}),
    ][variant]
    assert_weaker_fares_no_worse(
        lambda *claim: ask(f"verdicts/{path}", **claim_of(life, *claim), data=rows, **fields),
        reliabilities,
        confidences,
    )


@pytest.mark.slow
@settings(max_examples=40)
@given(SEEDS, st.floats(20, 1500), RELIABILITIES, CONFIDENCES)
def test_a_weaker_claim_on_a_fit(seed, life, reliabilities, confidences):
    sent = {"data": random_rows(seed), "predict": {"times": [1], "b_lives": []}}
    try:
        ask("fits/life", **sent)
    except InputError:
        assume(False)
    assert_weaker_fares_no_worse(
        lambda *claim: ask("fits/life", **sent, claim=claim_of(life, *claim)),
        reliabilities,
        confidences,
    )


@given(st.integers(1, 200), st.integers(0, 12), RELIABILITIES, CONFIDENCES, st.integers(1, 300))
def test_a_weaker_claim_on_a_count(trials, failed, reliabilities, confidences, earlier):
    prior = {"kind": "earlier_tests", "trials": earlier, "failures": 0}
    sent = {"trials": trials + failed, "failures": failed, "prior": prior}
    assert_weaker_fares_no_worse(
        lambda r, c: ask("verdicts/attribute", reliability=r, confidence=c, **sent),
        reliabilities,
        confidences,
    )
    sent = {
        "total_time": trials,
        "failures": failed,
        "prior": {"kind": "inverse_gamma", "a": 1, "b": earlier},
    }
    assert_weaker_fares_no_worse(
        lambda r, c: ask("verdicts/mtbf", mtbf=1 / (1 - r), confidence=c, **sent),
        reliabilities,
        confidences,
    )


def test_a_count_that_refutes_at_90_percent_does_so_at_95():
    prior = {"kind": "earlier_tests", "trials": 300, "failures": 4}
    sent = {"reliability": 0.96, "trials": 12, "failures": 2, "prior": prior}
    found = [ask("verdicts/attribute", **sent, confidence=each) for each in (0.9, 0.93)]
    assert [each.outcome for each in found] == ["not_demonstrated"] * 2


JOBS = {
    "life-model": {},
    "weibull-mixture": {},
    "exponential-populations": {},
    "system-reliability": {"system": {"name": "a"}},
}


@cache
def job_of(kind):
    rows = rows_of(1500 * np.random.default_rng(1).weibull(1.2, 40), 1000)
    return ask(f"jobs/{kind}", data=rows, **JOBS[kind])


@settings(max_examples=15)
@pytest.mark.parametrize("kind", JOBS)
@given(st.floats(20, 1000), RELIABILITIES, CONFIDENCES, st.integers(0, 2))
def test_a_weaker_claim_on_a_job(kind, life, reliabilities, confidences, failed):
    rows = failures(400, count=failed) + survivors(600, 20)
    assert_weaker_fares_no_worse(
        lambda *claim: ask("verdicts/from-job", job_of(kind), **claim_of(life, *claim), data=rows),
        reliabilities,
        confidences,
    )


@pytest.mark.parametrize("kind", JOBS)
def test_more_survivors_never_undo_a_proof_from_a_job(kind):
    found = [
        RANKS[
            ask(
                "verdicts/from-job", job_of(kind), **claim_of(200, 0.9), data=survivors(200, n)
            ).outcome
        ]
        for n in (1, 30, 300, 3000, 10**6)
    ]
    assert found == sorted(found)
    assert found[-1] == RANKS["demonstrated"]


CLAIMS = st.fixed_dictionaries(
    {"reliability": st.floats(0.6, 0.995), "confidence": st.floats(0.5, 0.99)}
)
EARLIER = {"kind": "earlier_tests", "data": failures(700) + survivors(900, 12), "weight": 0.5}
SPREADS = [
    ("weibull", {"shape": 0.8}),
    ("weibull", {"shape": 3, "prior": EARLIER}),
    ("weibull", {"shape_range": [1.2, 2.5], "prior": EARLIER}),
    ("lognormal", {"sigma": 0.6}),
    ("lognormal", {"sigma_range": [0.4, 1.1]}),
]


@settings(max_examples=150)
@given(
    CLAIMS,
    st.sampled_from(SPREADS),
    st.sampled_from(["sample_size", "test_time", "reliability", "confidence"]),
    st.integers(4, 80),
    st.floats(10, 4000),
    st.integers(0, 3),
    st.sampled_from([1, 6.3]),
)
def test_a_life_plan_run_as_written_gets_its_own_outcome(
    claim, spread, unknown, units, time, allowed, factor
):
    sent = claim | spread[1] | {"design_life": 1000, "sample_size": units, "test_time": time}
    sent |= {"allowed_failures": allowed, "acceleration_factor": factor, unknown: None}
    try:
        plan = ask(f"plans/{spread[0]}", **sent)
    except NoPlanError:
        assume(False)
    checked(plan)
    assume(plan.verdict_request and plan.outcome != "not_demonstrated")

    def run(failed):
        found = failures(plan.test_time, count=failed, last_inspected=0)
        return verdict_of(plan, data=found + survivors(plan.test_time, plan.sample_size - failed))

    assert [checked(run(0)), checked(run(allowed))] == [RANKS[plan.outcome]] * 2
    assert run(allowed + 1).outcome == "not_demonstrated"


@pytest.mark.parametrize("form", ["mean_life", "scale"])
@pytest.mark.parametrize("shape", [{"shape": 1.7}, {"shape_range": [1.2, 3]}])
def test_so_does_a_plan_for_a_mean_life_or_a_scale(form, shape):
    plan = ask("plans/weibull", **{form: 2000}, **shape, confidence=0.9, sample_size=8)
    assert (
        verdict_of(plan, data=survivors(plan.test_time, 8)).outcome
        == plan.outcome
        == "demonstrated"
    )


@given(CLAIMS, st.integers(0, 20), st.booleans(), st.sampled_from([1, 0.3, 40]))
def test_a_counted_plan_run_as_written_passes(claim, allowed, has_prior, factor):
    prior = {"kind": "earlier_tests", "trials": 1, "failures": 0} if has_prior else None
    plan = ask("plans/attribute", **claim, allowed_failures=allowed, prior=prior)
    assume(plan.verdict_request)
    verdict = verdict_of(plan, trials=plan.sample_size, failures=allowed)
    assert verdict.outcome == plan.outcome == "demonstrated"
    sent = {"mtbf": 900, "confidence": claim["confidence"], "acceleration_factor": factor}
    prior = {"kind": "inverse_gamma", "a": 2, "b": 300} if has_prior else None
    plan = ask("plans/mtbf", **sent, allowed_failures=allowed, prior=prior)
    verdict = verdict_of(plan, total_time=plan.total_time, failures=allowed)
    assert verdict.outcome == plan.outcome == "demonstrated"


def test_a_sequential_plan_hands_on_its_boundary():
    sent = {"confidence": 0.9, "sequential": True}
    plan = ask("plans/mtbf", **sent, mtbf=1000, producer={"mtbf": 3000, "risk": 0.1})
    first = plan.sequential.boundary[0].accept_at
    found = [verdict_of(plan, total_time=each * first, failures=0).outcome for each in (0.9, 1)]
    assert found == ["undecided", "demonstrated"]
    plan = ask(
        "plans/attribute", **sent, reliability=0.9, producer={"reliability": 0.98, "risk": 0.1}
    )
    assert verdict_of(plan, trials=plan.sequential.boundary[0].accept_at, failures=0).demonstrated


def test_a_plan_whose_pass_would_be_refused_says_so():
    prior = {"kind": "earlier_tests", "trials": 2000, "failures": 0}
    plan = ask("plans/attribute", confidence=0.9, sample_size=5, allowed_failures=1, prior=prior)
    assert (plan.outcome, plan.warnings[0].code) == ("not_demonstrated", "plan_too_lenient")
    assert verdict_of(plan, trials=5, failures=1).outcome == "not_demonstrated"


@pytest.mark.parametrize("kind", JOBS)
def test_a_plan_from_a_job_run_as_written_gets_its_own_outcome(kind):
    job, plans = job_of(kind), []
    for reliability in (0.88, 0.9, 0.92):
        for given_ in (
            {"test_time": 150},
            {"sample_size": 40},
            {"sample_size": 40, "acceleration_factor": 3},
        ):
            with suppress(NoPlanError):
                plans.append(ask("plans/from-job", job, **claim_of(150, reliability), **given_))
    plans = [each for each in plans if each.verdict_request]
    assert len(plans) >= 3
    for plan in plans:
        verdict = verdict_of(plan, job, data=survivors(plan.test_time, plan.sample_size))
        assert checked(verdict) == checked(plan) == RANKS["demonstrated"]
