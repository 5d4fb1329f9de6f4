"""Requests that once got a confident wrong answer, each beside a twin of the same kind."""

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, claim_of, effects, failures, survivors
from tests.support.faults import steps_of
from zerofail import NoPlanError

QUANTILES = (np.arange(300) + 0.5) / 300
ARRHENIUS = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 55}


def lower_bound(job):
    return job.result.elements[0].curves[0].points[0].reliability.lower


def one_failing_voltage():
    rows = failures(90, 150, 210, 320, 400, covariates={"v": 40})
    return rows + survivors(500, 12, covariates={"v": 25}) + survivors(500, 8, covariates={"v": 15})


def test_failures_at_one_level_give_no_life_elsewhere():
    sent, asked, _ = steps_of("one-stress-level")
    job = ask("jobs/life-model", **sent)
    assert job.result.curves[0].b_lives[0].time.median is None
    assert effects(job.result)["parameter_undetermined"] == "blocks"
    plan = ask("plans/from-job", job, **asked)
    assert (plan.outcome, effects(plan)["parameter_undetermined"]) == ("not_demonstrated", "blocks")


@pytest.mark.parametrize(
    ("kind", "fields"),
    [("life-model", {"stresses": {"v": "power"}}), ("weibull-mixture", {"subpopulations": 1})],
)
def test_nor_do_they_prove_one_though_the_failing_level_can_be_judged(kind, fields):
    job = ask(f"jobs/{kind}", data=one_failing_voltage(), **fields)
    in_use = ask("verdicts/from-job", job, **claim_of(3000, 0.9, covariates={"v": 10}))
    assert (in_use.outcome, effects(in_use)["parameter_undetermined"]) == (
        "not_demonstrated",
        "blocks",
    )
    tested = ask("verdicts/from-job", job, **claim_of(30, 0.6, covariates={"v": 40}))
    assert tested.outcome == "demonstrated"
    assert "parameter_undetermined" not in effects(tested)


def test_a_range_for_the_effect_settles_it():
    prior = {"coefficient_ranges": {"v": [-5, -3]}}
    job = ask("jobs/life-model", data=one_failing_voltage(), stresses={"v": "power"}, prior=prior)
    verdict = ask("verdicts/from-job", job, **claim_of(3000, 0.9, covariates={"v": 10}))
    assert verdict.outcome == "demonstrated"


def test_a_fit_cannot_move_a_covariate_that_never_varied():
    rows = failures(*1000 * stats.weibull_min(3).ppf(QUANTILES[::10]), covariates={"c": 25})
    for fields in ({}, {"shape": 3}):
        claim = claim_of(200, 0.8, covariates={"c": 85})
        assert ask("fits/life", data=rows, claim=claim, **fields).outcome == "not_demonstrated"


def test_a_system_s_early_bound_agrees_with_the_count():
    (sent,) = steps_of("system-count-contradicts-bound")
    found = lower_bound(ask("jobs/system-reliability", **sent))
    assert found == pytest.approx(stats.beta(92, 9).ppf(0.05), abs=0.005)
    (sent,) = steps_of("system-first-interval")
    assert lower_bound(ask("jobs/system-reliability", **sent)) < 0.9783


def test_so_does_a_claim_at_a_life_that_is_not_on_its_grid():
    rows = failures(*range(4, 64, 10)) + survivors(50_000, 74)
    exact = stats.beta(74, 7).ppf([0.05, 0.1])
    job = ask("jobs/system-reliability", system={"name": "a"}, data=rows, predict={"times": [60]})
    assert lower_bound(job) == pytest.approx(exact[0], abs=0.005)
    job = ask("jobs/system-reliability", system={"name": "a"}, data=rows)
    verdict = ask("verdicts/from-job", job, **claim_of(60, 0.92))
    assert verdict.outcome == "not_demonstrated"
    assert verdict.demonstrated_reliability == pytest.approx(exact[1], abs=0.01)


def test_a_level_with_no_failure_has_the_bound_of_its_own_survivors():
    (sent,) = steps_of("system-covariate")
    found = lower_bound(ask("jobs/system-reliability", **sent))
    assert found == pytest.approx(0.05 ** (1 / 12), abs=0.015)
    rows = survivors(200, 25, covariates={"c": 40}) + survivors(200, 10, covariates={"c": 90})
    rows += failures(*range(10, 200, 13), covariates={"c": 90})
    predict = {"times": [200], "covariates": [{"c": 40}]}
    job = ask("jobs/system-reliability", system={"name": "a"}, data=rows, predict=predict)
    assert lower_bound(job) == pytest.approx(0.05 ** (1 / 25), abs=0.015)


