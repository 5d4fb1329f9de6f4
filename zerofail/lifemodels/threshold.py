"""The Weibull with a threshold, before which no unit fails.

Its cumulative hazard is ((t - threshold) / scale)^shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from zerofail.arrays import Floats, Mask
from zerofail.lifemodels.families import WEIBULL, Family, Parameter
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, LOCATION, Observations
from zerofail.lifemodels.maximum import Maximum
from zerofail.lifemodels.model import LifeModel, NoMaximumError, Sections, fit_location_scale
from zerofail.lifemodels.numeric import NumericLikelihood

# The threshold's distance below the first failure, over the span of the data.
_GAPS = np.geomspace(1e-5, 30, 28)


@dataclass(frozen=True)
class ThresholdWeibull(LifeModel):
    """A point is ln shape, ln scale, and ln of the threshold's distance below the first failure."""

    first_failure: float
    ridge: Floats
    """The best point at each of a grid of thresholds."""
    heights: Floats

    def sections(self, root: float) -> Sections | None:
        """The thresholds that the data allow, as far as they adjoin the best."""
        runs = np.cumsum(~(self.heights > self.best.value - root**2 / 2))
        peak = np.abs(self.ridge[:, 2] - self.best.point[2]).argmin()
        inside = (runs == runs[peak]) & (self.heights > self.best.value - root**2 / 2)
        return Sections(np.vstack([self.ridge[inside], self.best.point]), np.eye(3)[:, :2])

    def is_at_open_end(self, points: Floats) -> Mask:
        return (points[:, 2] < self.ridge[0, 2]) | (points[:, 2] > self.ridge[-1, 2])

    def _thresholds(self, points: Floats) -> Floats:
        return self.first_failure - np.exp(points[:, 2:])

    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        ages = np.maximum(times - self._thresholds(points), 0)
        return np.exp(points[:, :1]) * (np.log(ages) - points[:, 1:2])

    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        logs = points[:, 1:2] + np.log(-np.log1p(-fractions)) * np.exp(-points[:, :1])
        return self._thresholds(points) + np.exp(logs)

    def log_means(self, points: Floats, setting: Floats) -> Floats:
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
            fitted = fit_location_scale(WEIBULL, shifted)
        except NoMaximumError:
            return np.nan, np.array([0, 0, log_gap])
        shape, level = fitted.best.point[[INVERSE_SIGMA, LOCATION]]
        return fitted.best.value, np.array(
            [np.log(shape), fitted.likelihood.centre + level / shape, log_gap]
        )

    def cumulative_hazards(points: Floats, times: Floats, _: Floats) -> Floats:
        ages = np.maximum(times - first + np.exp(points[:, 2:]), 0)
        return (ages * np.exp(-points[:, 1:2])) ** np.exp(points[:, :1])

    def log_densities(points: Floats, times: Floats, covariates: Floats) -> Floats:
        cumulative = cumulative_hazards(points, times, covariates)
        ages = times - first + np.exp(points[:, 2:])
        return points[:, :1] + np.log(cumulative / ages) - cumulative

    grid = np.log(_GAPS * max(rows.ends.max() - first, first / 100))
    values, ridge = map(np.array, zip(*map(profile, grid), strict=True))
    peaks = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
    if not len(peaks):
        raise NoMaximumError("has no maximum with a threshold below the first failure")
    peak = peaks[values[peaks].argmax()]
    found = optimize.minimize_scalar(
        lambda each: -profile(each)[0], tuple(grid[peak - 1 : peak + 2]), tol=1e-6
    )
    likelihood = NumericLikelihood(rows, cumulative_hazards, log_densities)
    value, point = profile(found.x)
    best = Maximum(point, value, -likelihood.expand(point[None]).hessians[0], True)
    return ThresholdWeibull(
        THRESHOLD_WEIBULL, likelihood, best, None, rows.failures, first, ridge, values
    )


THRESHOLD_WEIBULL = Family(
    "weibull_threshold",
    "threshold Weibull",
    WEIBULL.law,
    is_in_log_time=False,
    is_regular=False,
    own_fit=fit_threshold_weibull,
)
