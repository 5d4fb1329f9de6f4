"""The examples that Swagger UI offers, by route. The first of each is prefilled."""

from typing import Any

_CLAIM = {"design_life": 1000, "reliability": 0.95, "confidence": 0.9, "time_unit": "h"}
_EARLIER_TEST = {"kind": "earlier_tests", "data": [{"time": 800, "failed": False, "count": 25}]}
# Proschan's (1963) air conditioners, censored as in Lee, Kim and Kang.
_AIRCRAFT = [(21, 1361), (14, 1177), (24, 2004), (27, 1416), (23, 1866), (12, 1064)]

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
