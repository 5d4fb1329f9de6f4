"""Whether the readings follow the path, and whether they stray from it independently.

Each check is a score test for one more term that all units share. Where the units disagree about
that term by more than the noise allows, their own scatter is the yardstick (Liang and Zeger 1986).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses.degradation.problem import Problem
from zerofail.arrays import Floats

_DISPERSED = 0.05


class Term(NamedTuple):
    p_value: float
    dispersion: float
    """How many times its variance exceeds that under independent noise."""


def power_term(problem: Problem) -> Term:
    """For a change of the power."""
    return _tested(problem, _power_regressor(problem), problem.lines.residuals)


def bend_term(problem: Problem) -> Term:
    """For the square of the change so far: a path that saturates or runs away."""
    paths, lines = problem.paths, problem.lines
    bends = paths.lines(problem.power, (lines.slopes[paths.units] * lines.clocks) ** 2).residuals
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
    if total < 1e-9 * problem.variance:
        return Term(1, 1)
    explained = float(products.sum()) ** 2 / total
    left = max(float(residuals @ residuals) - explained, 0) + problem.least_squares
    freedom = paths.degrees_of_freedom - (1 if problem.request.power else 2)
    variance, dispersion, shares = left / freedom, 1.0, squares / total
    units = 1 / float(shares @ shares)  # Their effective number.
    if units > 2:
        strays = products - shares * products.sum()
        ratio = float(strays @ strays) / (1 - 1 / units) / (total * variance)
        if special.fdtrc(units - 1, freedom, ratio) < _DISPERSED:
            return Term(float(special.fdtrc(1, units - 1, explained / variance / ratio)), ratio)
    return Term(float(special.fdtrc(1, freedom, explained / variance)), dispersion)


def correlation(problem: Problem) -> float:
    """Between successive residuals of a unit."""
    residuals, is_pair = problem.lines.residuals, np.diff(problem.paths.units) == 0
    squares = residuals @ residuals + problem.least_squares
    return float(residuals[1:][is_pair] @ residuals[:-1][is_pair] / squares)