@pytest.mark.parametrize("is_twin", [False, True])
def test_no_claim_far_past_the_data_is_demonstrated(is_twin):
    sent, *plans = steps_of("reach-guard")
    if is_twin:
        sent = {"data": failures(15, 60, 130, 220, 290) + survivors(300, 195)}
        plans = [claim_of(1200, each, test_time=400) for each in (0.4, 0.8, 0.86)]
    job, sizes = ask("jobs/life-model", **sent), []
    for asked in plans:
        with pytest.raises(NoPlanError, match="allow_extrapolation"):
            ask("plans/from-job", job, **asked)
        plan = ask("plans/from-job", job, **asked, allow_extrapolation=True)
        assert (plan.outcome, effects(plan)["extrapolation"]) == ("predicted", "weakens")
        sizes.append(plan.sample_size)
    assert 0 == sizes[0] < sizes[-1]


def test_a_top_up_holds_under_each_distribution_and_states_its_risk():
    sent, asked = steps_of("top-up")
    plan = ask("plans/from-job", ask("jobs/life-model", **sent), **asked)
    rows = survivors(plan.test_time, plan.sample_size)
    claim = {name: value for name, value in asked.items() if name != "sample_size"}
    for name in ("weibull", "lognormal"):
        alone = ask("jobs/life-model", **sent, distributions=[name])
        verdict = ask("verdicts/from-job", alone, **claim, data=rows)
        assert verdict.achieved_confidence > 0.9 - 2 * verdict.confidence_mcse
    assert plan.consumer_risk > 0.3


def test_the_risk_of_a_top_up_for_one_design_life_is_the_binomial_one():
    job = ask("jobs/life-model", data=failures(420, 610, 770, 890) + survivors(900, 16))
    plan = ask("plans/from-job", job, **claim_of(300, 0.95, test_time=300))
    assert plan.consumer_risk == pytest.approx(0.95**plan.sample_size)
    assert 0.1 < plan.consumer_risk < 1


def test_an_agreed_plan_is_undecided_until_it_has_been_run():
    (sent,) = steps_of("early-stop")
    verdict = ask("verdicts/mtbf", **sent)
    assert (verdict.outcome, verdict.demonstrated) == ("undecided", False)
    assert verdict.further_time == 9275 - 2303
    plan = {"sample_size": 65, "allowed_failures": 3}
    trials = {"reliability": 0.9, "confidence": 0.9, "trials": 30, "plan": plan}
    assert ask("verdicts/attribute", **trials, failures=0).outcome == "undecided"
    assert ask("verdicts/attribute", **trials, failures=4).outcome == "not_demonstrated"
    life = claim_of(1000, 0.9, plan={"test_time": 1000} | plan)
    for rows in (survivors(900, 65), survivors(1000, 40)):
        assert ask("verdicts/weibull", **life, shape=2, data=rows).outcome == "undecided"
        assert ask("verdicts/lognormal", **life, sigma=1, data=rows).outcome == "undecided"


def weeks_rounded_up():
    """Exponential lives of mean 400 weeks, so that R(1) = 99.75%."""
    counts = np.rint(-np.diff(8000 * np.exp(-np.arange(11) / 400))).astype(int).tolist()
    rows = [{"time": n + 1, "failed": True, "count": count} for n, count in enumerate(counts)]
    return rows + survivors(10, 8000 - sum(counts))


def test_ages_that_may_be_rounded_up_weaken_a_claim_that_needs_them_exact():
    (sent,) = steps_of("rounded-up")
    rows, claim = weeks_rounded_up(), claim_of(1, 0.9978)
    job = ask("jobs/life-model", data=rows)
    for result in (
        ask("fits/life", **sent),
        ask("fits/life", data=rows, claim=claim),
        ask("verdicts/from-job", job, **claim),
    ):
        assert (result.outcome, effects(result)["times_look_rounded"]) == ("predicted", "weakens")
    assert ask("fits/life", data=rows, claim=claim_of(1, 0.995)).outcome == "demonstrated"
    windows = [row | ({"last_inspected": row["time"] - 1} if row["failed"] else {}) for row in rows]
    assert ask("fits/life", data=windows, claim=claim).outcome == "not_demonstrated"


def test_the_gamma_and_modes_in_series_are_corrected_too():
    (gamma,) = steps_of("gamma")
    assert ask("fits/life", **gamma).outcome == "not_demonstrated"
    rows = failures(300, 520, 700, 910, mode="a") + failures(450, 640, 820, 1100, mode="b")
    for sent in (gamma, {"data": rows, "split_by": "mode", "distributions": ["weibull"]}):
        asked = {"predict": {"times": [400]}, "interval_level": 0.8, "claim": None}
        plain = ask("fits/life", **sent | asked).fits[0].curves[0].points[0].reliability.lower
        found = ask("fits/life", **sent | {"claim": claim_of(400, plain - 1e-3)})
        assert found.outcome == "not_demonstrated"


