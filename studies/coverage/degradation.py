"""The degradation job's 95% lower bound on B10, which lies at three times the test's length."""

from functools import partial

import numpy as np

from harness.simulate import degradation
from studies.coverage.scoring import Case, Score, error, seeded, warns
from zerofail import DegradationRequest, LifeFitRequest, fit_degradation, fit_life

STOPS = (
    "path_rejected",
    "poor_fit",
    "stress_law_rejected",
    "shape_varies_with_stress",
    "units_improve",
)


def usual_bound(fields):
    """Extends each unit's straight line to the threshold, and fits those times as failures."""
    by_unit = {}
    for each in fields["readings"]:
        by_unit.setdefault(each["unit"], []).append(each)
    rows = []
    for own in by_unit.values():
        slope = np.polyfit([each["time"] for each in own], [each["value"] for each in own], 1)[0]
        if slope > 0:
            rows.append({"time": 1 / slope, "failed": True, "covariates": own[0].get("covariates")})
    rest = {name: fields[name] for name in ("stresses", "predict") if name in fields}
    found = fit_life(LifeFitRequest(data=rows, distributions=["lognormal"], **rest))
    return found.fits[0].curves[0].b_lives[0].time.lower


def replicate(rng, **design):
    fields, truth = degradation(rng, **design)
    try:
        result = fit_degradation(DegradationRequest(**fields, sampler=seeded(rng)))
    except ValueError:  # The readings show no change.
        return [error("Refused", True)]
    lower = result.curves[0].b_lives[0].time.lower or 0
    return [
        Score("Our bound covers", lower <= truth),
        Score("The usual method's", (usual_bound(fields) or 0) <= truth, target=None),
        Score("Our bound over the truth, on average", lower / truth, target=None),
        error("Stopped by a check", warns(result, *STOPS), 0.03),
        error("Not converged", not result.diagnostics.converged),
        error("Refused", False),
    ]


CASES = [
    Case(
        f"{family.capitalize()}, {units} units, power {power}, {noise:.0%} noise"
        + (", accelerated" if is_hot else ""),
        partial(replicate, family=family, units=units, power=power, noise=noise, is_hot=is_hot),
    )
    for family in ("lognormal", "weibull")
    for units, power, noise, is_hot in [
        (5, 1, 0.05, False),
        (5, 1.5, 0.25, False),
        (5, 0.5, 0.25, False),
        (12, 0.5, 0.05, False),
        (12, 1, 0.25, False),
        (12, 1.2, 0.05, False),
        (30, 1.5, 0.05, False),
        (30, 1.5, 0.25, False),
        (30, 0.5, 0.25, False),
        (15, 0.7, 0.05, True),
        (15, 1.2, 0.25, True),
    ]
]
