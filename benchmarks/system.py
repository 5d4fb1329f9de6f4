"""The system-reliability job: Li's three elements, one element beside PyMC, and large trees.

Pass --no-peer to leave out PyMC.
"""

import numpy as np

from benchmarks.measuring import measure, measure_alone, report
from benchmarks.peer import beside_peer
from examples import system_case_study as case
from harness.simulate import rows_of
from workers.warming import warm_up
from zerofail import SystemRequest, fit_system

ROWS = case.simulate("series", np.random.default_rng(1))
MOTOR = [row for row in ROWS if row["group"] == "motor"]
GRID = np.linspace(0, case.END, 31)
PRIOR = {"shape": 1.3, "scale": 900, "strength": 5}


SEEDS = (1, 2, 3, 4, 5)
# Rows that share a load are merged, so one of its own for each unit is the harder case.
LOADS = {
    "two loads": MOTOR,
    "a load for each unit": [
        row | {"covariates": {"load": row["covariates"]["load"] + shift}}
        for row, shift in zip(MOTOR, np.linspace(-0.1, 0.1, len(MOTOR)).tolist(), strict=True)
    ],
}


def whole_job(rows, seed):
    request = SystemRequest(
        system={"name": "motor", "prior": PRIOR},
        data=rows,
        time_grid=GRID.tolist(),
        predict={"times": case.TIMES.tolist(), "b_lives": []},
        sampler={"draws": 10_000, "seed": seed},
    )
    job = measure(fit_system, request)
    curve = [point.reliability for point in job.value.elements[0].curves[0].points]
    return min(each.ess for each in curve) / job.core_seconds, [each.mean for each in curve]


def compare(name, rows):
    runs = [whole_job(rows, seed) for seed in SEEDS]
    beside_peer(f"One element, {name}", runs, lambda: peer_model(rows), 30, chains=4, draws=1000)


def peer_model(rows):
    """The same model, as a Poisson regression on each unit's exposure in each interval."""
    import pymc as pm
    import pytensor.tensor as pt

    times, failed = (np.array([row[name] for row in rows]) for name in ("time", "failed"))
    loads = np.array([row["covariates"]["load"] for row in rows], dtype=float)
    exposure = np.clip((times[:, None] - GRID[:-1]) / np.diff(GRID), 0, 1)
    failures = np.bincount(np.searchsorted(GRID, times[failed]) - 1, minlength=30)
    shapes = PRIOR["strength"] * np.diff((GRID / PRIOR["scale"]) ** PRIOR["shape"])
    with pm.Model() as model:
        increments = pm.Gamma("increments", shapes, PRIOR["strength"])
        effects = pm.Normal("coefficient", 0, 1.5 / loads.std()) * loads
        events = failures @ pt.log(increments) + pt.sum(failed * effects)
        pm.Potential("likelihood", events - pt.exp(effects) @ (exposure @ increments))
        pm.Deterministic("reliability", pt.exp(-pt.cumsum(increments)[4::5]))
    return model


def large_tree(assemblies):
    """Assemblies of nine leaves, and 100 rows with a covariate for every element."""
    rng, children, rows = np.random.default_rng(1), [], []
    structures = [{}, {"structure": "parallel"}, {"structure": "k_of_n", "k": 7}]
    for index in range(assemblies):
        leaves = [{"name": f"{index}.{leaf}"} for leaf in range(9 if index else 8)]
        children.append({"name": str(index), "children": leaves} | structures[index % 3])
    names = ["top"] + [each["name"] for child in children for each in (child, *child["children"])]
    for name in names:
        own = rows_of(3000 * rng.weibull(1.5, 100), 1000, load=np.arange(100) % 2)
        rows += [row | {"group": name} for row in own]
    request = SystemRequest(
        system={"name": "top", "children": children}, data=rows, sampler={"seed": 1}
    )
    return fit_system(request).diagnostics.converged


if __name__ == "__main__":
    warm_up()
    three = measure(fit_system, SystemRequest(**case.request_for("parallel", 0.8, ROWS)))
    report("Three elements, default settings", f"{three.seconds:.2f} s", "2 s")
    for name, rows in LOADS.items():
        compare(name, rows)
    for assemblies in (5, 10, 20):
        cost = measure_alone(large_tree, assemblies, prepare=warm_up)
        figure = f"{cost.seconds:.1f} s, {cost.peak_megabytes:.0f} MB, converged: {cost.value}"
        report(f"{10 * assemblies} elements, {1000 * assemblies:,} rows", figure, "60 s, 1 GB")
