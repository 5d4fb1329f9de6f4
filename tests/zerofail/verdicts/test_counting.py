import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

import zerofail


def mtbf(total_time, failures, **fields):
    request = {"mtbf": 1000, "confidence": 0.9, "total_time": total_time, "failures": failures}
    return zerofail.judge_mtbf(zerofail.MtbfVerdictRequest(**request | fields))


def trials(count, failures, **fields):
    request = {"reliability": 0.9, "confidence": 0.9, "trials": count, "failures": failures}
    return zerofail.judge_attribute(zerofail.AttributeVerdictRequest(**request | fields))


def codes(verdict):
    return [warning.code for warning in verdict.warnings]


@pytest.mark.parametrize(("ended", "freedom"), [("time", 8), ("failure", 6)])
def test_the_mtbf_is_the_chi_squared_bound(ended, freedom):
    verdict = mtbf(2000, 3, ended=ended, acceleration_factor=3)
    assert verdict.demonstrated_mtbf == pytest.approx(12_000 / stats.chi2.ppf(0.9, freedom))
    assert verdict.achieved_confidence == pytest.approx(stats.chi2.cdf(12, freedom))
    assert verdict.mtbf_estimate == 2000


def test_the_reliability_is_clopper_and_pearson_s_bound():
    exact = stats.binomtest(47, 50, alternative="greater").proportion_ci(0.9).low
    assert trials(50, 3).demonstrated_reliability == pytest.approx(exact)


@pytest.mark.parametrize(
    ("failures", "risk"), [(1, 0.14709), (2, 0.17787), (3, 0.20068), (4, 0.21875)]
)
def test_the_risk_of_an_extension(failures, risk):
    verdict = mtbf(2303, failures)
    assert verdict.consumer_risk_with_extension == pytest.approx(risk, abs=5e-6)
    assert f"{math.ceil(1000 * risk) / 10:g}% of the time" in verdict.statement
    assert mtbf(2303 + verdict.further_time, failures).demonstrated
    assert not mtbf(2302.9 + verdict.further_time, failures).demonstrated


def test_the_risk_of_extending_trials_by_enumeration():
    verdict = trials(22, 1)
    assert verdict.further_trials == 38 - 22
    assert verdict.consumer_risk_with_extension == pytest.approx(0.9**22 + 22 * 0.1 * 0.9**37)


@given(
    st.integers(0, 30), st.floats(0.6, 0.999), st.sampled_from([0, 300, 1500]), st.floats(0.1, 50)
)
def test_an_mtbf_plan_s_worst_pass_is_demonstrated_and_one_more_failure_is_not(
    allowed, confidence, earlier, factor
):
    prior = {"kind": "inverse_gamma", "a": 2, "b": earlier} if earlier else None
    shared = {"confidence": confidence, "prior": prior, "acceleration_factor": factor}
    time = zerofail.plan_mtbf(
        zerofail.MtbfPlanRequest(mtbf=1000, allowed_failures=allowed, **shared)
    ).total_time
    for plan in (None, {"total_time": time, "allowed_failures": allowed}):
        assert mtbf(time, allowed, plan=plan, **shared).demonstrated
        assert not mtbf(time, allowed + 1, plan=plan, **shared).demonstrated


@given(st.integers(0, 30), st.floats(0.6, 0.999), st.floats(0.8, 0.9999), st.booleans())
def test_an_attribute_plan_s_worst_pass_is_demonstrated_and_one_more_failure_is_not(
    allowed, confidence, reliability, has_prior
):
    prior = {"kind": "earlier_tests", "trials": 3, "failures": 0} if has_prior else None
    shared = {"confidence": confidence, "prior": prior, "reliability": reliability}
    size = zerofail.plan_attribute(
        zerofail.AttributePlanRequest(allowed_failures=allowed, **shared)
    ).sample_size
    for plan in (None, {"sample_size": size, "allowed_failures": allowed}):
        assert trials(size, allowed, plan=plan, **shared).demonstrated
        assert not trials(size, allowed + 1, plan=plan, **shared).demonstrated


def test_a_strong_prior_cannot_carry_a_failed_test():
    for verdict in (
        mtbf(500, 3, prior={"kind": "inverse_gamma", "a": 1, "b": 1e5}),
        trials(5, 3, prior={"kind": "earlier_tests", "trials": 500, "failures": 0}),
    ):
        assert codes(verdict) == ["data_contradict_claim", "data_contradict_prior"]
        assert (verdict.demonstrated, verdict.prior) == (False, None)


def test_failures_that_crowd_the_end_withhold_an_mtbf():
    assert mtbf(20_000, 5, failure_times=np.linspace(2000, 19_000, 5).tolist()).demonstrated
    verdict = mtbf(20_000, 5, failure_times=np.linspace(18_000, 19_900, 5).tolist())
    assert (verdict.demonstrated, codes(verdict)) == (False, ["data_contradict_shape"])


def test_an_agreed_plan_is_held_to():
    assert codes(trials(500, 1, plan={"sample_size": 500})) == ["plan_failed"]
    assert trials(500, 1, plan={"sample_size": 22}, failure_trials=[400]).demonstrated
    assert codes(trials(10, 0, plan={"sample_size": 10})) == ["plan_too_weak"]
    assert codes(mtbf(100, 0, plan={"total_time": 2303})) == ["plan_incomplete"]


@pytest.mark.parametrize(
    ("judge", "arguments", "fields", "message"),
    [
        (trials, (3, 4), {}, "only 3 trials"),
        (trials, (9, 2), {"failure_trials": [4, 4]}, "only once"),
        (mtbf, (9, 2), {"failure_times": [4]}, "one entry for each"),
        (mtbf, (9, 0), {"ended": "failure"}, "Set ended to time"),
    ],
)
def test_bad_input_says_what_to_change(judge, arguments, fields, message):
    with pytest.raises(ValidationError, match=message):
        judge(*arguments, **fields)
