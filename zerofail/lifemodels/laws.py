"""The standard laws of Z in ln T = mu + sigma Z, each a small table of functions of its hazard."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from zerofail.arrays import Floats

_LOG_ROOT_TAU = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Law:
    total: Callable[[Floats], Floats]
    """The cumulative hazard at z."""
    log_total: Callable[[Floats], Floats]
    """Its logarithm, with its digits however far z is from 0."""
    log_rate: Callable[[Floats, Floats], Floats]
    """From z and the total there to the log hazard."""
    bend: Callable[[Floats, Floats], Floats]
    """From z and the hazard to the hazard's derivative."""
    log_slopes: Callable[[Floats, Floats, Floats], tuple[Floats | float, Floats | float]]
    """From those three to the log hazard's first two derivatives."""
    quantile: Callable[[Floats], Floats]
    log_mean: Callable[[Floats], Floats]
    """From sigma to ln E[exp(sigma Z)]."""
    deviation: float

    def hazards(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The cumulative hazard, and its first two derivatives."""
        total = self.total(z)
        rate = total if self.total is np.exp else np.exp(self.log_rate(z, total))
        return total, rate, self.bend(z, rate)


def _normal_total(z: Floats) -> Floats:
    return -special.log_ndtr(-z)


def _logistic_total(z: Floats) -> Floats:
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


SMALLEST_EXTREME = Law(
    total=np.exp,
    log_total=lambda z: z,
    log_rate=lambda z, _total: z,
    bend=lambda _z, rate: rate,
    log_slopes=lambda _z, _rate, _bend: (1.0, 0.0),
    quantile=lambda fraction: np.log(-np.log1p(-fraction)),
    log_mean=lambda sigma: special.gammaln(1 + sigma),
    deviation=math.pi / math.sqrt(6),
)
NORMAL = Law(
    total=_normal_total,
    log_total=lambda z: np.where(z < -8, special.log_ndtr(z), np.log(_normal_total(z.clip(-8)))),
    log_rate=lambda z, total: total - z * z / 2 - _LOG_ROOT_TAU,
    bend=lambda z, rate: rate * (rate - z),
    log_slopes=lambda z, rate, bend: (rate - z, bend - 1),
    quantile=special.ndtri,
    log_mean=lambda sigma: sigma**2 / 2,
    deviation=1,
)
LOGISTIC = Law(
    total=_logistic_total,
    log_total=lambda z: np.where(z < -40, z, np.log(_logistic_total(z.clip(-40)))),
    log_rate=lambda z, total: z - total,
    bend=lambda _z, rate: rate * (1 - rate),
    log_slopes=lambda _z, rate, bend: (1 - rate, -bend),
    quantile=special.logit,
    log_mean=lambda sigma: np.where(sigma < 1, -np.log(np.sinc(sigma.clip(0, 1 - 1e-12))), np.inf),
    deviation=math.pi / math.sqrt(3),
)
