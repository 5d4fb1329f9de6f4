"""The weibull-mixture job: beside PyMC with nutpie, over HTTP, and at scale.

Pass --no-peer to leave out PyMC, which takes minutes.
"""

import sys
import tempfile

import numpy as np

from benchmarks.measuring import measure, measure_alone, report
from harness.processes import Service
from harness.simulate import li_mixture, rows_of
from workers.warming import warm_up
from zerofail import MixtureRequest, fit_mixture
from zerofail.analyses.mixture.problem import problem_of
from zerofail.analyses.mixture.sampler import MixtureChain

ROWS = li_mixture(seed=1)[0]
TIMES = [10, 100, 1000, 10_000, 50_000]
COMPONENTS = 10
PRIOR = {"coefficient_sd": 1.5}


def own_rate():
    """The whole job is charged: warm-up, the single Weibull, diagnostics and the summary."""
    sampler = {"draws": 10_000, "seed": 1}
    request = MixtureRequest(
        data=ROWS, prior=PRIOR, predict={"times": TIMES, "b_lives": []}, sampler=sampler
    )
    cost = measure(fit_mixture, request)
    curve = [point.reliability for point in cost.value.curves[0].points]
    return min(each.ess for each in curve) / cost.core_seconds, [each.mean for each in curve]


def peer_model():
    """The same prior, with the sticks truncated and the labels summed out."""
    import pymc as pm
    import pytensor.tensor as pt

    problem = problem_of(MixtureRequest(data=ROWS, prior=PRIOR))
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
        hazards = pt.exp(shape * (np.log(TIMES)[:, None] - log_scale))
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


def submit_to_result():
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        client = service.start().wait_for_workers().client()
        times = [
            measure(lambda: client.result(client.submit("weibull-mixture", {"data": ROWS}))).seconds
            for _ in range(5)
        ]
        return max(times)


if __name__ == "__main__":
    warm_up()
    ours, curve = own_rate()
    report("Li's simulation, zerofail", f"{ours:,.0f} effective draws per core-second")
    if "--no-peer" not in sys.argv:
        from benchmarks.peer import effective_draw_rates

        theirs, their_curve = effective_draw_rates(peer_model(), "reliability", chains=2, draws=500)
        report("PyMC with nutpie, three seeds", ", ".join(f"{rate:.1f}" for rate in theirs))
        report("Largest difference of the mean curves", f"{np.abs(their_curve - curve).max():.4f}")
        report("Ratio to the best seed", f"{ours / max(theirs):,.0f}", "150 or more")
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
