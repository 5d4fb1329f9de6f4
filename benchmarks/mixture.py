"""The weibull-mixture job: beside PyMC with nutpie, over HTTP, and at scale.

Pass --no-peer to leave out PyMC, which takes minutes.
"""

import tempfile

import numpy as np

from benchmarks.measuring import measure, measure_alone, report
from benchmarks.peer import beside_peer
from harness.processes import Service
from harness.simulate import INSPECTED_LAWS, inspection_table, li_mixture, rows_of
from workers.warming import warm_up
from zerofail import MixtureRequest, fit_mixture
from zerofail.analyses.mixture.problem import problem_of
from zerofail.analyses.mixture.sampler import MixtureChain

DATA_SETS, SEEDS = range(1, 11), (1, 2, 3, 4, 5)
PERCENTILES = [10, 30, 50, 70, 90]
COMPONENTS = 10
PRIOR = {"coefficient_sd": 1.5}


def times_of(rows):
    return np.percentile([row["time"] for row in rows if row["failed"]], PERCENTILES)


def own_rate(rows, seed):
    """The whole job is charged: warm-up, the single Weibull, diagnostics and the summary."""
    predict = {"times": times_of(rows).tolist(), "b_lives": []}
    sampler = {"draws": 10_000, "seed": seed}
    request = MixtureRequest(data=rows, prior=PRIOR, predict=predict, sampler=sampler)
    cost = measure(fit_mixture, request)
    curve = [point.reliability for point in cost.value.curves[0].points]
    return min(each.ess for each in curve) / cost.core_seconds, [each.mean for each in curve]


def compare(data_set):
    rows = li_mixture(data_set, loads_first=True)[0]
    runs = [own_rate(rows, seed) for seed in SEEDS]
    beside_peer(f"Data set {data_set}", runs, lambda: peer_model(rows), 500, chains=2, draws=500)


def peer_model(rows):
    """The same prior, with the sticks truncated and the labels summed out."""
    import pymc as pm
    import pytensor.tensor as pt

    problem = problem_of(MixtureRequest(data=rows, prior=PRIOR))
    data, (means, deviations, *_) = problem.data, problem.prior
    failed = np.arange(len(data.counts))[:, None] < data.survivors_start
    with pm.Model() as model:
        weights = pm.StickBreakingWeights("weights", pm.Gamma("alpha", 1, 1), K=COMPONENTS - 1)
        log_shape, log_scale, coefficient = (
            pm.Normal(name, mean, deviation, shape=COMPONENTS)
            for name, mean, deviation in zip("abc", means, deviations, strict=True)
        )
        shape = pt.exp(log_shape)
        log_hazard = shape * (data.log_times[:, None] - log_scale) + coefficient * data.covariates.T
        log_hazard = pt.minimum(log_hazard, 50)
        each = pt.log(weights) + failed * (log_shape + log_hazard) - pt.exp(log_hazard)
        pm.Potential("likelihood", pt.sum(data.counts * pm.logsumexp(each, axis=1, keepdims=False)))
        hazards = pt.exp(shape * (np.log(times_of(rows))[:, None] - log_scale))
        pm.Deterministic("reliability", pt.exp(-hazards) @ weights)
    return model


def microseconds_per_sweep(rows, sweeps):
    problem = problem_of(MixtureRequest(data=rows))
    chain = MixtureChain(problem.data, problem.prior, None, np.random.default_rng(1), 0)
    chain.draw(1, 500)
    return 1e6 * measure(chain.draw, 1, sweeps).seconds / sweeps


def default_job(size):
    result = fit_mixture(MixtureRequest(data=li_mixture(1, size)[0], sampler={"seed": 1}))
    return (
        f"{len(result.subpopulations)} sub-populations, converged: {result.diagnostics.converged}"
    )


def table_job(law, seed):
    request = MixtureRequest(data=inspection_table(law), sampler={"seed": seed})
    return fit_mixture(request).diagnostics.converged


def submit_to_result():
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        client = service.start().wait_for_workers().client()
        body = {"data": li_mixture(1)[0]}
        client.result(client.submit("weibull-mixture", body))  # The helpers may still be starting.
        times = [
            measure(lambda: client.result(client.submit("weibull-mixture", body))).seconds
            for _ in range(5)
        ]
        return max(times)


if __name__ == "__main__":
    warm_up()
    for data_set in DATA_SETS:
        compare(data_set)
    for name, law in INSPECTED_LAWS.items():
        costs = [measure(table_job, law, seed) for seed in SEEDS]
        slowest, converged = max(each.seconds for each in costs), sum(each.value for each in costs)
        figure = f"{slowest:.1f} s at most; {converged} of {len(SEEDS)} converged"
        report(f"30 inspections of 100,000 {name} lives", figure, "60 s")
    report(
        "Default job on 1,000 rows over HTTP, slowest of 5", f"{submit_to_result():.2f} s", "3 s"
    )
    for size in (1000, 10_000, 100_000):
        sweep = microseconds_per_sweep(li_mixture(1, size)[0], 30_000_000 // size)
        cost = measure_alone(default_job, size, prepare=warm_up)
        job = f"job {cost.seconds:.1f} s, {cost.peak_megabytes:.0f} MB, {cost.value}"
        report(f"{size:,} rows", f"{1e3 * sweep / size:.0f} ns per row and sweep; {job}", "1 GB")
    field = rows_of(30 * np.random.default_rng(1).weibull(0.8, 1000), 1000)
    for count in (10**4, 10**7):
        sweep = microseconds_per_sweep(
            [*field, {"time": 1000, "failed": False, "count": count}], 20_000
        )
        report(f"1,000 failures and a row of {count:,} survivors", f"{sweep:.0f} µs per sweep")
