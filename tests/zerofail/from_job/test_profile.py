"""Mission profiles, stated models and bounds, after a job."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.asking import ask, claim_of, effects, failures, survivors, verdict_of
from zerofail import InputError

STRESSES = {"stresses": {"volts": "power"}}
LIVES = (-np.log1p(-(np.arange(20) + 0.5) / 20)) ** 0.5
ROWS = [
    row
    for volts in (10, 20, 40)
    for row in failures(*1e5 / volts**2 * LIVES, covariates={"volts": volts})
]
PROFILE = [{"share": 90, "covariates": {"volts": 10}}, {"share": 10, "covariates": {"volts": 30}}]
JOBS = {
    "life-model": {"distributions": ["weibull"]},
    "weibull-mixture": {"subpopulations": 1},
    "system-reliability": {"system": {"name": "a"}},
}


@pytest.fixture(scope="module")
def jobs():
    return {kind: ask(f"jobs/{kind}", data=ROWS, **STRESSES, **own) for kind, own in JOBS.items()}


def bound(job, **fields):
    sent = {"design_life": 150, "confidence": 0.9} | fields
    return ask("verdicts/from-job", job, **sent).demonstrated_reliability


def test_damage_is_summed_within_each_draw(jobs):
    job = jobs["life-model"]
    draws = job._analysis.quantities(job._fit)
    shape, scale, power = (
        next(values for name, values in draws.items() if word in name)
        for word in ("shape", "scale", "coefficient")
    )
    centre = job.result.curves[0].covariates["volts"]
    damage = sum(share / (scale * (v / centre) ** power) for share, v in ((0.9, 10), (0.1, 30)))
    exact = np.mean((150 * damage) ** shape <= -math.log(0.9))
    verdict = ask("verdicts/from-job", job, **claim_of(150, 0.9), use_profile=PROFILE)
    assert 0.5 < exact < 0.99
    assert verdict.confidence_before_test == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("kind", JOBS)
def test_a_profile_lies_between_its_conditions(jobs, kind):
    mild, harsh = (bound(jobs[kind], covariates=each["covariates"]) for each in PROFILE)
    assert harsh < bound(jobs[kind], use_profile=PROFILE) < mild
    assert bound(jobs[kind], use_profile=PROFILE[:1]) == mild


def test_one_weibull_agrees_by_either_job(jobs):
    life_model, mixture = (bound(jobs[kind], use_profile=PROFILE) for kind in list(JOBS)[:2])
    assert life_model == pytest.approx(mixture, abs=0.015)


def test_a_plan_over_a_profile_passes_its_own_verdict(jobs):
    job, bench = jobs["life-model"], {"test_covariates": {"volts": 20}}
    plan = ask(
        "plans/from-job", job, **claim_of(150, 0.92), use_profile=PROFILE, sample_size=20, **bench
    )
    assert plan.acceleration_factor.median == pytest.approx(4 / 1.8, rel=0.1)
    assert verdict_of(plan, job, data=survivors(plan.test_time, 20)).outcome == "demonstrated"


def test_a_stated_model_is_its_factor(jobs):
    job, use = jobs["life-model"], {"covariates": {"volts": 10}}
    model = {"kind": "inverse_power", "exponent": 2, "use_stress": 1}
    by_factor = bound(job, **use, acceleration_factor=9, data=survivors(30, 40))
    by_model = bound(
        job, **use, acceleration_model=model | {"test_stress": 3}, data=survivors(30, 40)
    )
    rows = survivors(30, 20, covariates={"load": 3}) + survivors(270, 20, covariates={"load": 1})
    by_row = bound(
        job, **use, acceleration_model=model, stress_covariates={"test_stress": "load"}, data=rows
    )
    assert by_factor > bound(job, **use)
    assert (by_model, by_row) == pytest.approx((by_factor, by_factor))


def test_the_bound_passes_as_a_claim(jobs):
    job = jobs["life-model"]
    claim = claim_of(150, bound(job, use_profile=PROFILE), use_profile=PROFILE)
    assert ask("verdicts/from-job", job, **claim).outcome == "demonstrated"


def test_a_bad_condition_is_named(jobs):
    with pytest.raises(ValidationError, match="lacks 'volts'"):
        bound(jobs["life-model"], use_profile=[*PROFILE, {"share": 1, "covariates": {}}])
    with pytest.raises(InputError) as refused:
        bound(jobs["life-model"], use_profile=[*PROFILE, {"share": 1, "covariates": {"volts": -1}}])
    assert refused.value.pointer.startswith("/use_profile/2/covariates")


def test_a_stated_model_must_agree_with_the_job():
    rows = [
        row
        for kelvin in (358.15, 378.15, 398.15)
        for row in failures(
            *5e-7 * np.exp(0.7 / 8.617333e-5 / kelvin) * LIVES, covariates={"T": kelvin}
        )
    ]
    job = ask("jobs/life-model", data=rows, stresses={"T": "arrhenius_kelvin"})

    def judged(energy, use=55, claimed=328.15):
        model = {"kind": "arrhenius", "activation_energy_ev": energy, "test_celsius": 125}
        sent = {"covariates": {"T": claimed}, "acceleration_model": model | {"use_celsius": use}}
        return ask(
            "verdicts/from-job", job, **claim_of(5000, 0.98), data=survivors(90, 300), **sent
        )

    assert judged(0.7).outcome == "demonstrated"
    assert effects(judged(1.1))["data_contradict_acceleration"] == "blocks"
    with pytest.raises(InputError, match="agree"):
        judged(0.7, use=25)
    mistaken = ask("verdicts/from-job", job, **claim_of(5000, 0.98), covariates={"T": 55})
    assert effects(mistaken)["temperatures_look_like_celsius"] == "weakens"
