import numpy as np
import pytest
from scipy import stats

from harness.simulate import degradation
from tests.support.asking import ask, claim_of, detail, effects, survivors, verdict_of
from zerofail import NoPlanError

TIMES = np.linspace(0, 1000, 9)
LIVES = 2500 * np.exp(0.2 * stats.norm.ppf((np.arange(12) + 0.5) / 12))


def readings_of(path=lambda part: 10 * part, lives=LIVES, noise=0.02):
    rng = np.random.default_rng(0)
    return [
        {"unit": f"u{unit}", "time": time, "value": path(time / life) + noise * rng.normal()}
        for unit, life in enumerate(lives)
        for time in TIMES.tolist()
    ]


def job(readings=None, **fields):
    has_failure = any(name.startswith("failure_") for name in fields)
    failure = {} if has_failure else {"failure_change": 10}
    return ask("jobs/degradation", readings=readings or readings_of(), **failure, **fields)


def b10(finished):
    return finished.result.curves[0].b_lives[1].time


def outcome(finished, life, reliability=0.9, **fields):
    return ask("verdicts/from-job", finished, **claim_of(life, reliability), **fields).outcome


@pytest.mark.parametrize("noise", [0, 0.002])
def test_clean_paths_give_the_exact_tolerance_limit_of_their_lives(noise):
    found = job(
        readings_of(noise=noise), distributions=["lognormal"], sampler={"seed": 1, "draws": 10_000}
    )
    k = stats.nct.ppf(0.95, 11, stats.norm.ppf(0.9) * 12**0.5) / 12**0.5
    assert b10(found).lower == pytest.approx(
        2500 * np.exp(-k * np.log(LIVES).std(ddof=1)), rel=0.005
    )
    assert [each.life.median for each in found.result.units] == pytest.approx(LIVES, rel=0.005)
    assert found.result.diagnostics.converged


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        (lambda part: 50 - 10 * part**0.5, {"failure_change": -10}),
        (lambda part: 50 - 10 * part**1.5, {"failure_level": 40}),
        (lambda part: 50 - 15 * part, {"failure_ratio": 0.7}),
        (lambda part: 50 * 0.7**part, {"failure_ratio": 0.7, "scale": "log"}),
        (lambda part: 50 * 0.7**part, {"failure_change": -15, "scale": "log", "power": 1}),
        (
            lambda part: 10 * part,
            {"failure_level": 10, "prior": {"power_range": [1, 1], "sigma_range": [0.2, 0.2]}},
        ),
    ],
)
def test_every_way_to_say_when_a_unit_fails_finds_the_same_lives(path, fields):
    found = job(readings_of(path, noise=0.005), **fields).result
    assert [each.life.median for each in found.units] == pytest.approx(LIVES, rel=0.01)
    assert found.diagnostics.converged


def test_uneven_times_missing_readings_and_their_order_change_little():
    rng = np.random.default_rng(1)
    readings = [
        {
            "unit": unit,
            "time": time,
            "value": None if index == 2 else 10 * time / life + 0.02 * rng.normal(),
        }
        for unit, life in enumerate(LIVES)
        for index, time in enumerate(rng.uniform(0, 1000, 5 + unit).tolist())
    ]
    found = job(readings[::-1], start_value=0)
    assert b10(found).median == pytest.approx(b10(job()).median, rel=0.02)
    assert effects(found.result)["rows_dropped"] == "note"


def test_an_estimated_path_carries_a_claim_less_far_than_an_agreed_one():
    readings = readings_of(lives=2.5 * LIVES)
    assert [outcome(job(readings), life) for life in (1900, 2500, 6000)] == [
        "demonstrated",
        "predicted",
        "not_demonstrated",
    ]
    assert outcome(job(readings, power=1), 2500) == "demonstrated"


def test_a_plan_reaches_as_far_as_the_verdict_under_an_agreed_path():
    readings, plan = readings_of(lives=10 * LIVES), {"sample_size": 5}
    agreed = job(readings, power=1)
    assert ask("plans/from-job", agreed, **claim_of(9000, 0.9), **plan).outcome == "demonstrated"
    for found, life in ((agreed, 10_000), (job(readings), 2500)):
        assert outcome(found, life) == "predicted"
        with pytest.raises(NoPlanError, match="allow_extrapolation"):
            ask("plans/from-job", found, **claim_of(life, 0.9), **plan)


def test_a_statement_does_not_pass_the_model_s_tail_off_as_data():
    assert "Within the data" not in job(readings_of(lives=10 * LIVES)).result.statement


def test_a_path_that_speeds_up_is_trusted_only_within_the_data():
    found = job(readings_of(lambda part: 10 * part**1.3))
    assert [outcome(found, life) for life in (1000, 1300)] == ["demonstrated", "predicted"]


@pytest.mark.parametrize(
    ("path", "fields"),
    [(lambda part: 12 * -np.expm1(-6 * part), {}), (lambda part: 10 * part**1.2, {"power": 1})],
)
def test_a_path_of_another_form_blocks_a_claim(path, fields):
    found = job(readings_of(path), **fields)
    assert effects(found.result)["path_rejected"] == "blocks"
    assert outcome(found, 300) == "not_demonstrated"


