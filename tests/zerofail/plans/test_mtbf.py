import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from zerofail import MtbfPlanRequest, NoPlanError, plan_mtbf


def plan(request=None, **fields):
    return plan_mtbf(MtbfPlanRequest(**(request or {}) | fields))


def test_reliawiki_chi_squared_plan():
    result = plan(mtbf=500 / -math.log(0.85), confidence=0.9, allowed_failures=2)
    assert result.total_time == pytest.approx(16_374, abs=0.5)


def test_earlier_tests_acceleration_and_assurance():
    rows = [{"time": 900, "failed": True}, {"time": 1000, "failed": False, "count": 2}]
    result = plan(
        mtbf=2000,
        confidence=0.9,
        allowed_failures=100,
        acceleration_factor=4,
        prior={"kind": "earlier_tests", "data": rows},
        true_mtbfs=[2500],
    )
    use_time = 2000 * stats.chi2.ppf(0.9, 2 * 102) / 2 - 2900
    assert result.total_time == pytest.approx(use_time / 4)
    assert result.assurance == pytest.approx(stats.nbinom.cdf(100, 2, 2900 / (2900 + use_time)))
    assert result.operating_characteristic[0].pass_probability == pytest.approx(
        stats.poisson.cdf(100, use_time / 2500)
    )


@given(st.floats(1.3, 5), st.floats(0.02, 0.4))
def test_the_producer_gets_the_fewest_failures_that_are_fair(ratio, risk):
    result = plan(mtbf=1, confidence=0.9, producer={"mtbf": ratio, "risk": risk})
    risks = (
        stats.poisson.sf(count, stats.gamma.ppf(0.9, count + 1) / ratio) for count in range(999)
    )
    assert result.allowed_failures == next(
        count for count, each in enumerate(risks) if each <= risk
    )


def test_a_producer_barely_better_than_the_claim_is_refused():
    with pytest.raises(NoPlanError, match="further above the claim"):
        plan(mtbf=1, confidence=0.9, producer={"mtbf": 1.0001, "risk": 0.1})


@given(
    st.floats(0.5, 0.9999),
    st.integers(0, 100),
    st.floats(0.1, 9),
    st.floats(0, 3),
    st.sampled_from([1e-9, 1e12]),
)
def test_solutions_feed_back_in_any_unit(confidence, failures, a, b, unit):
    def request(unit):
        prior = {"kind": "inverse_gamma", "a": a, "b": b * unit}
        return {
            "mtbf": unit,
            "confidence": confidence,
            "allowed_failures": failures,
            "prior": prior,
        }

    time = plan(request(1)).total_time * unit
    assume(time > 0)
    assert plan(request(unit)).total_time == pytest.approx(time, rel=1e-9)
    assert plan(request(unit), total_time=time, mtbf=None).mtbf == pytest.approx(unit, rel=1e-9)
    assert plan(request(unit), total_time=time, confidence=None).confidence == pytest.approx(
        confidence
    )
