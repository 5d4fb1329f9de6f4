"""True claims that were once withheld, each beside a twin of the same kind."""

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, claim_of, effects, failures, survivors, verdict_of
from tests.support.faults import steps_of


def says(fit):
    return {each.distribution: each.demonstrated for each in fit.verdict.by_distribution}


def test_the_exponential_has_no_veto_beside_the_weibull():
    (sent,) = steps_of("exponential-veto")
    twin = {
        "data": failures(390, 520, 640, 730, 790) + survivors(800, 20),
        "claim": claim_of(200, 0.93),
    }
    for fit in (ask("fits/life", **each) for each in (sent, twin)):
        assert "exponential" in [each.distribution for each in fit.fits if each.is_plausible]
        assert set(says(fit)) == {"weibull", "lognormal", "loglogistic"}
    assert fit.outcome == "demonstrated"
    assert ask("fits/life", **twin, distributions=["exponential"]).outcome == "not_demonstrated"


def test_a_distribution_that_objects_is_named_and_naming_one_settles_it():
    (sent,) = steps_of("every-distribution")
    lives = 1000 * stats.lognorm(0.5).ppf((np.arange(20) + 0.5) / 20)
    twin = {"data": failures(*lives), "claim": claim_of(350, 0.92)}
    for each in (sent | {"claim": sent["claim"] | {"reliability": 0.99}}, twin):
        fit = ask("fits/life", **each)
        assert (fit.outcome, says(fit)["lognormal"], says(fit)["weibull"]) == (
            "not_demonstrated",
            True,
            False,
        )
        assert "Weibull, which the data cannot rule out" in fit.statement
        assert ask("fits/life", **each, distributions=["lognormal"]).outcome == "demonstrated"


def test_a_count_proves_a_claim_however_few_failed_and_however_badly_a_model_fits():
    for sent in steps_of("five-failures"):
        assert ask("fits/life", **sent).outcome == "demonstrated"
    rows = failures(0.01, 0.02, 0.05, *range(1500, 1600, 2)) + survivors(1600, 147)
    fit = ask("fits/life", data=rows, claim=claim_of(1000, 0.95))
    assert (fit.outcome, effects(fit)["poor_fit"]) == ("demonstrated", "note")
    assert ask("fits/life", data=rows, claim=claim_of(1000, 0.975)).outcome == "not_demonstrated"
    assert fit.verdict.demonstrated_reliability == pytest.approx(stats.beta(197, 4).ppf(0.1))


def test_a_fit_with_a_shape_is_the_weibull_verdict():
    fit_sent, sent = steps_of("known-shape-two-routes")
    fit, verdict = ask("fits/life", **fit_sent), ask("verdicts/weibull", **sent)
    assert fit.outcome == verdict.outcome == "not_demonstrated"
    assert fit.verdict.demonstrated_reliability == pytest.approx(0.9636, abs=5e-5)
    assert verdict.demonstrated_reliability == fit.verdict.demonstrated_reliability
    rows, claim = failures(300, 800) + survivors(900, 70), claim_of(500, 0.95)
    fit = ask("fits/life", data=rows, claim=claim, distributions=["exponential"]).verdict
    assert fit.achieved_confidence == pytest.approx(
        stats.chi2.cdf(-2 * 64_100 / 500 * np.log(0.95), 6)
    )


def test_a_pass_is_not_overturned_by_what_came_later():
    ran_on, stopped = (ask("verdicts/mtbf", **each) for each in steps_of("ran-on"))
    assert ran_on.outcome == stopped.outcome == "demonstrated"
    assert ran_on.achieved_confidence == stopped.achieved_confidence
    assert effects(ran_on) == {"failures_after_plan": "note"}
    plan = ask("plans/attribute", reliability=0.9, confidence=0.9)
    later = verdict_of(plan, trials=40, failures=8, failure_trials=list(range(30, 38)))
    assert (later.outcome, effects(later)) == ("demonstrated", {"failures_after_plan": "note"})


