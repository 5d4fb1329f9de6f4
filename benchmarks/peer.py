"""Runs a PyMC model under nutpie. Install both with the `benchmarks` extra."""

import sys

import numpy as np

from benchmarks.measuring import least_ess, measure, report

SEEDS = (1, 2, 3)


def effective_draw_rates(model, name, chains, draws):
    """For each seed, the least ESS of a vector quantity per core-second, compilation left out."""
    import nutpie

    compiled = nutpie.compile_pymc_model(model)

    def sample(seed):
        return nutpie.sample(
            compiled, chains=chains, draws=draws, tune=draws, seed=seed, progress_bar=False
        )

    costs = [measure(sample, seed) for seed in SEEDS]
    values = [cost.value.posterior[name].to_numpy().transpose(2, 0, 1) for cost in costs]
    rates = [least_ess(each) / cost.core_seconds for each, cost in zip(values, costs, strict=True)]
    return rates, values[rates.index(max(rates))].mean(axis=(1, 2))


def beside_peer(name, runs, make_model, target, **sampling):
    """Our median seed against PyMC's best. Each of `runs` is a rate and a mean curve."""
    rates, curves = zip(*runs, strict=True)
    ours = np.median(rates)
    report(name, f"{ours:,.0f} a core-second, from {min(rates):,.0f} to {max(rates):,.0f}")
    if "--no-peer" in sys.argv:
        return
    theirs, curve = effective_draw_rates(make_model(), "reliability", **sampling)
    report("PyMC with nutpie, three seeds", ", ".join(f"{rate:,.1f}" for rate in theirs))
    report("Largest difference of the mean curves", f"{np.abs(curve - curves[0]).max():.4f}")
    report("Ratio to the best seed", f"{ours / max(theirs):,.1f}", f"{target} or more")
