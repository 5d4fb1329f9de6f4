"""The standard laws of Z in ln T = mu + sigma Z, each a small table of functions of its hazard.

The cumulative hazard is H(z) = -ln(1 - F(z)), and the hazard h is its derivative. H is exp(z) for
the smallest extreme value law, -ln Phi(-z) for the normal, and ln(1 + exp(z)) for the logistic
(Meeker and Escobar 1998, chapter 4).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from zerofail.arrays import Floats

_LOG_ROOT_TAU = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Law:
    cumulative_hazard: Callable[[Floats], Floats]
    """The cumulative hazard at z."""
    log_cumulative_hazard: Callable[[Floats], Floats]
    """Its logarithm, with its digits however far z is from 0."""
    log_hazard: Callable[[Floats, Floats], Floats]
    """From z and H there to ln h."""
    hazard_slope: Callable[[Floats, Floats], Floats]
    """From z and the hazard to the hazard's derivative."""
    log_hazard_slopes: Callable[[Floats, Floats, Floats], tuple[Floats | float, Floats | float]]
    """From those three to the log hazard's first two derivatives."""
    quantile: Callable[[Floats], Floats]
    log_mean: Callable[[Floats], Floats]
    """From sigma to ln E[exp(sigma Z)]."""
    deviation: float
    mean: float = 0

    def derivatives(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The cumulative hazard, and its first two derivatives."""
        cumulative_hazard = self.cumulative_hazard(z)
        hazard = (
            cumulative_hazard
            if self.cumulative_hazard is np.exp
            else np.exp(self.log_hazard(z, cumulative_hazard))
        )
        return cumulative_hazard, hazard, self.hazard_slope(z, hazard)


def _normal_cumulative_hazard(z: Floats) -> Floats:
    return -special.log_ndtr(-z)


def _logistic_cumulative_hazard(z: Floats) -> Floats:
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


SMALLEST_EXTREME = Law(
    cumulative_hazard=np.exp,
    log_cumulative_hazard=lambda z: z,
    log_hazard=lambda z, _cumulative_hazard: z,
    hazard_slope=lambda _z, hazard: hazard,
    log_hazard_slopes=lambda _z, _hazard, _slope: (1.0, 0.0),
    quantile=lambda fraction: np.log(-np.log1p(-fraction)),
    log_mean=lambda sigma: special.gammaln(1 + sigma),
    deviation=math.pi / math.sqrt(6),
    mean=-np.euler_gamma,
)
NORMAL = Law(
    cumulative_hazard=_normal_cumulative_hazard,
    log_cumulative_hazard=lambda z: np.where(
        z < -8, special.log_ndtr(z), np.log(_normal_cumulative_hazard(z.clip(-8)))
    ),
    log_hazard=lambda z, cumulative_hazard: cumulative_hazard - z * z / 2 - _LOG_ROOT_TAU,
    hazard_slope=lambda z, hazard: hazard * (hazard - z),
    log_hazard_slopes=lambda z, hazard, hazard_slope: (hazard - z, hazard_slope - 1),
    quantile=special.ndtri,
    log_mean=lambda sigma: sigma**2 / 2,
    deviation=1,
)
LOGISTIC = Law(
    cumulative_hazard=_logistic_cumulative_hazard,
    log_cumulative_hazard=lambda z: np.where(
        z < -40, z, np.log(_logistic_cumulative_hazard(z.clip(-40)))
    ),
    log_hazard=lambda z, cumulative_hazard: z - cumulative_hazard,
    hazard_slope=lambda _z, hazard: hazard * (1 - hazard),
    log_hazard_slopes=lambda _z, hazard, hazard_slope: (1 - hazard, -hazard_slope),
    quantile=special.logit,
    log_mean=lambda sigma: np.where(sigma < 1, -np.log(np.sinc(sigma.clip(0, 1 - 1e-12))), np.inf),
    deviation=math.pi / math.sqrt(3),
)
