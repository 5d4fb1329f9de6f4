"""The queued analyses."""

from zerofail.analyses.degradation.analysis import DEGRADATION
from zerofail.analyses.fitting import (
    fit_degradation,
    fit_life_model,
    fit_mixture,
    fit_populations,
    fit_system,
)
from zerofail.analyses.life_model.analysis import LIFE_MODEL
from zerofail.analyses.mixture.analysis import MIXTURE
from zerofail.analyses.models import JobRequest
from zerofail.analyses.populations.analysis import POPULATIONS
from zerofail.analyses.system.analysis import SYSTEM
from zerofail.catalogue.entries import JobKind
from zerofail.catalogue.fits import OVEN_TEST
from zerofail.from_job.finished import FinishedJob

# Proschan's (1963) air conditioners, censored as in Lee, Kim and Kang.
_AIRCRAFT = [(21, 1361), (14, 1177), (24, 2004), (27, 1416), (23, 1866), (12, 1064)]
_EARLY = [0.4, 1.7, 3.1, 6.5, 11, 19, 34, 72]
_WEAR_OUT = [588, 701, 764, 815, 852, 893, 921, 958, 990, 1024, 1051, 1087, 1119, 1160]
_WEAR = {
    "A": [0.4, 9.6, 20.7, 29.5, 40.3],
    "B": [-0.3, 12.4, 23.6, 36.2, 47.5],
    "C": [0.1, 8.1, 17.3, 25.8, 33.7],
    "D": [-0.2, 11.3, 21.6, 33.4, 44.1],
    "E": [0.5, 9.0, 18.9, 27.6, 37.4],
    "F": [0.0, 13.4, 25.7, 39.3, 52.2],
}

_KINDS = [
    JobKind(
        analysis=POPULATIONS,
        summary="Find which populations share a mean life",
        function=fit_populations,
        report="populations:populations_report",
        examples={
            "Air conditioners of six aircraft (Proschan 1963)": {
                "populations": [
                    {"name": f"plane {number}", "failures": failures, "total_time": time}
                    for number, (failures, time) in enumerate(_AIRCRAFT, 1)
                ],
                "base": {"a": 3, "b": 200},
                "time_unit": "h",
            }
        },
    ),
    JobKind(
        analysis=MIXTURE,
        summary="Find hidden sub-populations in life data",
        function=fit_mixture,
        report="mixture:mixture_report",
        examples={
            "Early failures beside wear-out (invented data)": {
                "data": [
                    *({"time": time, "failed": True} for time in _EARLY + _WEAR_OUT),
                    {"time": 1200, "failed": False, "count": 6},
                ],
                "predict": {"times": [10, 100, 500, 1000], "b_lives": [0.1, 0.5]},
                "time_unit": "h",
            }
        },
    ),
    JobKind(
        analysis=SYSTEM,
        summary="Estimate a system's reliability from tests at every level",
        function=fit_system,
        report="system:system_report",
        examples={
            "A controller and two redundant pumps (invented data)": {
                "system": {
                    "name": "cooling unit",
                    "children": [
                        {
                            "name": "controller",
                            "prior": {"shape": 1, "scale": 20_000, "strength": 40},
                        },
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
            }
        },
    ),
    JobKind(
        analysis=LIFE_MODEL,
        summary="Learn a life model, with stresses, from few failures",
        function=fit_life_model,
        report="life_model:life_model_report",
        examples={
            "An oven test, with a range for the energy (invented data)": OVEN_TEST
            | {"prior": {"coefficient_ranges": {"celsius": [0.5, 1.1]}}}
        },
    ),
    JobKind(
        analysis=DEGRADATION,
        summary="Learn a life from degradation, before anything has failed",
        function=fit_degradation,
        report="degradation:degradation_report",
        examples={
            "Wear of six bushings (invented data)": {
                "readings": [
                    {"unit": name, "time": 250 * number, "value": value}
                    for name, values in _WEAR.items()
                    for number, value in enumerate(values)
                ],
                "failure_change": 80,
                "value_unit": "µm",
                "time_unit": "h",
            }
        },
    ),
]
JOBS = {entry.analysis.kind: entry for entry in _KINDS}
ANALYSES = {kind: entry.analysis for kind, entry in JOBS.items()}


def run_job(request: JobRequest) -> FinishedJob:
    """Run any analysis here and now, and keep the draws that a plan from it needs."""
    (analysis,) = (each for each in ANALYSES.values() if isinstance(request, each.request_model))
    return FinishedJob(analysis, analysis.fit(request), lambda: request)
