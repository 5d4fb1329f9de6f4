"""The everyday fit."""

from zerofail.catalogue.entries import Calculation
from zerofail.fits.life import fit_life
from zerofail.repairs.fit import fit_repairs

_BRAKES = [38.2, 44.9, 51.5, 53.1, 61.8, 66, 70.4, 74.7, 83.9, 91.3]
_OVEN_FAILURES = {
    105: [1190, 1710, 1880],
    125: [310, 415, 520, 605, 790, 1130],
    145: [68, 104, 131, 152, 197, 240, 335],
}
OVEN_TEST = {
    "data": [
        row | {"covariates": {"celsius": celsius}}
        for celsius, times in _OVEN_FAILURES.items()
        for row in (
            *({"time": time, "failed": True} for time in times),
            *([{"time": 2000, "failed": False, "count": 7 - len(times)}] if len(times) < 7 else []),
        )
    ],
    "stresses": {"celsius": "arrhenius"},
    "predict": {"covariates": [{"celsius": 70}]},
    "time_unit": "h",
}

FITS = [
    Calculation(
        path="/v1/fits/life",
        summary="Fit and rank life distributions",
        function=fit_life,
        report="fits:life_fit_report",
        examples={
            "Brake pads, with a claim (invented data)": {
                "data": [
                    *({"time": time, "failed": True} for time in _BRAKES),
                    {"time": 60, "failed": False, "count": 5},
                    {"time": 95, "failed": False, "count": 3},
                ],
                "claim": {"design_life": 25, "reliability": 0.9, "confidence": 0.9},
                "time_unit": "thousand km",
            },
            "An oven test at three temperatures (invented data)": OVEN_TEST,
            "Two failure modes (invented data)": {
                "data": [
                    *(
                        {"time": time, "failed": True, "mode": "seal"}
                        for time in (4, 11, 19, 37, 58)
                    ),
                    *({"time": time, "failed": True, "mode": "wear"} for time in _BRAKES[3:]),
                    {"time": 95, "failed": False, "count": 4},
                ],
                "split_by": "mode",
                "time_unit": "weeks",
            },
        },
    ),
    Calculation(
        path="/v1/fits/repairs",
        summary="Find the trend and the current MTBF of repaired systems",
        function=fit_repairs,
        report="repairs:repairs_report",
        examples={
            "A growth test, with a claim (invented data)": {
                "systems": [
                    {
                        "name": "prototype",
                        "failure_times": [4, 11, 26, 47, 82, 130, 215, 340, 505, 760, 1150, 1720],
                        "end_time": 2400,
                    }
                ],
                "claim": {"mtbf": 200, "confidence": 0.9},
                "time_unit": "h",
            },
            "Three compressors, with a forecast (invented data)": {
                "systems": [
                    {"name": "north", "failure_times": [410, 690, 830, 960], "end_time": 1000},
                    {"name": "south", "failure_times": [280, 620, 770], "end_time": 850},
                    {"name": "spare", "end_time": 300},
                ],
                "horizons": [90, 365],
                "time_unit": "days",
            },
        },
    ),
]
