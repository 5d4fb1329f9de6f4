"""An automotive control unit, from its plans to a finished programme.

The profile, the coefficients and the results are invented, and follow no one standard. Take yours
from your customer's specification.

python examples/control_unit_programme.py [--url http://localhost:8000] [--key SECRET]
"""

from connecting import connected, planned_then_judged

CLAIM = {"reliability": 0.97, "confidence": 0.5}
LIFE_TEST = CLAIM | {"shape": 2, "sample_size": 12}
TEMPERATURES = {-40: 6, 23: 20, 40: 65, 75: 8, 80: 1}
HEAT = {
    "kind": "arrhenius",
    "activation_energy_ev": 0.45,
    "test_celsius": 80,
    "use_profile": [{"use_celsius": each, "share": share} for each, share in TEMPERATURES.items()],
}
CYCLING = {"kind": "coffin_manson", "exponent": 2.5, "use_range": 34, "test_range": 120}
DAMP = {
    "kind": "lawson",
    "activation_energy_ev": 0.4,
    "humidity_coefficient": 5.57e-4,
    **{"use_celsius": 23, "use_humidity": 65, "test_celsius": 65, "test_humidity": 93},
}


def life_leg(name, requirement, life, unit, model):
    body = LIFE_TEST | {"design_life": life, "time_unit": unit, "acceleration_model": model}
    return {"name": name, "requirement": requirement, "path": "/v1/plans/weibull", "body": body}


def all_survived(plan):
    return {"data": [{"time": plan["test_time"], "failed": False, "count": plan["sample_size"]}]}


def main(client):
    items = [
        life_leg("High temperature endurance", "8,000 hours of running", 8000, "h", HEAT),
        life_leg("Temperature cycling", "Two trips a day for 15 years", 10_950, "cycles", CYCLING),
        life_leg("Damp heat", "15 years, parked", 123_400, "h", DAMP),
        {"name": "Drop", "path": "/v1/plans/attribute", "body": CLAIM},
    ]
    happened = {item["name"]: all_survived for item in items}
    happened["Drop"] = lambda plan: {"trials": plan["sample_size"], "failures": 0}
    return planned_then_judged(client, "Control unit, design validation", items, happened)


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
