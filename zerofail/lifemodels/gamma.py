"""The gamma distribution: F(t) = P(shape, t / scale), the regularised incomplete gamma."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.lifemodels.families import WEIBULL, Family, Parameter
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, Observations
from zerofail.lifemodels.maximum import maximise
from zerofail.lifemodels.model import LifeModel, attained, fit_location_scale
from zerofail.lifemodels.numeric import NumericLikelihood


def _gamma_cumulative_hazard(shape: Floats, scaled: Floats) -> Floats:
    failed = special.gammainc(shape, scaled)
    return np.where(failed < 0.5, -np.log1p(-failed), -np.log(special.gammaincc(shape, scaled)))


@dataclass(frozen=True)
class Gamma(LifeModel):
    """A point is ln shape, ln mean and the effects."""

    def log_means(self, points: Floats, setting: Floats) -> Floats:
        return points[:, 1] + self.effects(points) @ setting

    def _log_scales(self, points: Floats, setting: Floats) -> Floats:
        return self.log_means(points, setting) - points[:, 0]

    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        scaled = times * np.exp(-self._log_scales(points, setting))[:, None]
        return np.log(_gamma_cumulative_hazard(np.exp(points[:, :1]), scaled))

    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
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

    def cumulative_hazards(points: Floats, times: Floats, covariates: Floats) -> Floats:
        return _gamma_cumulative_hazard(np.exp(points[:, :1]), scaled(points, times, covariates))

    def log_densities(points: Floats, times: Floats, covariates: Floats) -> Floats:
        shapes, own = np.exp(points[:, :1]), scaled(points, times, covariates)
        return shapes * np.log(own) - own - special.gammaln(shapes) - np.log(times)

    likelihood = NumericLikelihood(rows, cumulative_hazards, log_densities)
    weibull = fit_location_scale(WEIBULL, rows)
    point = weibull.best.point[None]
    log_mean = weibull.log_means(point, np.zeros(rows.covariates.shape[1]))
    start = np.concatenate(
        [1.5 * np.log(point[:, INVERSE_SIGMA]), log_mean, weibull.effects(point)[0]]
    )
    return Gamma(GAMMA, likelihood, attained(maximise(likelihood, start)), None, rows.failures)


GAMMA = Family("gamma", "gamma", WEIBULL.law, own_fit=fit_gamma)
