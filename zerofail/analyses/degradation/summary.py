"""From the sampler's states to the life model's parameters, and on to estimates."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from zerofail.analyses.analysis import Draws
from zerofail.analyses.degradation.curvature import Differences
from zerofail.analyses.degradation.problem import Problem
from zerofail.analyses.degradation.target import LOG_POWER, LOG_SPREAD, Prior
from zerofail.analyses.estimates import Estimator, evenly_spaced
from zerofail.analyses.life_model import summary as life_summary
from zerofail.analyses.life_model.stored import stored_draws
from zerofail.analyses.life_model.summary import Summary
from zerofail.arrays import Floats
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.predict import default_times

# The default curve ends at so many times the longest run, or at the median life if that is later.
_FARTHEST = 5
# Of each chain, for the units' own lives, on which no claim rests.
_MOST_UNIT_DRAWS = 1000


class WithUnits(NamedTuple):
    population: Summary
    log_lives: Floats
    """Shaped (draw, unit)."""


def summarise(
    problem: Problem, prior: Prior, sampled: Draws, estimator: Estimator, seed: int
) -> WithUnits:
    request, units, population = problem.request, len(problem.changes), problem.population
    given = list(dict.fromkeys(request.distributions))
    order, probabilities, choices = life_summary.ranked(
        _log_evidence(sampled["densities"]), sampled["uniforms"]
    )
    names, states = [str(given[index]) for index in order], sampled["states"]
    points = np.stack(
        [_points(problem, prior, given[index], states[:, index, units:]) for index in order], axis=1
    )
    rng, differences = np.random.default_rng(seed), Differences.of(problem)
    drawn = differences.draw(rng, len(points))
    for index, name in enumerate(names):
        _widen(problem, name, points[:, index], partial(differences.deviations, drawn))
    draws = stored_draws(problem.table, problem.design, points, choices)
    draws |= {"power": np.exp(states[:, order, LOG_POWER]), "noise": sampled["noises"][:, order]}
    models = life_summary.model_estimates(names, probabilities, population, draws, estimator)
    models = [
        model.model_copy(
            update={
                "parameters": model.parameters
                | {name: estimator(draws[name][:, index]) for name in ("power", "noise")}
            }
        )
        for index, model in enumerate(models)
    ]
    chains = np.arange(len(choices)).reshape(estimator.chains, -1)
    kept = chains[:, evenly_spaced(chains.shape[1], _MOST_UNIT_DRAWS)].ravel()
    chosen = states[kept, order[choices[kept]]]
    log_lives = -chosen[:, :units] * np.exp(-chosen[:, [LOG_POWER]])
    if differences.are_shown:
        log_lives = differences.own_lives(rng, drawn[:, kept], log_lives)
    log_lives += math.log(problem.paths.longest)
    draws["unit_log_lives"] = np.median(log_lives, axis=0)
    times = request.predict.times or _default_times(problem, draws)
    curves = life_summary.curves(names, population, draws, problem.settings, times, estimator)
    return WithUnits(Summary(draws, models, curves), log_lives)


def _default_times(problem: Problem, draws: Draws) -> list[float]:
    factors = problem.population.factors_to(problem.settings[0], draws)
    lives = np.exp(draws["unit_log_lives"].clip(-200, 200)) * factors
    reach = (problem.table.times * factors).max()
    ages = np.minimum(lives, max(_FARTHEST * reach, np.median(lives)))
    ages[ages.argmax()] = float(f"{ages.max():.2g}")
    return default_times(ages, np.ones(len(ages), dtype=bool))


def _points(problem: Problem, prior: Prior, distribution: str, states: Floats) -> Floats:
    """ln sigma, mu and the effects, from the states without their units."""
    law = DISTRIBUTIONS[distribution].law
    divisors = np.where(prior.is_ranged, 1, np.exp(states[:, [LOG_POWER]]))
    sigmas = np.exp(states[:, LOG_SPREAD]) / divisors[:, LOG_SPREAD] / law.deviation
    coefficients = -(states / divisors)[:, :LOG_SPREAD]
    coefficients[:, 0] += math.log(problem.paths.longest) - sigmas * law.mean
    return np.column_stack([np.log(sigmas), coefficients])


def _widen(
    problem: Problem, distribution: str, points: Floats, widened: Callable[[Floats, Floats], Floats]
) -> None:
    """Give each draw another standard deviation of ln life, about the same mean."""
    law, sigmas = DISTRIBUTIONS[distribution].law, np.exp(points[:, 0])
    means = points[:, 1:] @ problem.regressors.mean(axis=0) + sigmas * law.mean
    wider = widened(means - math.log(problem.paths.longest), sigmas * law.deviation) / law.deviation
    points[:, 0] = np.log(wider)
    points[:, 1] -= (wider - sigmas) * law.mean


def _log_evidence(densities: Floats) -> Floats:
    """Each distribution's marginal likelihood over the first's, by Bennett's (1976) bridge."""

    def beside_first(other: int) -> float:
        ratios = (densities[:, [0, other], other] - densities[:, [0, other], 0]).clip(-600, 600)

        def imbalance(shift: float) -> float:
            forth, back = special.expit(ratios[:, 0] - shift), special.expit(shift - ratios[:, 1])
            return math.log(forth.sum() + 1e-300) - math.log(back.sum() + 1e-300)

        return float(optimize.brentq(imbalance, ratios.min() - 1, ratios.max() + 1, xtol=1e-4))

    return np.array([0, *map(beside_first, range(1, densities.shape[1]))])