@pytest.mark.parametrize(
    ("shape", "scale", "threshold", "life", "claimed"),
    [(1.5, 50, 100, 140, 0.52), (1.3, 400, 600, 900, 0.535)],
)
def test_a_distribution_that_has_a_say_must_fit(shape, scale, threshold, life, claimed):
    truth = stats.weibull_min(shape, threshold, scale)
    assert truth.sf(life) < claimed
    sent = {"data": failures(*truth.ppf(QUANTILES)), "claim": claim_of(life, claimed)}
    fit = ask("fits/life", **sent, distributions=["weibull", "weibull_threshold"])
    assert (fit.outcome, effects(fit)["poor_fit"]) == ("not_demonstrated", "blocks")


@pytest.mark.parametrize(
    ("path", "spread"), [("verdicts/weibull", {"shape": 1}), ("verdicts/lognormal", {"sigma": 1})]
)
def test_rows_at_several_stresses_are_not_all_credited_at_one(path, spread):
    rows = survivors(1000, 40, covariates={"c": 125}) + survivors(1000, 80, covariates={"c": 85})
    model = ARRHENIUS | {"test_celsius": 125}
    verdict = ask(
        path, **claim_of(87_600, 0.99, 0.5), **spread, data=rows, acceleration_model=model
    )
    assert (verdict.outcome, effects(verdict)["covariates_ignored"]) == ("predicted", "weakens")


def oven_rows(levels, ratio=10, **fields):
    lives = 1000 * stats.weibull_min(3).ppf(QUANTILES[7::15])
    return [
        row
        for step, level in enumerate(levels)
        for row in failures(*lives / ratio**step, covariates={"c": level}, **fields)
    ]


@pytest.mark.parametrize(
    ("level", "time", "is_beyond"), [(2, 1000, True), (2, 60, False), (1, 1000, False)]
)
def test_a_mixture_counts_its_longest_run_at_the_curve_s_conditions(level, time, is_beyond):
    predict = {"covariates": [{"c": level}], "times": [time], "b_lives": []}
    sent = {"data": oven_rows([1, 2]), "predict": predict}
    job, fit = ask("jobs/weibull-mixture", **sent, subpopulations=1), ask("fits/life", **sent)
    assert (
        ("extrapolation" in effects(job.result)) == ("extrapolation" in effects(fit)) == is_beyond
    )


@pytest.mark.parametrize("levels", [(358, 398), (333.15, 373.15)])
def test_temperatures_that_look_like_kelvin_weaken_a_claim(levels):
    sent = {"data": oven_rows(levels), "stresses": {"c": "arrhenius"}}
    claim = claim_of(1000, 0.9, covariates={"c": levels[0] - 30})
    job = ask("jobs/life-model", **sent)
    for result in (ask("fits/life", **sent, claim=claim), ask("verdicts/from-job", job, **claim)):
        assert result.outcome == "predicted"
        assert effects(result)["temperatures_look_like_kelvin"] == "weakens"


def test_other_lots_cannot_carry_most_of_a_proof():
    lots = [{"name": name, "failures": 10, "total_time": 100_000} for name in "abcde"]
    odd = {"name": "odd", "failures": 2, "total_time": 12_000}
    job = ask("jobs/exponential-populations", populations=[*lots, odd])
    verdict = ask("verdicts/from-job", job, **claim_of(500, 0.905, group="odd"))
    assert (verdict.outcome, effects(verdict)["pooling_dominates"]) == ("predicted", "weakens")
    assert ask("verdicts/from-job", job, **claim_of(500, 0.905, group="a")).demonstrated


@pytest.mark.parametrize("lasting", [0, 1])
def test_a_claim_is_refuted_where_the_few_that_ran_on_failed(lasting):
    rows = failures(950, count=5) + survivors(400, 2000) + survivors(1000, lasting)
    verdict = ask("verdicts/weibull", **claim_of(1000, 0.98), shape=1, data=rows)
    assert (verdict.outcome, effects(verdict)["data_contradict_claim"]) == (
        "not_demonstrated",
        "blocks",
    )


def test_every_unit_of_an_agreed_plan_needs_a_row():
    sent = claim_of(1000, 0.9, shape=2, plan={"sample_size": 22, "test_time": 1000})
    assert ask("verdicts/weibull", **sent, data=survivors(1030, 21)).outcome == "undecided"
    assert ask("verdicts/weibull", **sent, data=survivors(1030, 21) + survivors(1, 1)).demonstrated


def test_an_estimated_factor_that_is_absurd_weakens_a_claim():
    sent = {"data": oven_rows((85, 125)), "stresses": {"c": "arrhenius"}}
    claim, job = claim_of(1e7, 0.9, covariates={"c": -60}), ask("jobs/life-model", **sent)
    for result in (ask("fits/life", **sent, claim=claim), ask("verdicts/from-job", job, **claim)):
        assert (result.outcome, effects(result)["acceleration_extreme"]) == ("predicted", "weakens")
