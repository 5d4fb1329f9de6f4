"""The system-reliability job: Li's three elements, one element beside PyMC, and large trees.

Pass --no-peer to leave out PyMC.
"""

import sys

import numpy as np

from benchmarks.measuring import least_ess, measure, measure_alone, report
from examples import system_case_study as case
from harness.simulate import rows_of
from workers.warming import warm_up
from zerofail import SystemRequest, fit_system
from zerofail.analyses import sampling
from zerofail.analyses.system.chains import chains_for
from zerofail.analyses.system.fit import schedule_of
from zerofail.analyses.system.problem import problem_of

ROWS = case.simulate("series", np.random.default_rng(1))
MOTOR = [row for row in ROWS if row["group"] == "motor"]
GRID = np.linspace(0, case.END, 31)
PRIOR = {"shape": 1.3, "scale": 900, "strength": 5}


ONE_ELEMENT = SystemRequest(
    system={"name": "motor", "prior": PRIOR},
    data=MOTOR,
    time_grid=GRID.tolist(),
    predict={"times": case.TIMES.tolist(), "b_lives": []},
    sampler={"draws": 10_000, "seed": 1},
)


def sample_curve():
    """What the peer is charged for too: setting up, warming up, and drawing the curve."""
    problem = problem_of(ONE_ELEMENT)
    part = problem.parts["motor"]
    schedule = schedule_of(ONE_ELEMENT, problem, part)
    chains = chains_for(part, part.native, sampling.generators(1, schedule.chains))
    draws = sampling.run_round(chains, schedule, schedule.warmup, 1, lambda _: None)
    return np.exp(-np.cumsum(draws["increments"], axis=1)[:, 4::5]).T.reshape(
        6, schedule.chains, -1
    )


def whole_job_rate(seed):
    sampler = ONE_ELEMENT.sampler.model_copy(update={"seed": seed})
    job = measure(fit_system, ONE_ELEMENT.model_copy(update={"sampler": sampler}))
    points = job.value.elements[0].curves[0].points
    return min(each.reliability.ess for each in points) / job.core_seconds


def peer_model():
    """The same model, as a Poisson regression on each unit's exposure in each interval."""
    import pymc as pm
    import pytensor.tensor as pt

    times, failed = (np.array([row[name] for row in MOTOR]) for name in ("time", "failed"))
    loads = np.array([row["covariates"]["load"] for row in MOTOR], dtype=float)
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
    sampled = measure(sample_curve)
    ours = least_ess(sampled.value) / sampled.core_seconds
    curve = sampled.value.mean(axis=(1, 2))
    whole = np.median([whole_job_rate(seed) for seed in range(1, 6)])
    report("One element, zerofail", f"{ours:,.0f} effective draws per core-second")
    report("the same, charged with its diagnostics and summary too", f"{whole:,.0f}")
    if "--no-peer" not in sys.argv:
        from benchmarks.peer import effective_draw_rates

        theirs, their_curve = effective_draw_rates(
            peer_model(), "reliability", chains=4, draws=1000
        )
        report("PyMC with nutpie, three seeds", ", ".join(f"{rate:,.0f}" for rate in theirs))
        report("Largest difference of the mean curves", f"{np.abs(their_curve - curve).max():.4f}")
        report("Ratio to the best seed, sampling alone", f"{ours / max(theirs):,.0f}")
        report("the same, for the whole job", f"{whole / max(theirs):,.0f}", "30 or more")
    for assemblies in (5, 10, 20):
        cost = measure_alone(large_tree, assemblies, prepare=warm_up)
        figure = f"{cost.seconds:.1f} s, {cost.peak_megabytes:.0f} MB, converged: {cost.value}"
        report(f"{10 * assemblies} elements, {1000 * assemblies:,} rows", figure, "60 s, 1 GB")
