"""A likelihood for the distributions that are not location-scale in log time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import Expansion, Observations

_STEP = 1e-4
_BLOCK = 200_000
# From points, and some rows' times and covariates, to values shaped (point, row).
RowFunction = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class NumericSurface:
    """The likelihood from any cumulative hazard and log density, differentiated numerically."""

    rows: Observations
    hazards: RowFunction
    log_densities: RowFunction

    def _values(self, points: Floats) -> Floats:
        starts, ends, failed, counts, covariates, entries = self.rows
        is_window = failed & (starts < ends)
        is_exact, is_late = failed & ~is_window, entries > 0

        def hazards(times: Floats, chosen: Floats) -> Floats:
            return self.hazards(points, times[chosen], covariates[chosen]) * (times[chosen] > 0)

        exact = self.log_densities(points, ends[is_exact], covariates[is_exact])
        inside = np.log(-np.expm1(hazards(starts, is_window) - hazards(ends, is_window)))
        return (
            exact @ counts[is_exact]
            - hazards(starts, ~is_exact) @ counts[~is_exact]
            + inside @ counts[is_window]
            + hazards(entries, is_late) @ counts[is_late]
        )

    def expand(self, points: Floats) -> Expansion:
        count, size = points.shape
        axes, (ones, others) = np.eye(size), np.triu_indices(size, 1)
        steps = _STEP * np.vstack([axes, axes[ones] + axes[others]])
        moved = (points + np.vstack([0 * steps[:1], steps, -steps])[:, None]).reshape(-1, size)
        blocks = np.array_split(
            moved, min(len(moved) * len(self.rows.ends) // _BLOCK + 1, len(moved))
        )
        with np.errstate(all="ignore"):
            values = np.concatenate(list(map(self._values, blocks))).reshape(-1, count)
            here, (above, below) = values[0], np.split(values[1:], 2)
            bends = (above + below - 2 * here).T / _STEP**2
            hessians = bends[:, :size, None] * axes
            mixed = (bends[:, size:] - bends[:, ones] - bends[:, others]) / 2
            hessians[:, ones, others] = hessians[:, others, ones] = mixed
            gradients = (above - below)[:size].T / (2 * _STEP)
        return Expansion(
            np.where(np.isfinite(bends).all(axis=1), here, -np.inf), gradients, hessians
        )
