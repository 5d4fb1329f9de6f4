"""Units that curve differently, and so fan out after the last reading.

The sampler gives all units one power. But noise can hide differences that matter far past the
test, so each draw is widened here, by as much as the readings allow.
A unit's ln power is the shared one plus d, where d = mean + slope x z + scatter x e. Here z is the
unit's standard score for ln life, and e is standard normal. To first order, d lowers ln life by
d times the distance in ln time from the readings to that life.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from zerofail.analyses.degradation.problem import Problem
from zerofail.analyses.degradation.residuals import DISPERSED
from zerofail.arrays import Floats

# The priors are conventions. The scatter is exponential with this mean, so units that differ by a
# tenth in their power are usual. The slope is normal, with the scatter for its deviation.
_USUAL_SCATTER, _MEAN_SD = 0.1, 0.3
# Claims rest on the short lives, so the distance is that from the last reading to the B10.
_B10_SCORE = float(special.ndtri(0.1))
_SCATTERS = np.geomspace(1e-4, 1.2, 80)


@dataclass(frozen=True)
class Differences:
    """Each array has an entry for each unit."""

    estimates: Floats
    precisions: Floats
    """Of those estimates of d; 0 where the unit was read too seldom."""
    scores: Floats
    pivots: Floats
    """The ln time, over the longest, at which a change of power leaves the fitted path alone."""
    are_shown: bool
    """The readings reject that the units curve alike."""

    @classmethod
    def of(cls, problem: Problem) -> Differences:
        found = problem.paths.curvatures(problem.power)
        slopes, units = problem.lines.slopes, int(found.is_measured.sum())
        is_measured = found.is_measured & (found.degrees_of_freedom >= 3)
        precisions = is_measured * found.squares * slopes**2 / found.variance
        estimates = np.divide(found.terms, slopes, out=0 * slopes, where=precisions > 0)
        strays = estimates - np.average(estimates, weights=precisions + 1e-300)
        ratio = float(precisions @ strays**2) / max(units - 1, 1)
        are_shown = special.fdtrc(units - 1, found.degrees_of_freedom, ratio) < DISPERSED
        rates, regressors = problem.log_rates, problem.regressors
        lives = regressors @ np.linalg.lstsq(regressors, rates)[0] - rates
        scores = lives / max(float(lives.std()), 1e-300)
        return cls(estimates, precisions, scores, found.pivots / problem.power, bool(are_shown))

    def draw(self, rng: Generator, count: int) -> Floats:
        """The mean, the slope and the scatter, as rows. The scatter's posterior is on a grid."""
        regressors = np.column_stack([np.ones(len(self.scores)), self.scores])
        shrinking = 1 + np.outer(_SCATTERS**2, self.precisions)
        weights = self.precisions / shrinking
        information = np.einsum("gu,ui,uj->gij", weights, regressors, regressors)
        information[:, 0, 0] += _MEAN_SD**-2
        information[:, 1, 1] += _SCATTERS**-2
        covariances = np.linalg.inv(information)
        totals = weights * self.estimates @ regressors
        means = np.einsum("gij,gj->gi", covariances, totals)
        deviances = (
            weights @ self.estimates**2
            - (means * totals).sum(axis=1)
            + np.log(shrinking).sum(axis=1)
            - np.linalg.slogdet(covariances)[1]
            + 2 * np.log(_SCATTERS)
            + 2 * _SCATTERS / _USUAL_SCATTER
        )
        chosen = rng.choice(
            len(_SCATTERS), count, p=special.softmax(np.log(_SCATTERS) - deviances / 2)
        )
        strays = np.linalg.cholesky(covariances)[chosen] @ rng.normal(size=(count, 2, 1))
        return np.vstack([(means[chosen] + strays[..., 0]).T, _SCATTERS[chosen]])

    def deviations(self, drawn: Floats, log_lives: Floats, deviations: Floats) -> Floats:
        """Each draw's standard deviation of ln life, from that under one power. `log_lives` are
        the draws' means over the tested units, in the longest time."""
        _, slopes, scatters = drawn
        distances = np.maximum(log_lives + _B10_SCORE * deviations, 0)
        return np.hypot(deviations - slopes * distances, scatters * distances)

    def own_lives(self, rng: Generator, drawn: Floats, log_lives: Floats) -> Floats:
        """The tested units' ln lives, from those under one power, shaped (draw, unit)."""
        means, slopes, scatters = drawn[..., None]
        precisions = self.precisions + scatters**-2
        expected = means + slopes * self.scores
        own = expected + (self.estimates - expected) * self.precisions / precisions
        own += rng.normal(size=own.shape) / np.sqrt(precisions)
        return self.pivots + (log_lives - self.pivots) * np.exp(-own.clip(-2, 2))
