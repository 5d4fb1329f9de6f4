"""A system, by tests of its parts."""

from zerofail.catalogue.entries import Calculation
from zerofail.parts.plan import plan_system
from zerofail.parts.verdict import judge_system

_CLAIM = {"reliability": 0.9, "confidence": 0.9, "design_life": 5000, "time_unit": "h"}
_PUMP = {"name": "pump", "shape": 2, "duty": 0.4, "acceleration_factor": 4}
_SENSOR = {"name": "sensor", "shape": 1, "quantity": 2, "k": 1, "acceleration_factor": 10}
_VALVE = {"name": "valve", "demands": 3}

PARTS = [
    Calculation(
        path="/v1/plans/system",
        summary="Plan the cheapest tests of a system's parts",
        function=plan_system,
        report="parts:system_plan_report",
        examples={
            "A pump, a valve and a spare sensor (invented costs)": _CLAIM
            | {
                "parts": [
                    _PUMP | {"test_time": 1000, "unit_cost": 900},
                    _SENSOR | {"unit_cost": 60},
                    _VALVE | {"unit_cost": 5, "earlier_trials": 100, "earlier_failures": 1},
                ]
            }
        },
    ),
    Calculation(
        path="/v1/verdicts/system",
        summary="Judge a system by tests of its parts",
        function=judge_system,
        report="parts:system_verdict_report",
        examples={
            "A pump, a valve and a spare sensor (invented data)": _CLAIM
            | {
                "parts": [_PUMP, _SENSOR, _VALVE | {"trials": 300, "failures": 1}],
                "data": [
                    {"group": "pump", "time": 1000, "failed": False, "count": 7},
                    {"group": "sensor", "time": 500, "failed": False, "count": 8},
                ],
            }
        },
    ),
]
