import math

import pytest
from pydantic import ValidationError

from tests.support.asking import ask, claim_of, effects, survivors, verdict_of

K = 8.617333262e-5
SPECTRUM = [
    {"share": share, "use_celsius": celsius}
    for share, celsius in zip((6, 20, 65, 8, 1), (-40, 23, 40, 75, 80), strict=True)
]
HEAT = {"kind": "arrhenius", "activation_energy_ev": 0.7}
VOLTS = {"kind": "inverse_power", "exponent": 3, "test_stress": 10}


def arrhenius(use, test, energy=0.7):
    return math.exp(energy / K * (1 / (use + 273.15) - 1 / (test + 273.15)))


def planned(model):
    return ask(
        "plans/weibull", **claim_of(8000, 0.9), shape=2, sample_size=9, acceleration_model=model
    )


def test_the_published_arrhenius_factor():
    plan = planned(HEAT | {"use_celsius": 90, "test_celsius": 150})
    assert plan.acceleration_factor == pytest.approx(23.8487, abs=5e-5)


@pytest.mark.parametrize(("energy", "hours"), [(0.45, 1477.21), (0.7, 834.484)])
@pytest.mark.parametrize("total", [1, 100, 8000])
def test_a_temperature_spectrum_adds_damage(energy, hours, total):
    profile = [each | {"share": each["share"] * total / 100} for each in SPECTRUM]
    plan = planned(
        HEAT | {"activation_energy_ev": energy, "test_celsius": 80, "use_profile": profile}
    )
    assert 8000 / plan.acceleration_factor == pytest.approx(hours, rel=4e-6)
    assert "whole mix" in plan.statement
    assert verdict_of(plan, data=survivors(plan.test_time, 9)).outcome == "demonstrated"


def test_norris_landzberg_credits_less_for_fast_cycles():
    model = {
        "kind": "norris_landzberg",
        **{"exponent": 1.9, "use_range": 40, "test_range": 165},
        **{"frequency_exponent": 1 / 3, "use_frequency": 2, "test_frequency": 24},
        **{"activation_energy_ev": 0.122, "use_celsius": 60, "test_celsius": 125},
    }
    exact = (165 / 40) ** 1.9 * (2 / 24) ** (1 / 3) * arrhenius(60, 125, 0.122)
    assert planned(model).acceleration_factor == pytest.approx(exact, rel=1e-12)


def test_combined_factors_multiply():
    models = [HEAT | {"use_celsius": 40, "test_celsius": 85}, VOLTS | {"use_stress": 5}]
    plan = planned({"kind": "combined", "models": models})
    assert plan.acceleration_factor == pytest.approx(8 * arrhenius(40, 85), rel=1e-12)


def test_a_combined_profile_keeps_each_conditions_stresses_together():
    profile = [
        {"share": 9, "use_celsius": 30, "use_stress": 4},
        {"share": 1, "use_celsius": 80, "use_stress": 8},
    ]
    models = [HEAT | {"test_celsius": 85}, VOLTS]
    plan = planned({"kind": "combined", "models": models, "use_profile": profile})
    damage = 0.9 / (arrhenius(30, 85) * 2.5**3) + 0.1 / (arrhenius(80, 85) * 1.25**3)
    assert plan.acceleration_factor == pytest.approx(1 / damage, rel=1e-12)


def test_a_profile_in_kelvin_is_noticed():
    profile = [{"share": 1, "use_celsius": each} for each in (298, 330)]
    plan = planned(HEAT | {"test_celsius": 398, "use_profile": profile})
    assert "temperatures_look_like_kelvin" in effects(plan)


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({}, "Give use_celsius"),
        ({"use_profile": [{"share": 0, "use_celsius": 20}]}, "Every share is 0"),
        ({"use_profile": [{"share": -1, "use_celsius": 20}]}, "share"),
        ({"use_profile": [*SPECTRUM, {"share": 1}]}, "lacks use_celsius"),
        ({"use_profile": [SPECTRUM[0] | {"use_range": 9}]}, "does not use use_range"),
        ({"use_profile": SPECTRUM, "use_celsius": 40}, "not in both"),
        ({"use_profile": [{"share": 1}], "use_celsius": 40}, "only a share"),
    ],
)
def test_a_profile_that_makes_no_sense_is_refused(fields, complaint):
    with pytest.raises(ValidationError, match=complaint):
        planned(HEAT | {"test_celsius": 80} | fields)


def test_humidities_in_a_profile_must_share_a_scale():
    profile = [{"share": 1, "use_celsius": 30, "use_humidity": each} for each in (60, 0.4)]
    model = HEAT | {"kind": "peck", "humidity_exponent": 3, "test_celsius": 85, "test_humidity": 85}
    with pytest.raises(ValidationError, match="fractions"):
        planned(model | {"use_profile": profile})


def test_time_switched_off_does_no_damage():
    profile = [{"share": 1, "use_stress": 5}, {"share": 3, "use_stress": 0}]
    assert planned(VOLTS | {"use_profile": profile}).acceleration_factor == pytest.approx(32)


def test_a_temperature_that_is_counted_twice_weakens_the_plan():
    heat = HEAT | {"use_celsius": 40, "test_celsius": 60}
    plan = planned({"kind": "combined", "models": [heat, heat]})
    assert (plan.outcome, effects(plan)["stress_counted_twice"]) == ("predicted", "weakens")
