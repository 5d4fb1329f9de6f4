"""The degradation job: beside PyMC with nutpie, and at scale."""

import sys

import numpy as np

from benchmarks.measuring import measure, measure_alone, report
from benchmarks.peer import effective_draw_rates
from harness.simulate import degradation
from zerofail import DegradationRequest, fit_degradation
from zerofail.analyses.degradation.problem import LOG_POWER_SD, problem_of
from zerofail.analyses.degradation.target import target_of

SEEDS, NOISES = (1, 2, 3), (0.05, 0.25)


def request_of(seed, sampler=None, **design):
    fields, _ = degradation(np.random.default_rng(seed), **design)
    return DegradationRequest(**fields, sampler={"seed": seed} | (sampler or {}))


def own_rate(request):
    """The whole job is charged. The quantities are sigma, the power, the noise and B10."""
    cost = measure(lambda: [fit_degradation(request) for _ in range(5)])
    (model,), (curve,) = cost.value[0].models, cost.value[0].curves
    found = [
        *(model.parameters[name] for name in ("sigma", "power", "noise")),
        curve.b_lives[0].time,
    ]
    return 5 * min(each.ess for each in found) / cost.core_seconds, [
        each.mean for each in found[:3]
    ]


def peer_model(request, is_centred):
    import pymc as pm
    import pytensor.tensor as pt

    problem = problem_of(request)
    paths, floor = problem.paths, target_of(problem).prior.rate_variance
    size, times = len(paths.names), np.maximum(paths.times, 1e-300)
    with pm.Model() as model:
        mean, power = pm.Normal("mean", 0, 10), pt.exp(pm.Normal("log_power", 0, LOG_POWER_SD))
        spread, noise = (pt.exp(pm.Flat(name)) for name in ("log_spread", "log_noise"))
        pm.Potential("spread", -pt.log1p(floor / spread**2) - spread**2 / 50)
        if is_centred:
            rates = pm.Normal("rates", mean, spread, shape=size)
        else:
            rates = mean + spread * pm.Normal("scores", shape=size)
        starts = pm.Flat("starts", shape=size, initval=problem.lines.starts)
        fitted = starts[paths.units] + pt.exp(rates)[paths.units] * times**power
        pm.Normal("values", fitted, noise, observed=paths.values)
        pm.Deterministic(
            "found", pt.stack([spread / power, power, noise, -(mean + 1.28155 * spread) / power])
        )
    return model


def beside_peer(seed, noise):
    request = request_of(seed, {"draws": 5000}, units=15, noise=noise)
    request = request.model_copy(update={"distributions": ["lognormal"]})
    own, means = own_rate(request)
    # Each parametrisation is given the data that suit it.
    rates, peer_means = effective_draw_rates(peer_model(request, noise < 0.1), "found", 4, 1500)
    report(
        f"15 units, {noise:.0%} noise, data set {seed}; means {np.round(means, 3)}, "
        f"{peer_means[:3].round(3)}",
        f"{own:,.0f} and {max(rates):,.0f} a core-second: {own / max(rates):.0f} times",
        "10 times",
    )


def warm_up():
    fit_degradation(request_of(1))


def seconds_for(units):
    cost = measure(fit_degradation, request_of(1, units=units, count=50))
    assert cost.value.diagnostics.converged
    return cost.seconds


if __name__ == "__main__":
    warm_up()
    for noise in NOISES if "--no-peer" not in sys.argv else ():
        for seed in SEEDS:
            beside_peer(seed, noise)
    small, large = (measure_alone(seconds_for, units, prepare=warm_up) for units in (100, 1000))
    figure = (
        f"{large.value:.1f} s, {large.value / small.value:.1f} times 100 units, "
        f"{large.peak_megabytes:.0f} MB"
    )
    report("The default job, 1,000 units of 50 readings", figure, "15 times, 1 GB")
