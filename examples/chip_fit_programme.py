"""A chip's failure rate in FIT, from its plans to a finished programme.

Temperature and voltage accelerate the test together. The coefficients and the results are invented.
Take yours from your foundry's data on the failure mechanism.

python examples/chip_fit_programme.py [--url http://localhost:8000] [--key SECRET]
"""

from connecting import connected, planned_then_judged

HEAT = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 55, "test_celsius": 125}
VOLTAGE = {"kind": "exponential", "coefficient": 4, "use_stress": 1.2, "test_stress": 1.6}
OPERATING_LIFE = {
    "fit": 10,
    "confidence": 0.6,
    "test_time": 1000,
    "time_unit": "h",
    "acceleration_model": {"kind": "combined", "models": [HEAT, VOLTAGE]},
}


def main(client):
    early = {"reliability": 0.999, "confidence": 0.6}
    items = [
        {"name": "Operating life", "path": "/v1/plans/mtbf", "body": OPERATING_LIFE},
        {"name": "Early failures", "path": "/v1/plans/attribute", "body": early},
    ]
    happened = {
        "Operating life": lambda plan: {
            "data": [{"time": plan["test_time"], "failed": False, "count": plan["sample_size"]}]
        },
        "Early failures": lambda plan: {"trials": plan["sample_size"], "failures": 0},
    }
    return planned_then_judged(client, "Controller chip, qualification", items, happened)


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
