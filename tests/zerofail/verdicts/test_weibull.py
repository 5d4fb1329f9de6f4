import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from harness.published import KWON, KWON_PRIOR
from zerofail import WeibullPlanRequest, WeibullVerdictRequest, judge_weibull, plan_weibull


def rows(failures, survivors, time):
    failed = [{"time": each, "failed": True} for each in failures]
    return [*failed, {"time": time, "failed": False, "count": survivors}]


def judge(data, **fields):
    return judge_weibull(WeibullVerdictRequest(**KWON | fields, data=data))


def codes(verdict):
    return {warning.code for warning in verdict.warnings}


def test_exact_times_give_the_chi_squared_bound():
    verdict = judge(rows([100, 260], 20, 400), acceleration_factor=3)
    exposure = (300**1.5 + 780**1.5 + 20 * 1200**1.5) / 1000**1.5
    assert verdict.achieved_confidence == pytest.approx(
        stats.chi2.cdf(-2 * exposure * math.log(0.95), 6)
    )
    assert verdict.demonstrated_reliability == pytest.approx(
        math.exp(-stats.chi2.ppf(0.9, 6) / 2 / exposure)
    )
    assert (verdict.outcome, verdict.demonstrated) == ("not_demonstrated", False)


@pytest.mark.parametrize("shapes", [{}, {"shape": None, "shape_range": [0.8, 3]}])
def test_the_further_time_just_closes_the_gap(shapes):
    further = judge(rows([610], 29, 933), prior=KWON_PRIOR, **shapes).further_test_time
    after = judge(rows([610], 29, 933 + further), prior=KWON_PRIOR, **shapes)
    assert (after.demonstrated, after.further_test_time) == (True, None)
    assert after.achieved_confidence == pytest.approx(0.9)


def test_an_early_failure_in_a_passed_plan():
    time = plan_weibull(WeibullPlanRequest(**KWON, sample_size=10, allowed_failures=1)).test_time
    plan = {"test_time": time, "allowed_failures": 1}
    verdict = judge(rows([time / 10], 9, time), plan=plan)
    assert verdict.demonstrated
    assert verdict.achieved_confidence == pytest.approx(0.9)
    exposure = (9 + 0.1**1.5) * (time / 1000) ** 1.5 * -math.log(0.95)
    assert verdict.exact_time_confidence == pytest.approx(stats.gamma(2).cdf(exposure))
    at_once = judge(rows([1e-6], 9, time), plan=plan)
    assert (at_once.demonstrated, at_once.warnings[0].code) == (False, "data_contradict_shape")


@given(
    st.integers(5, 60),
    st.integers(0, 4),
    st.floats(0.001, 1),
    st.sampled_from([1, 2.5]),
    st.floats(0.3, 6),
    st.data(),
)
def test_a_plan_that_passed_is_judged_short_only_where_the_data_object(
    units, allowed, when, a, shape, data
):
    shared = {
        "shape": shape,
        "prior": {"kind": "inverse_gamma", "a": a, "b": 1000**shape},
        "acceleration_factor": 7,
    }
    request = WeibullPlanRequest(**KWON | shared, sample_size=units, allowed_failures=allowed)
    time = plan_weibull(request).test_time
    failures = data.draw(st.integers(0, allowed))
    outcome = rows([when * time] * failures, units - failures, time)
    verdict = judge(outcome, **shared, plan={"test_time": time, "allowed_failures": allowed})
    assert verdict.demonstrated or verdict.warnings[0].code.startswith("data_contradict")
    assert verdict.demonstrated or failures


def test_passing_a_plan_that_is_too_small_proves_nothing():
    verdict = judge(rows([], 3, 1000), plan={"test_time": 1000})
    assert not verdict.demonstrated
    assert "plan_too_weak" in codes(verdict)


def test_breaking_the_rule_fails_however_strong_the_data():
    verdict = judge(rows([500], 999, 1000), plan={"test_time": 1000})
    assert (verdict.demonstrated, verdict.further_test_time) == (False, None)
    assert {"plan_failed", "exact_times_suffice"} <= codes(verdict)


def test_an_unfinished_plan_is_told_what_remains():
    verdict = judge(rows([], 30, 1000), plan={"test_time": 1308.3})
    assert (verdict.outcome, codes(verdict)) == ("undecided", {"plan_incomplete"})
    assert verdict.further_test_time == pytest.approx(308.3)


def test_a_failure_after_the_plan_s_time_does_not_count_against_it():
    verdict = judge(rows([1400], 29, 1500), plan={"test_time": 1308.3})
    assert (verdict.demonstrated, verdict.failures) == (True, 0)


@pytest.mark.parametrize("plan", [None, {"test_time": 1000, "allowed_failures": 1}])
def test_with_no_survivor_nothing_can_run_further(plan):
    verdict = judge(rows([10, 20], 0, 1000), plan=plan)
    assert verdict.further_test_time is None
    assert "no_survivors" in codes(verdict)


