"""The posterior as the kernel sees it, and the moves by which it is explored.

A state holds each unit's ln rate, then the coefficients of its mean, ln of its standard deviation,
and ln power. Since life = rate^(-1 / power), a coefficient or a deviation of ln life is that of ln
rate over the power. Those that were given a range are held for ln life, where their prior is.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses.degradation.problem import Problem, log_power_prior
from zerofail.analyses.degradation.residuals import power_term
from zerofail.analyses.life_model.problem import normal_over
from zerofail.arrays import Floats, Integers, Mask

LOG_SPREAD, LOG_POWER = -2, -1
# A move's kind: of the population alone; of the units too; of the power too; or a stretch of the
# units about their mean.
POPULATION, UNITS, POWER, STRETCH = range(4)
LAWS = ("lognormal", "weibull", "loglogistic")
_WIDE_SD = 10.0
# Units are well measured if the noise gives less than this part of their rates' scatter.
_WELL_MEASURED = 0.05


class Readings(NamedTuple):
    log_times: Floats
    """The distinct ones, over the longest."""
    places: Integers
    """Each reading's among those."""
    offsets: Integers
    values: Floats
    """Less their unit's mean, or less the known start."""
    weights: Floats
    weight_totals: Floats
    """Each unit's."""
    gaps: Floats
    """From each unit's start to failure; with a level, from its mean."""
    has_level: bool
    is_start_known: bool
    least_squares: float
    """The sum of the squared residuals at the likeliest power."""
    dispersion: float
    """What the readings say of the power counts for so many times less."""


class Prior(NamedTuple):
    regressors: Floats
    means: Floats
    deviations: Floats
    """Of independent normals, for all of the state but the units."""
    is_ranged: Mask
    rate_variance: float
    """That of a typical unit's ln rate, from noise. Below it, the default prior on the spread
    fades."""
    noise_count: float
    noise_squares: float


class Moves(NamedTuple):
    kinds: Integers
    directions: Floats


class Target(NamedTuple):
    readings: Readings
    prior: Prior
    moves: Moves
    start: Floats


def target_of(problem: Problem) -> Target:
    prior, regressors, rates = _prior(problem), problem.regressors, problem.log_rates
    size = regressors.shape[1]
    # From the state's coefficients to ln rate.
    scaled = regressors * np.where(prior.is_ranged[:size], problem.power, 1)
    strays = rates - regressors @ np.linalg.lstsq(regressors, rates)[0]
    scatter = max(float(strays @ strays) / max(len(rates) - size, 1), prior.rate_variance)
    weights, precisions = 1 / (scatter + problem.log_rate_variances), prior.deviations[:size] ** -2
    covariance = np.linalg.inv(scaled.T @ (weights[:, None] * scaled) + np.diag(precisions))
    coefficients = covariance @ (scaled.T @ (weights * rates) + precisions * prior.means[:size])
    log_spread = prior.means[LOG_SPREAD] if prior.is_ranged[LOG_SPREAD] else math.log(scatter) / 2
    start = np.concatenate([rates, coefficients, [log_spread, math.log(problem.power)]])
    is_noisy = np.quantile(problem.log_rate_variances, 0.75) > _WELL_MEASURED * min(
        scatter, math.exp(2 * log_spread)
    )
    moves = _population_moves(scaled, np.linalg.cholesky(covariance), bool(is_noisy))
    if not problem.request.power:
        moves += _power_moves(problem, prior, scaled, coefficients)
    kinds, directions = map(np.array, zip(*moves, strict=True))
    return Target(_readings(problem), prior, Moves(kinds, directions), start)


def _readings(problem: Problem) -> Readings:
    paths, residuals = problem.paths, problem.lines.residuals
    times, places = np.unique(paths.times, return_inverse=True)
    means = paths.means(paths.values) + (paths.start or 0)
    with np.errstate(divide="ignore"):
        log_times = np.log(times / paths.longest)
    return Readings(
        log_times,
        places,
        paths.offsets,
        paths.values - means[paths.units],
        paths.weights,
        paths.weight_totals,
        problem.changes if problem.level is None else problem.level - means,
        problem.level is not None,
        paths.start is not None,
        float(residuals @ residuals),
        1.0 if problem.request.power else power_term(problem).dispersion,
    )


def _prior(problem: Problem) -> Prior:
    given, design = problem.request.prior, problem.design
    ranges = given.coefficient_ranges or {}
    normals = [
        (0, _WIDE_SD),
        *(
            normal_over(-spread * np.array(ranges[name])) if name in ranges else (0, _WIDE_SD)
            for name, spread in zip(design.varying, design.spreads, strict=True)
        ),
        normal_over(np.log(given.sigma_range)) if given.sigma_range else (0, np.inf),
        log_power_prior(problem.request),
    ]
    means, deviations = np.array(normals, dtype=float).T.copy()
    is_ranged = [
        False,
        *(name in ranges for name in design.varying),
        bool(given.sigma_range),
        False,
    ]
    typical = float(np.median(problem.log_rate_variances[problem.table.failed]))
    return Prior(
        problem.regressors,
        means,
        deviations,
        np.array(is_ranged),
        typical,
        0.0,
        problem.least_squares,
    )


def _population_moves(scaled: Floats, axes: Floats, is_noisy: bool) -> list[tuple[int, Floats]]:
    """Moves that leave the units suit well-measured ones, and moves that carry them suit the rest
    (Yu and Meng 2011)."""
    still = np.zeros(len(scaled))
    spread = np.append(np.zeros(len(axes)), [1 / math.sqrt(2 * len(scaled)), 0])
    shifts = [np.append(axis, [0, 0]) for axis in axes.T]
    moves = (2 if is_noisy else 3) * [
        (POPULATION, np.append(still, each)) for each in (*shifts, spread)
    ]
    if is_noisy:
        moves += [(UNITS, np.append(scaled @ each[:-2], each)) for each in shifts]
        moves += 2 * [(STRETCH, np.append(still, spread))]
    return moves


def _power_moves(
    problem: Problem, prior: Prior, scaled: Floats, coefficients: Floats
) -> list[tuple[int, Floats]]:
    """With the power, each rate moves so that its path still passes through its readings."""
    paths, lines = problem.paths, problem.lines
    bending = paths.lines(problem.power, special.xlogy(lines.clocks, lines.clocks))
    shifts = -bending.slopes
    if problem.level is not None:
        shifts -= np.exp(problem.log_rates) * (bending.starts - (paths.start or 0))
    squares = (lines.slopes[paths.units] * bending.residuals) ** 2
    step = 1 / math.sqrt(squares.sum() / problem.variance + prior.deviations[LOG_POWER] ** -2)
    is_ranged = prior.is_ranged[: len(coefficients)]
    carried = np.linalg.lstsq(scaled, shifts)[0] - is_ranged * coefficients
    directions = [np.concatenate([shifts, carried, [-float(prior.is_ranged[LOG_SPREAD]), 1]])]
    if prior.is_ranged.any():  # A narrow range holds its parameter for ln life instead.
        left = shifts - scaled @ (is_ranged * coefficients)
        carried = np.linalg.lstsq(scaled * ~is_ranged, left)[0]
        return [
            (POWER, step * each)
            for each in (*directions, np.concatenate([shifts, carried, [0, 1]]))
        ]
    return 2 * [(POWER, step * directions[0])]
