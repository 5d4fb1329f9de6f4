"""The examples that Swagger UI offers, by route. The first of each is prefilled."""

from typing import Any

_CLAIM = {"design_life": 1000, "reliability": 0.95, "confidence": 0.9, "time_unit": "h"}
_EARLIER_TEST = {"kind": "earlier_tests", "data": [{"time": 800, "failed": False, "count": 25}]}
# Proschan's (1963) air conditioners, censored as in Lee, Kim and Kang.
_AIRCRAFT = [(21, 1361), (14, 1177), (24, 2004), (27, 1416), (23, 1866), (12, 1064)]
_EARLY = [0.4, 1.7, 3.1, 6.5, 11, 19, 34, 72]
_WEAR_OUT = [588, 701, 764, 815, 852, 893, 921, 958, 990, 1024, 1051, 1087, 1119, 1160]

EXAMPLES: dict[str, dict[str, Any]] = {
    "/v1/plans/weibull": {
        "Test time, with credit for an earlier test (Kwon 2014)": _CLAIM
        | {"shape": 1.5, "sample_size": 30, "prior": _EARLIER_TEST},
        "Sample size for an accelerated test of uncertain shape": _CLAIM
        | {
            "shape_range": [1.3, 1.7],
            "test_time": 100,
            "allowed_failures": 1,
            "acceleration_model": {
                "kind": "arrhenius",
                "activation_energy_ev": 0.7,
                "use_celsius": 45,
                "test_celsius": 85,
            },
        },
        "The cheapest test": _CLAIM
        | {
            "shape": 1.5,
            "costs": {
                "specimen": 400,
                "specimen_time": 0.05,
                "bench_time": 8,
                "max_sample_size": 60,
            },
        },
    },
    "/v1/plans/mtbf": {
        "Total time, fair to a design twice as good": {
            "mtbf": 3000,
            "confidence": 0.9,
            "producer": {"mtbf": 6000, "risk": 0.2},
            "true_mtbfs": [3000, 6000],
            "time_unit": "h",
        },
    },
    "/v1/plans/attribute": {
        "Trials, with credit for an older design": {
            "reliability": 0.95,
            "confidence": 0.9,
            "prior": {"kind": "earlier_tests", "trials": 40, "failures": 0, "weight": 0.5},
        },
    },
    "/v1/plans/failure-free": {
        "Four task types (Coolen and Coolen-Schrijner)": {
            "probability": 0.95,
            "tasks": [
                {"name": f"task {number}", "demands": demands}
                for number, demands in enumerate([1, 2, 4, 9], 1)
            ],
        },
    },
    "/v1/plans/minimum-cost": {
        "Two task types on a budget": {
            "budget": 2000,
            "time_limit": 120,
            "tasks": [
                {
                    "name": "open",
                    "demands": 50,
                    "test_cost": 10,
                    "test_duration": 1,
                    "failure_cost": 4000,
                },
                {
                    "name": "close",
                    "demands": 50,
                    "test_cost": 25,
                    "test_duration": 0.5,
                    "failure_cost": 9000,
                },
            ],
        },
    },
    "/v1/plans/redundancy": {
        "Two out of how many? (Coolen and Coolen-Schrijner)": {
            "probability": 0.95,
            "required_components": 2,
            "component_cost": 1000,
            "failure_cost": 10_000,
            "tasks": [
                {"name": "task 1", "demands": 1, "test_cost": 20},
                {"name": "task 2", "demands": 3, "test_cost": 50},
                {"name": "task 3", "demands": 6, "test_cost": 50},
            ],
        },
    },
    "/v1/plans/from-job": {
        "After the air conditioners' job: put in its id": {
            "job_id": "the id of a finished job",
            "group": "plane 4",
            "design_life": 5,
            "reliability": 0.91,
            "confidence": 0.95,
            "test_time": 5,
        },
    },
    "/v1/verdicts/weibull": {
        "A zero-failure test that had one failure": _CLAIM
        | {
            "shape": 1.5,
            "prior": _EARLIER_TEST,
            "data": [{"time": 610, "failed": True}, {"time": 933, "failed": False, "count": 29}],
        },
    },
    "/v1/jobs/weibull-mixture": {
        "Early failures beside wear-out (invented data)": {
            "data": [
                *({"time": time, "failed": True} for time in _EARLY + _WEAR_OUT),
                {"time": 1200, "failed": False, "count": 6},
            ],
            "predict": {"times": [10, 100, 500, 1000], "b_lives": [0.1, 0.5]},
            "time_unit": "h",
        },
    },
    "/v1/jobs/system-reliability": {
        "A controller and two redundant pumps (invented data)": {
            "system": {
                "name": "cooling unit",
                "children": [
                    {"name": "controller", "prior": {"shape": 1, "scale": 20_000, "strength": 40}},
                    {
                        "name": "pump pair",
                        "structure": "parallel",
                        "children": [{"name": "pump", "quantity": 2}],
                    },
                ],
            },
            "data": [
                *({"group": "pump", "time": time, "failed": True} for time in _WEAR_OUT[:6]),
                {"group": "pump", "time": 1000, "failed": False, "count": 24},
                {"group": "controller", "time": 140, "failed": True},
                {"group": "controller", "time": 1000, "failed": False, "count": 59},
                {"group": "cooling unit", "time": 1000, "failed": False, "count": 3},
            ],
            "intervals": 5,
            "predict": {"b_lives": [0.01]},
            "time_unit": "h",
        },
    },
    "/v1/jobs/exponential-populations": {
        "Air conditioners of six aircraft (Proschan 1963)": {
            "populations": [
                {"name": f"plane {number}", "failures": failures, "total_time": time}
                for number, (failures, time) in enumerate(_AIRCRAFT, 1)
            ],
            "base": {"a": 3, "b": 200},
            "time_unit": "h",
        },
    },
}