def test_unless_units_then_failed_in_numbers_before_the_design_life():
    plan = ask("plans/weibull", **claim_of(1000, 0.9, shape=1, test_time=500))
    rest = survivors(700, plan.sample_size - 1)
    assert verdict_of(plan, data=failures(600) + rest).outcome == "demonstrated"
    all_failed = verdict_of(plan, data=failures(600, count=plan.sample_size))
    assert (all_failed.outcome, effects(all_failed)["data_contradict_claim"]) == (
        "not_demonstrated",
        "blocks",
    )


def test_others_may_make_up_the_exposure_of_a_unit_that_was_withdrawn():
    plan = ask("plans/weibull", **claim_of(1000, 0.95, shape=2, sample_size=20))
    withdrawn, time = survivors(plan.test_time / 2, 4), plan.test_time
    enough = time * (19 / 16) ** 0.5
    waiting = verdict_of(plan, data=withdrawn + survivors(0.999 * enough, 16))
    assert waiting.outcome == "undecided"
    assert verdict_of(plan, data=withdrawn + survivors(enough, 16)).outcome == "demonstrated"
    for age, outcome in ((0.99 * enough, "not_demonstrated"), (1.01 * enough, "demonstrated")):
        rows = withdrawn + survivors(2 * enough, 15) + failures(age)
        assert verdict_of(plan, data=rows).outcome == outcome


def test_an_ordinary_count_contradicts_nothing_at_a_low_confidence():
    _, sent = steps_of("plan-passed-60")
    assert ask("verdicts/weibull", **sent).outcome == "demonstrated"
    for found in (
        ask("verdicts/attribute", reliability=0.9, confidence=0.2, trials=100, failures=9),
        ask("verdicts/attribute", reliability=0.8, confidence=0.1, trials=50, failures=12),
        ask("verdicts/mtbf", mtbf=1000, confidence=0.3, total_time=5000, failures=5),
    ):
        assert (found.outcome, found.warnings) == ("demonstrated", [])


@pytest.mark.parametrize("is_twin", [False, True])
def test_a_plan_from_a_job_has_a_verdict_that_agrees(is_twin):
    sent, asked, _ = steps_of("from-job-then-fit")
    if is_twin:
        sent = {"data": failures(210, 480, 655, 700) + survivors(700, 21)}
        asked = claim_of(200, 0.95, sample_size=25, acceleration_factor=4)
    job = ask("jobs/life-model", **sent)
    plan = ask("plans/from-job", job, **asked)
    passed = verdict_of(plan, job, data=survivors(plan.test_time, plan.sample_size))
    assert passed.outcome == plan.outcome == "demonstrated"
    assert passed.achieved_confidence == pytest.approx(plan.achieved_confidence)
    failed = failures(plan.test_time / 2) + survivors(plan.test_time, plan.sample_size - 1)
    assert effects(verdict_of(plan, job, data=failed))["plan_failed"] == "blocks"


@pytest.mark.parametrize("name", ["alt-contradict", "alt-shape-test"])
def test_a_small_clean_accelerated_test_is_not_blocked(name):
    (sent,) = steps_of(name)
    assert set(effects(ask("fits/life", **sent)).values()) == {"note"}


@pytest.mark.slow
def test_the_test_of_a_common_shape_keeps_its_level_with_three_units_a_condition():
    rng, plain, corrected = np.random.default_rng(1), [], []
    for _ in range(150):
        rows = [
            row
            for level in range(6)
            for row in failures(*np.exp(rng.normal(-level, 0.5, 3)), covariates={"x": level})
        ]
        predict = {"times": [1], "b_lives": []}
        test = ask("fits/life", data=rows, distributions=["lognormal"], predict=predict).tests[-1]
        plain.append(test.p_value < 0.1)
        corrected.append(test.corrected_p_value < 0.1)
    assert np.mean(corrected) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 150))
    assert np.mean(plain) > 0.25
