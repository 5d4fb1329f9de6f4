"""The request that prefills Swagger UI. Its data are invented."""

_CLAIM = {"reliability": 0.9, "confidence": 0.9}
_IN_HOURS = _CLAIM | {"design_life": 8000, "shape": 2, "time_unit": "h"}

EXAMPLES = {
    "One leg finished, and one planned": {
        "reference": "Door module, design validation",
        "items": [
            {
                "name": "Drop",
                "requirement": "Works after a fall of 1 m",
                "path": "/v1/verdicts/attribute",
                "body": _CLAIM | {"trials": 22, "failures": 0},
            },
            {
                "name": "High temperature endurance",
                "path": "/v1/plans/weibull",
                "body": _IN_HOURS | {"sample_size": 12, "acceleration_factor": 9},
            },
        ],
    }
}
