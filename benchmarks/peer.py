"""Runs a PyMC model under nutpie. Install both with the `benchmarks` extra."""

import nutpie

from benchmarks.measuring import least_ess, measure

SEEDS = (1, 2, 3)


def effective_draw_rates(model, name, chains, draws):
    """For each seed, the least ESS of a vector quantity per core-second, compilation left out."""
    compiled = nutpie.compile_pymc_model(model)

    def sample(seed):
        return nutpie.sample(
            compiled, chains=chains, draws=draws, tune=draws, seed=seed, progress_bar=False
        )

    costs = [measure(sample, seed) for seed in SEEDS]
    values = [cost.value.posterior[name].to_numpy().transpose(2, 0, 1) for cost in costs]
    rates = [least_ess(each) / cost.core_seconds for each, cost in zip(values, costs, strict=True)]
    return rates, values[rates.index(max(rates))].mean(axis=(1, 2))
