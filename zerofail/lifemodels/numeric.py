"""A likelihood for the distributions that are not location-scale in log time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from zerofail.arrays import Floats, Integers
from zerofail.lifemodels.likelihood import Expansion, Observations

_STEP = 1e-4
_BLOCK = 200_000
# From points, and some rows' times and covariates, to values shaped (point, row).
RowFunction = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class NumericLikelihood:
    """The likelihood from any cumulative hazard and log density, differentiated numerically."""

    rows: Observations
    cumulative_hazards: RowFunction
    log_densities: RowFunction

    def _values(self, points: Floats) -> Floats:
        starts, ends, failed, counts, covariates, entries = self.rows
        is_window = failed & (starts < ends)
        is_exact, is_late = failed & ~is_window, entries > 0

        def cumulative_hazards(times: Floats, chosen: Floats) -> Floats:
            ages = times[chosen]
            return self.cumulative_hazards(points, ages, covariates[chosen]) * (ages > 0)

        values = self.log_densities(points, ends[is_exact], covariates[is_exact]) @ counts[is_exact]
        values -= cumulative_hazards(starts, ~is_exact) @ counts[~is_exact]
        if is_window.any():
            before, after = (cumulative_hazards(each, is_window) for each in (starts, ends))
            values += np.log(-np.expm1(before - after)) @ counts[is_window]
        if is_late.any():
            values += cumulative_hazards(entries, is_late) @ counts[is_late]
        return values

    def expand(self, points: Floats) -> Expansion:
        def values(moved: Floats) -> Floats:
            parts = min(len(moved) * len(self.rows.ends) // _BLOCK + 1, len(moved))
            return np.concatenate(list(map(self._values, np.array_split(moved, parts))))

        return differenced(values, points, np.eye(points.shape[1]), _STEP)


@cache
def _pairs(size: int) -> tuple[Integers, ...]:
    return np.triu_indices(size, 1)


def differenced(
    function: Callable[[Floats], Floats], points: Floats, axes: Floats, step: float
) -> Expansion:
    """Derivatives along each line of `axes`, by central differences.

    The function is given all the points, once for each displacement.
    """
    size, (ones, others) = len(axes), _pairs(len(axes))
    steps = step * np.vstack([axes, axes[ones] + axes[others]])
    moved = points + np.vstack([0 * steps[:1], steps, -steps])[:, None]
    with np.errstate(all="ignore"):
        values = function(moved.reshape(-1, points.shape[1])).reshape(-1, len(points))
        here, (above, below) = values[0], np.split(values[1:], 2)
        curvatures = (above + below - 2 * here).T / step**2
        hessians = curvatures[:, :size, None] * np.eye(size)
        mixed = (curvatures[:, size:] - curvatures[:, ones] - curvatures[:, others]) / 2
        hessians[:, ones, others] = hessians[:, others, ones] = mixed
        gradients = (above - below)[:size].T / (2 * step)
    return Expansion(
        np.where(np.isfinite(curvatures).all(axis=1), here, -np.inf), gradients, hessians
    )
