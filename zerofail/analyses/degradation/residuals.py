"""Whether the readings follow the path, and whether they stray from it independently.

Each check is a score test for one more term that all units share. Where the units disagree about
that term by more than the noise allows, their own scatter is the yardstick (Liang and Zeger 1986).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses.degradation.problem import Problem
from zerofail.arrays import Floats, Integers, Mask

# The conventional level, for the F test that the units agree about a term.
DISPERSED = 0.05
# A convention, in standard deviations of the noise. Normal noise all but never goes so far.
_OUTLYING = 6


class Term(NamedTuple):
    p_value: float
    dispersion: float
    """How many times its variance exceeds that under independent noise."""


def power_term(problem: Problem) -> Term:
    """For a change of the power."""
    return _tested(problem, _power_regressor(problem), problem.lines.residuals)


def bend_p_value(problem: Problem) -> float:
    """For a path that saturates or runs away: with the change so far, or with time."""
    slopes, squares = problem.lines.slopes[problem.paths.units], problem.lines.clocks**2
    return 2 * min(_bend_term(problem, each * squares).p_value for each in (slopes**2, slopes))


def _bend_term(problem: Problem, regressor: Floats) -> Term:
    lines, bends = problem.lines, problem.paths.lines(problem.power, regressor).residuals
    residuals, whole = lines.residuals, bends @ bends
    if not problem.request.power:
        powers = _power_regressor(problem)
        bends, residuals = (
            each - powers * (each @ powers) / max(powers @ powers, 1e-300)
            for each in (bends, residuals)
        )
    # At three times, a free power already meets every point.
    return _tested(problem, bends, residuals) if bends @ bends > 1e-12 * whole else Term(1, 1)


def _power_regressor(problem: Problem) -> Floats:
    paths, lines = problem.paths, problem.lines
    changes = lines.slopes[paths.units] * special.xlogy(lines.clocks, lines.clocks)
    return paths.lines(problem.power, changes).residuals


def _tested(problem: Problem, regressor: Floats, residuals: Floats) -> Term:
    paths = problem.paths
    squares, products = paths.totals(regressor**2), paths.totals(regressor * residuals)
    total = float(squares.sum())
    if not total or paths.most_times < 3:
        return Term(1, 1)
    explained = float(products.sum()) ** 2 / total
    left = max(float(residuals @ residuals) - explained, 0) + problem.least_squares
    freedom = paths.degrees_of_freedom - (1 if problem.request.power else 2)
    variance, shares = left / freedom, squares / total
    units = 1 / float(shares @ shares)  # Their effective number.
    if units > 2:
        strays = products - shares * products.sum()
        ratio = float(strays @ strays) / (1 - 1 / units) / (total * variance)
        if special.fdtrc(units - 1, freedom, ratio) < DISPERSED:
            excess = (ratio - 1) * variance * units / total
            return Term(_among_units(products, squares, variance, excess), ratio)
    return Term(float(special.fdtrc(1, freedom, explained / variance)), 1.0)


def _among_units(products: Floats, squares: Floats, variance: float, excess: float) -> float:
    """The p-value for a typical unit's term, where the units' own have this `excess` variance
    (Hartung and Knapp 2001). Otherwise the fastest few would speak for all."""
    weights = squares / (variance + excess * squares)
    shares, terms = weights / weights.sum(), products / np.maximum(squares, 1e-300)
    mean, units = float(shares @ terms), 1 / float(shares @ shares)
    error = float(shares**2 @ (terms - mean) ** 2) / (1 - 1 / units)
    return float(special.fdtrc(1, units - 1, mean**2 / max(error, 1e-300)))


def correlation(problem: Problem) -> float:
    """Between successive residuals of a unit."""
    residuals, is_pair = problem.lines.residuals, np.diff(problem.paths.units) == 0
    squares = residuals @ residuals + problem.least_squares
    return float(residuals[1:][is_pair] @ residuals[:-1][is_pair] / squares)


def outliers(problem: Problem, step: float) -> Integers:
    """The readings that lie far from their unit's other readings, and far beyond the usual noise.

    Where a unit has readings enough to show a power of its own, that must not explain them.
    """
    paths, lines = problem.paths, problem.lines
    units, is_start_free, curved = paths.units, paths.start is None, paths.curvatures(problem.power)
    leverages = (lines.clocks - lines.mean_clocks[units]) ** 2 / lines.squares[units]
    leverages = paths.weights * (leverages + is_start_free / paths.weight_totals[units])
    freedom = (paths.counts - 2 - is_start_free)[units]

    def is_far(residuals: Floats, leverages: Floats, freedom: Integers) -> Mask:
        own = residuals**2 / np.maximum(1 - leverages, 1e-9)
        others = (paths.totals(residuals**2)[units] - own) / np.maximum(freedom, 1)
        usual = max(float(np.median(own)) / special.chdtri(1, 0.5), step**2, problem.least_squares)
        return own > _OUTLYING**2 * np.maximum(others, usual)

    is_unexplained = is_far(curved.residuals, leverages + curved.leverages, freedom - 1)
    is_wild = is_far(lines.residuals, leverages, freedom) & (is_unexplained | (freedom < 2))
    return np.flatnonzero(is_wild & (freedom > 0))