def test_a_plan_that_was_stopped_early_gives_no_cover_for_its_failures():
    data = rows([100] * 3, 30, 1000)
    verdict = judge(data, reliability=0.9, plan={"test_time": 10_000, "allowed_failures": 3})
    assert (verdict.outcome, codes(verdict)) == ("undecided", {"plan_incomplete"})
    assert verdict.achieved_confidence == judge(data, reliability=0.9).achieved_confidence


def test_late_failures_count_against_a_short_test_and_early_ones_do_not():
    late, early = (
        judge(rows(times, 4000, 200), shape=1) for times in ([185, 190, 195, 199], [1, 2, 3, 4])
    )
    assert (late.demonstrated, late.warnings[0].code) == (False, "data_contradict_shape")
    assert (late.achieved_confidence, late.demonstrated_reliability) == (0, 0)
    assert early.demonstrated


def test_a_range_is_rejected_only_if_all_of_it_is():
    data = rows([150, 300], 40, 4000)
    assert "data_contradict_shape" in codes(judge(data, shape=None, shape_range=[2, 4]))
    assert "data_contradict_shape" not in codes(judge(data, shape=None, shape_range=[0.9, 4]))


def test_a_claim_that_the_counts_prove_survives_a_wrong_shape():
    verdict = judge(rows([1, 2, 3], 997, 3000), shape=3)
    assert verdict.demonstrated
    assert verdict.warnings[0].effect == "note"
    assert verdict.demonstrated_reliability == pytest.approx(stats.beta(997, 4).ppf(0.1))


def test_units_withdrawn_at_once_do_not_dilute_the_failures():
    data = rows([500, 700, 900], 7, 3000) + rows([], 1000, 1)
    assert "(p = 0.012)" in judge(data, shape=3).warnings[0].detail


def test_a_test_that_ends_at_its_failure_is_not_too_late():
    assert judge(rows([300], 2000, 300)).demonstrated


def test_a_plan_on_earlier_tests_far_short_of_the_life_is_only_a_prediction():
    prior = {"kind": "earlier_tests", "data": rows([], 5000, 100)}
    plan = plan_weibull(WeibullPlanRequest(**KWON, prior=prior, test_time=500))
    assert (plan.sample_size, plan.warnings[0].code) == (0, "extrapolation")
    assert plan.outcome == "predicted"


def test_earlier_tests_that_contradict_the_shape_earn_no_credit_by_it():
    prior = {"kind": "earlier_tests", "data": rows([20, 40, 60], 7, 5000)}
    verdict = judge(rows([], 2, 1000), shape=3, prior=prior)
    assert not verdict.demonstrated
    assert verdict.prior.b == pytest.approx(7 * 1020**3, rel=1e-3)  # And not 7 x 5000^3.
    assert "data_contradict_prior" in codes(verdict)
    plan = plan_weibull(WeibullPlanRequest(**KWON | {"shape": 3}, prior=prior, test_time=500))
    alone = plan_weibull(WeibullPlanRequest(**KWON | {"shape": 3}, test_time=500))
    assert plan.sample_size >= alone.sample_size
    longer = plan_weibull(WeibullPlanRequest(**KWON | {"shape": 3}, prior=prior, test_time=3000))
    assert longer.outcome == "not_demonstrated"
    assert "data_contradict_shape" in codes(longer)


def test_failures_found_at_inspections_match_quadrature():
    windows = [(0, 700, 1), (700, 1400, 2), (1400, 2000, 1)]
    data = [{"last_inspected": a, "time": b, "failed": True, "count": n} for a, b, n in windows]
    verdict = judge(data + rows([1800], 50, 2000), prior=KWON_PRIOR)

    def density(rate):
        def lasting(time):
            return math.exp(-rate * (time / 1000) ** 1.5)

        inside = math.prod((lasting(a) - lasting(b)) ** n for a, b, n in windows)
        return inside * rate * lasting(1800) * lasting(2000) ** 50 * lasting(800) ** 25

    below, whole = (integrate.quad(density, 0, top, epsabs=0)[0] for top in (-math.log(0.95), 1))
    assert verdict.achieved_confidence == pytest.approx(below / whole)


def test_a_window_that_spans_the_plan_s_end_counts_against_it():
    late = [{"last_inspected": 1000, "time": 1400, "failed": True}]
    assert "plan_failed" in codes(judge(late + rows([], 29, 1400), plan={"test_time": 1308.3}))


def test_an_offer_to_run_on_states_its_risk():
    verdict = judge(rows([900], 29, 1309))
    assert verdict.consumer_risk_with_extension == pytest.approx(0.14709, abs=5e-6)
    assert "14.8% of the time" in verdict.statement


@given(st.integers(8, 60), st.integers(0, 4), st.floats(0.3, 6))
def test_a_plan_s_worst_pass_is_demonstrated_and_one_more_failure_is_not(units, allowed, shape):
    request = WeibullPlanRequest(
        **KWON | {"shape": shape}, sample_size=units, allowed_failures=allowed
    )
    time = plan_weibull(request).test_time

    def judged(count):
        found = {"last_inspected": 0, "time": time, "failed": True, "count": count}
        return judge([found, *rows([], units - count, time)], shape=shape).demonstrated

    assert (judged(allowed), judged(allowed + 1)) == (True, False)