def test_units_that_have_passed_the_threshold_are_counted_as_failures():
    found = job(readings_of(lives=LIVES / 2.5))
    assert b10(found).median == pytest.approx(b10(job()).median / 2.5, rel=0.02)
    verdict = ask("verdicts/from-job", found, **claim_of(1000, 0.9))
    assert effects(verdict)["data_contradict_claim"] == "blocks"


def test_a_unit_that_improves_or_was_read_once_weakens_a_claim():
    assert effects(job(readings_of(lives=[*LIVES, -3000])).result)["units_improve"] == "weakens"
    assert (
        outcome(job([*readings_of(), {"unit": "lost", "time": 0, "value": 0}]), 1000) == "predicted"
    )


def test_one_level_that_degrades_cannot_show_the_effect_of_stress():
    readings = readings_of(lives=[*LIVES, *(1e9 * LIVES)])
    readings = [
        each | {"covariates": {"celsius": 125 if n < 108 else 60}}
        for n, each in enumerate(readings)
    ]
    sent = {"stresses": {"celsius": "arrhenius"}, "predict": {"covariates": [{"celsius": 40}]}}
    found = job(readings, **sent)
    assert (b10(found).median, effects(found.result)["parameter_undetermined"]) == (None, "blocks")
    ranged = job(readings[:108], **sent, prior={"coefficient_ranges": {"celsius": [0.5, 0.5]}})
    factor = np.exp(0.5 / 8.617333262e-5 * (1 / 313.15 - 1 / 398.15))
    assert b10(ranged).median == pytest.approx(factor * b10(job()).median, rel=0.02)


def test_an_accelerated_test_finds_its_energy():
    fields, _ = degradation(np.random.default_rng(2), units=60, noise=0.02, is_hot=True)
    energy = ask("jobs/degradation", **fields).result.models[0].coefficients["celsius"]
    assert energy.mean == pytest.approx(0.5, abs=3 * energy.sd)
    assert energy.sd < 0.06


def test_it_feeds_a_plan_its_verdict_and_a_forecast():
    found = job()
    plan = ask("plans/from-job", found, **claim_of(1800, 0.9), test_time=1800)
    assert verdict_of(plan, found, data=survivors(1800, plan.sample_size)).outcome == "demonstrated"
    forecast = ask("forecasts/from-job", found, horizons=[2500], fleet=[{"age": 0, "count": 100}])
    assert forecast.forecasts[0].expected_failures == pytest.approx(50, abs=5)


@pytest.mark.parametrize(
    ("readings", "fields", "complaint"),
    [
        (readings_of(lambda _: 3), {}, "no change beyond their noise"),
        (readings_of(lambda part: -10 * part), {}, "fall, away from failure"),
        (readings_of()[4::9], {}, "destructive"),
        (readings_of()[:18], {}, "at least 3 units"),
        ([each for each in readings_of() if each["time"] in (0, 1000)], {}, "three times or more"),
        (readings_of(), {"scale": "log"}, "positive values"),
        (
            [
                each | {"value": each["value"] + 11 * (each["unit"] == "u3")}
                for each in readings_of()
            ],
            {"failure_level": 10},
            "'u3' starts at or past",
        ),
    ],
)
def test_readings_that_cannot_give_a_life_are_refused_with_the_reason(readings, fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        job(readings, **fields)


def test_two_times_cannot_show_a_power():
    readings = 2 * [each for each in readings_of() if each["time"] in (0, 1000)]
    with pytest.raises(ValueError, match="third time"):
        job(readings)
    assert effects(job(readings, power=1).result)["path_unchecked"] == "note"


def test_a_wild_reading_a_coarse_gauge_and_an_early_stop_are_named():
    readings = readings_of()
    wild = job(
        [each | {"value": 12} if n == 22 else each for n, each in enumerate(readings)]
    ).result
    assert "'u2' at 500" in detail(wild, "readings_outlying")
    coarse = job([each | {"value": round(each["value"] / 4)} for each in readings]).result
    assert effects(coarse)["values_look_rounded"] == "weakens"
    assert "'u11'" in detail(job(readings[:-6]).result, "units_stopped_early")


def test_paths_that_flatten_at_their_own_heights_are_rejected():
    heights = np.random.default_rng(1).lognormal(0, 0.5, 25)
    readings = [
        {"unit": unit, "time": time, "value": height * -np.expm1(-time / 200)}
        for unit, height in enumerate(heights)
        for time in TIMES.tolist()
    ]
    assert "path_rejected" in effects(job(readings).result)


def test_units_that_curve_differently_fan_out_after_the_last_reading():
    fields, b10 = degradation(np.random.default_rng(1), units=150, noise=0.01, b10=5, curvature=0.2)
    found = ask("jobs/degradation", **fields, power=1, distributions=["lognormal"]).result
    assert "curvature" in detail(found, "readings_correlated")
    # Straight lines would put the B10 near 5, and the truth is 3.8.
    assert found.curves[0].b_lives[0].time.median == pytest.approx(b10, rel=0.15)


def test_noise_that_grows_is_weighted_and_stops_nothing():
    fields, b10 = degradation(np.random.default_rng(1), units=100, noise=0.1, noise_grows=True)
    found = ask("jobs/degradation", **fields, distributions=["lognormal"]).result
    assert effects(found)["noise_grows"] == "note"
    assert set(effects(found).values()) == {"note"}
    assert found.curves[0].b_lives[0].time.median == pytest.approx(b10, rel=0.15)
