"""A sterile package's shelf life of three years, from its plans to a finished programme.

The packages are aged in an oven, and then counted or measured. The results are invented. A Q10 of 2
is customary, but whether it suits your materials is for you to show, with real-time ageing.

python examples/shelf_life_programme.py [--url http://localhost:8000] [--key SECRET]
"""

from connecting import connected, planned_then_judged

AGED = {
    "reliability": 0.95,
    "confidence": 0.95,
    "design_life": 1095,
    "time_unit": "days",
    "acceleration_model": {"kind": "q10", "q10": 2, "use_celsius": 25, "test_celsius": 55},
}
SEAL = {"lower_limit": 1.2, "value_unit": "N", "producer": {"reliability": 0.999, "risk": 0.1}}
STRENGTHS = [
    *(3.12, 2.87, 3.35, 3.01, 2.69, 3.24, 2.95, 3.48, 3.09),
    *(2.78, 3.17, 2.99, 3.29, 2.83, 3.05, 3.31, 3.14, 2.92),
]


def main(client):
    items = [
        {"name": "Dye penetration", "path": "/v1/plans/attribute", "body": AGED},
        {"name": "Seal strength", "path": "/v1/plans/variables", "body": AGED | SEAL},
    ]
    happened = {
        "Dye penetration": lambda plan: {"trials": plan["sample_size"], "failures": 0},
        "Seal strength": lambda _: {"values": STRENGTHS},
    }
    return planned_then_judged(client, "Pouch, three years on the shelf", items, happened)


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
