"""The gamma and the threshold Weibull, which are not location-scale in log time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import optimize, special

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import LOCATION, PRECISION, Expansion, Observations
from zerofail.lifemodels.maximum import Maximum, maximise
from zerofail.lifemodels.model import (
    LifeModel,
    NoMaximumError,
    Parameter,
    Section,
    attained,
    fit_location_scale,
)

_STEP = 1e-4
# The threshold's distance below the first failure, over the span of the data.
_GAPS = np.geomspace(1e-5, 30, 28)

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


def _gamma_hazard(shape: Floats, scaled: Floats) -> Floats:
    failed = special.gammainc(shape, scaled)
    return np.where(failed < 0.5, -np.log1p(-failed), -np.log(special.gammaincc(shape, scaled)))


@dataclass(frozen=True)
class Gamma(LifeModel):
    """A point is ln shape, ln mean and the effects."""

    def means(self, points: Floats, setting: Floats) -> Floats:
        return points[:, 1] + self.effects(points) @ setting

    def _log_scales(self, points: Floats, setting: Floats) -> Floats:
        return self.means(points, setting) - points[:, 0]

    def log_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        scaled = times * np.exp(-self._log_scales(points, setting))[:, None]
        return np.log(_gamma_hazard(np.exp(points[:, :1]), scaled))

    def lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        scaled = special.gammaincinv(np.exp(points[:, :1]), fractions)
        return np.log(scaled) + self._log_scales(points, setting)[:, None]

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        return {
            "shape": Parameter(points[:, 0]),
            "scale": Parameter(self._log_scales(points, setting)),
        }

    def effects(self, points: Floats) -> Floats:
        return points[:, 2:]


def fit_gamma(rows: Observations) -> Gamma:
    def scaled(points: Floats, times: Floats, covariates: Floats) -> Floats:
        return times * np.exp(points[:, :1] - points[:, 1:2] - points[:, 2:] @ covariates.T)

    def hazards(points: Floats, times: Floats, covariates: Floats) -> Floats:
        return _gamma_hazard(np.exp(points[:, :1]), scaled(points, times, covariates))

    def log_densities(points: Floats, times: Floats, covariates: Floats) -> Floats:
        shapes, own = np.exp(points[:, :1]), scaled(points, times, covariates)
        return shapes * np.log(own) - own - special.gammaln(shapes) - np.log(times)

    surface = NumericSurface(rows, hazards, log_densities)
    weibull = fit_location_scale("weibull", rows)
    point = weibull.best.point[None]
    log_mean = weibull.means(point, np.zeros(rows.covariates.shape[1]))
    start = np.concatenate([1.5 * np.log(point[:, PRECISION]), log_mean, weibull.effects(point)[0]])
    return Gamma("gamma", surface, attained(maximise(surface, start)), None, rows.failures)


@dataclass(frozen=True)
class ThresholdWeibull(LifeModel):
    """A point is ln shape, ln scale, and ln of the threshold's distance below the first failure."""

    first_failure: float
    ridge: Floats
    """The best point at each of a grid of thresholds."""
    heights: Floats
    is_in_log_time: ClassVar[bool] = False

    def sections(self, root: float) -> list[Section]:
        """The thresholds that the data allow, as far as they adjoin the best."""
        runs = np.cumsum(~(self.heights > self.best.value - root**2 / 2))
        peak = np.abs(self.ridge[:, 2] - self.best.point[2]).argmin()
        inside = (runs == runs[peak]) & (self.heights > self.best.value - root**2 / 2)
        return [Section(start, np.eye(3)[:, :2]) for start in self.ridge[inside]]

    def _thresholds(self, points: Floats) -> Floats:
        return self.first_failure - np.exp(points[:, 2:])

    def log_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        ages = np.maximum(times - self._thresholds(points), 0)
        return np.exp(points[:, :1]) * (np.log(ages) - points[:, 1:2])

    def lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        logs = points[:, 1:2] + np.log(-np.log1p(-fractions)) * np.exp(-points[:, :1])
        return self._thresholds(points) + np.exp(logs)

    def means(self, points: Floats, setting: Floats) -> Floats:
        logs = points[:, 1] + special.gammaln(1 + np.exp(-points[:, 0]))
        return self._thresholds(points)[:, 0] + np.exp(logs)

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        return {
            "shape": Parameter(points[:, 0]),
            "scale": Parameter(points[:, 1]),
            "threshold": Parameter(self._thresholds(points)[:, 0], is_log=False),
        }


def fit_threshold_weibull(rows: Observations) -> ThresholdWeibull:
    """Its likelihood is endless at the first failure, so only a peak short of that will do."""
    first = float(rows.ends[rows.failed].min())

    def profile(log_gap: float) -> tuple[float, Floats]:
        shift = first - np.exp(log_gap)
        starts, ends, entries = (
            np.maximum(each - shift, 0) * (each > 0)
            for each in (rows.starts, rows.ends, rows.entries)
        )
        shifted = rows._replace(starts=starts, ends=ends, entries=entries).where(ends > 0)
        try:
            fitted = fit_location_scale("weibull", shifted)
        except NoMaximumError:
            return np.nan, np.zeros(3)
        shape, level = fitted.best.point[[PRECISION, LOCATION]]
        return fitted.best.value, np.array(
            [np.log(shape), fitted.surface.centre + level / shape, log_gap]
        )

    def hazards(points: Floats, times: Floats, _: Floats) -> Floats:
        ages = np.maximum(times - first + np.exp(points[:, 2:]), 0)
        return (ages * np.exp(-points[:, 1:2])) ** np.exp(points[:, :1])

    def log_densities(points: Floats, times: Floats, covariates: Floats) -> Floats:
        total = hazards(points, times, covariates)
        return points[:, :1] + np.log(total / (times - first + np.exp(points[:, 2:]))) - total

    grid = np.log(_GAPS * max(rows.ends.max() - first, first / 100))
    values, ridge = map(np.array, zip(*map(profile, grid), strict=True))
    peaks = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
    if not len(peaks):
        raise NoMaximumError("has no maximum with a threshold below the first failure")
    peak = peaks[values[peaks].argmax()]
    found = optimize.minimize_scalar(
        lambda each: -profile(each)[0], tuple(grid[peak - 1 : peak + 2])
    )
    surface, (value, point) = NumericSurface(rows, hazards, log_densities), profile(found.x)
    best = Maximum(point, value, -surface.expand(point[None]).hessians[0], True)
    return ThresholdWeibull(
        "weibull_threshold", surface, best, None, rows.failures, first, ridge, values
    )
