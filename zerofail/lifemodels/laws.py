"""The standard laws of Z in ln T = mu + sigma Z, each given by its hazard."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from zerofail.arrays import Floats

Triple = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Law:
    hazards: Callable[[Floats], Triple]
    """From z to the cumulative hazard, and its first two derivatives."""
    log_hazards: Callable[[Floats, Triple], Triple]
    """From z and `hazards` there to the log hazard, and its first two derivatives."""
    log_total: Callable[[Floats], Floats]
    """The log of the cumulative hazard, with its digits however far z is from 0."""
    quantile: Callable[[Floats], Floats]
    log_mean: Callable[[Floats], Floats]
    """From sigma to ln E[exp(sigma Z)]."""
    deviation: float


def _extreme_hazards(z: Floats) -> Triple:
    hazard = np.exp(z)
    return hazard, hazard, hazard


def _extreme_log_hazards(z: Floats, _: Triple) -> Triple:
    return z, np.ones_like(z), np.zeros_like(z)


def _normal_hazards(z: Floats) -> Triple:
    total = -special.log_ndtr(-z)
    rate = np.exp(total - z * z / 2 - math.log(2 * math.pi) / 2)
    return total, rate, rate * (rate - z)


def _normal_log_hazards(z: Floats, hazards: Triple) -> Triple:
    total, rate, bend = hazards
    return total - z * z / 2 - math.log(2 * math.pi) / 2, rate - z, bend - 1


def _normal_log_total(z: Floats) -> Floats:
    return np.where(z < -8, special.log_ndtr(z), np.log(-special.log_ndtr(-np.maximum(z, -8))))


def _logistic_hazards(z: Floats) -> Triple:
    total = np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))
    rate = np.exp(z - total)
    return total, rate, rate * (1 - rate)


def _logistic_log_hazards(z: Floats, hazards: Triple) -> Triple:
    total, rate, bend = hazards
    return z - total, 1 - rate, -bend


def _logistic_log_mean(sigma: Floats) -> Floats:
    return np.where(sigma < 1, -np.log(np.sinc(np.minimum(sigma, 1 - 1e-12))), np.inf)


SMALLEST_EXTREME = Law(
    _extreme_hazards,
    _extreme_log_hazards,
    log_total=lambda z: z,
    quantile=lambda fraction: np.log(-np.log1p(-fraction)),
    log_mean=lambda sigma: special.gammaln(1 + sigma),
    deviation=math.pi / math.sqrt(6),
)
NORMAL = Law(
    _normal_hazards,
    _normal_log_hazards,
    log_total=_normal_log_total,
    quantile=special.ndtri,
    log_mean=lambda sigma: sigma**2 / 2,
    deviation=1,
)
LOGISTIC = Law(
    _logistic_hazards,
    _logistic_log_hazards,
    log_total=lambda z: np.where(z < -40, z, np.log(np.logaddexp(0, np.maximum(z, -40)))),
    quantile=special.logit,
    log_mean=_logistic_log_mean,
    deviation=math.pi / math.sqrt(3),
)
LAWS = {"weibull": SMALLEST_EXTREME, "lognormal": NORMAL, "loglogistic": LOGISTIC}
