"""A case study in the form of Li's (2018) slides: does aggregation help, and do the bands hold?

Two components, in series or in parallel, with a 0/1 covariate and 30 intervals. Each component
has 100 tests, and the system has 10 and a native prior whose scale is 30% too long.

    python examples/system_case_study.py [repetitions]
"""

import sys

import numpy as np

from zerofail import SystemRequest, fit_system

COMPONENTS = {"motor": (1.3, 900.0), "gearbox": (2.0, 1100.0)}  # Weibull shape and scale
EFFECT = 0.5  # of the covariate, on ln hazard
END = 1200.0
TIMES = np.array([200.0, 400, 600, 800, 1000, 1200])
WEIGHTS = (0, 0.2, 0.8)
NATIVE_PRIORS = {
    "series": {"shape": 1.5, "scale": 1.3 * 650, "strength": 5},
    "parallel": {"shape": 2.3, "scale": 1.3 * 1320, "strength": 5},
}


def true_reliability(structure):
    each = np.array([np.exp(-((TIMES / scale) ** shape)) for shape, scale in COMPONENTS.values()])
    return each.prod(axis=0) if structure == "series" else 1 - (1 - each).prod(axis=0)


def simulate(structure, rng):
    def lives(name, loads):
        shape, scale = COMPONENTS[name]
        return scale * (rng.exponential(size=len(loads)) / np.exp(EFFECT * loads)) ** (1 / shape)

    many, few = np.arange(100) % 2, np.arange(10) % 2
    combine = np.minimum if structure == "series" else np.maximum
    groups = {name: (lives(name, many), many) for name in COMPONENTS}
    groups["drive"] = combine(*(lives(name, few) for name in COMPONENTS)), few
    return [
        {"group": name, "time": min(life, END), "failed": life <= END, "covariates": {"load": load}}
        for name, (times, loads) in groups.items()
        for life, load in zip(times.tolist(), loads.tolist(), strict=True)
    ]


def request_for(structure, weight, rows, **options):
    system = {
        "name": "drive",
        "structure": structure,
        "children": [{"name": name} for name in COMPONENTS],
        "prior": NATIVE_PRIORS[structure],
        "weight": weight,
    }
    return {
        "system": system,
        "data": rows,
        "time_grid": np.linspace(0, END, 31).tolist(),
        **options,
    }


def study(structure, weight, repetitions):
    """The system curve's root mean square error, and its 90% band's coverage and mean width."""
    truth, bands = true_reliability(structure), []
    for seed in range(repetitions):
        request = request_for(
            structure,
            weight,
            simulate(structure, np.random.default_rng(seed)),
            predict={"times": TIMES.tolist(), "b_lives": []},
            sampler={"seed": seed, "draws": 500},
        )
        points = fit_system(SystemRequest(**request)).elements[0].curves[0].points
        bands.append(
            [(p.reliability.lower, p.reliability.median, p.reliability.upper) for p in points]
        )
    lower, median, upper = np.moveaxis(bands, 2, 0)
    covered = (lower <= truth) & (truth <= upper)
    return np.sqrt(np.mean((median - truth) ** 2)), covered.mean(), np.mean(upper - lower)


if __name__ == "__main__":
    print("| structure | weight | error | coverage | width |\n| --- | --- | --- | --- | --- |")
    for structure in NATIVE_PRIORS:
        for weight in WEIGHTS:
            error, coverage, width = study(structure, weight, int([*sys.argv, 100][1]))
            print(f"| {structure} | {weight} | {error:.3f} | {coverage:.0%} | {width:.3f} |")
