import mpmath
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from zerofail import AttributePlanRequest, plan_attribute


def plan(request=None, **fields):
    return plan_attribute(AttributePlanRequest(**(request or {}) | fields))


def test_reliawiki_classical_plan():
    result = plan(reliability=0.8, confidence=0.9)
    assert (result.sample_size, result.achieved_confidence) == (11, pytest.approx(1 - 0.8**11))


def test_reliawiki_expert_prior():
    expert = {"kind": "expert", "low": 0.8, "likely": 0.85, "high": 0.97}
    prior = plan(reliability=0.9, confidence=0.8, prior=expert).prior
    assert (prior.pseudo_successes, prior.pseudo_failures) == pytest.approx(
        (127.0794, 20.4015), abs=1e-4
    )


def test_reliawiki_subsystem_prior():
    tests = [{"trials": n, "failures": f} for n, f in [(20, 0), (30, 1), (100, 4)]]
    result = plan(
        reliability=0.9,
        confidence=0.8,
        allowed_failures=1,
        prior={"kind": "subsystems", "tests": tests},
    )
    prior = result.prior
    assert (prior.pseudo_successes, prior.pseudo_failures) == pytest.approx(
        (30.1234, 5.4485), abs=1e-4
    )
    assert result.sample_size == 49
    assert result.assurance == pytest.approx(
        stats.betabinom.cdf(1, 49, prior.pseudo_failures, prior.pseudo_successes)
    )


def test_surpyval_producer_plan():
    producer = {"reliability": 0.95, "risk": 0.2}
    result = plan(reliability=0.9, confidence=0.9, producer=producer, true_reliabilities=[0.9])
    assert (result.sample_size, result.allowed_failures) == (128, 8)
    assert result.producer_risk == pytest.approx(stats.binom.sf(8, 128, 0.05))
    assert result.operating_characteristic[0].pass_probability == pytest.approx(
        1 - result.achieved_confidence
    )


def test_a_plan_that_meets_its_target_exactly_is_accepted():
    assert plan(reliability=0.9, confidence=0.271).sample_size == 3


def test_a_heavy_prior_is_named_in_the_statement():
    prior = {"kind": "earlier_tests", "trials": 80, "failures": 0, "weight": 0.5}
    result = plan(reliability=0.95, confidence=0.9, prior=prior)
    assert (result.sample_size, result.classical.sample_size) == (5, 45)
    assert "prior supplies 89%" in result.statement
    assert [warning.code for warning in result.warnings] == ["prior_dominates"]
    assert plan(reliability=0.9, confidence=0.9, prior=prior).sample_size == 0


def test_nine_nines_with_100_allowed_failures():
    trials = plan(reliability=0.999999999, confidence=0.9, allowed_failures=100).sample_size
    with mpmath.workdps(40):
        failing = 1 - mpmath.mpf(0.999999999)

        def risk(n):
            return sum(
                mpmath.binomial(n, k) * failing**k * (1 - failing) ** (n - k) for k in range(101)
            )

        assert risk(trials) <= 0.1 < risk(trials - 1)


REQUESTS = st.fixed_dictionaries(
    {
        "reliability": st.floats(0.5, 0.9999),
        "confidence": st.floats(0.5, 0.9999),
        "prior": st.none()
        | st.fixed_dictionaries(
            {
                "kind": st.just("beta"),
                "pseudo_failures": st.floats(0.1, 20),
                "pseudo_successes": st.floats(0, 50),
            }
        ),
    }
)


@given(REQUESTS, st.integers(0, 30))
def test_solutions_feed_back_and_one_trial_fewer_fails(request, failures):
    request = request | {"allowed_failures": failures}
    result = plan(request)
    assume(result.sample_size > failures + 1)
    exact = request | {"sample_size": result.sample_size, "confidence": result.achieved_confidence}
    assert plan(exact, reliability=None).reliability == pytest.approx(request["reliability"])
    assert plan(exact, sample_size=None).sample_size == result.sample_size
    fewer = plan(exact, sample_size=result.sample_size - 1, confidence=None)
    assert fewer.confidence < request["confidence"] <= result.achieved_confidence


@given(REQUESTS, st.floats(1.5, 5), st.floats(0.02, 0.4))
def test_the_producer_gets_the_fewest_failures_that_are_fair(request, ratio, risk):
    failing = (1 - request["reliability"]) / ratio
    result = plan(request, producer={"reliability": 1 - failing, "risk": risk})
    for failures in range(result.allowed_failures + 1):
        trials = plan(request, allowed_failures=failures).sample_size
        assert (stats.binom.sf(failures, trials, failing) <= risk) == (
            failures == result.allowed_failures
        )


def test_a_producer_no_better_than_the_claim_is_refused():
    with pytest.raises(ValidationError, match=r"Raise producer\.reliability"):
        plan(reliability=0.9, confidence=0.9, producer={"reliability": 0.9, "risk": 0.1})


def test_a_tiny_producer_s_risk_keeps_its_digits():
    result = plan(reliability=0.9, confidence=0.9, producer={"reliability": 0.999, "risk": 1e-30})
    assert 0 < stats.binom.sf(result.allowed_failures, result.sample_size, 0.001) <= 1e-30
