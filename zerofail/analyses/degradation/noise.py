"""Noise that grows with the change, as a gauge's does when its error is a part of the reading.

The variance is taken to be proportional to 1 + growth x change^2, with the change measured in a
typical unit's whole change. The growth is fitted by restricted maximum likelihood (Davidian and
Carroll 1987), after each unit has had its own power, so that curvature is not taken for noise.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from zerofail.analyses.degradation.paths import Paths

# The conventional level, one-sided, at which the readings reject an even noise.
_CRITICAL = float(special.chdtri(1, 2 * 0.05))
# At the most, a typical unit's last reading is 20 times as noisy as its first.
_LOG_GROWTHS = (-4, 6)
_FEWEST_DEGREES_OF_FREEDOM = 10


def weighted(paths: Paths, power: float) -> Paths:
    """The same paths, unless the readings show that their noise grows."""
    lines = paths.lines(power)
    changes = np.abs(lines.slopes[paths.units] * lines.clocks)
    typical = float(np.median(np.maximum.reduceat(changes, paths.offsets[:-1])))
    if not typical or paths.curvatures(power).degrees_of_freedom < _FEWEST_DEGREES_OF_FREEDOM:
        return paths

    def with_growth(log_growth: float) -> Paths:
        log_variances = np.log1p(math.exp(log_growth) * (changes / typical) ** 2)
        return replace(paths, weights=np.exp(log_variances.mean() - log_variances))

    def deviance(own: Paths) -> float:
        found = own.curvatures(power)
        information = [own.lines(power).squares, found.squares[found.is_measured]]
        if own.start is None:
            information.append(own.weight_totals)
        misfit = found.degrees_of_freedom * math.log(found.variance)
        return misfit + sum(float(np.log(each).sum()) for each in information)

    best = optimize.minimize_scalar(
        lambda each: deviance(with_growth(each)), bounds=_LOG_GROWTHS, options={"xatol": 0.01}
    )
    return with_growth(best.x) if deviance(paths) - best.fun > _CRITICAL else paths
