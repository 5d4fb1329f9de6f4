"""The exact limit in the long tail of an exponential with an unknown floor.

The least of n values lies E / n scales above the floor, where E is exponential. The estimated scale
is G / (n - 1) times the true one, where G is Gamma(n - 1) and independent of E.
So a limit's confidence is one integral over E.
"""

import math

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.plans.solving import falling_root

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
# E is above this once in 10^13 times.
_FARTHEST = 30


def log_likelihood(values: Floats) -> float:
    return -len(values) * (1 + math.log(values.mean() - values.min()))


def risk(size: float, reliability: float, score: float) -> float:
    """That less than `reliability` lies below this many estimated scales above the least value."""
    if score <= 0:
        return 1.0
    quantile = -math.log1p(-reliability)
    farthest = min(size * quantile, _FARTHEST)
    steps = farthest * (_NODES + 1) / 2
    chances = farthest / 2 * _WEIGHTS * np.exp(-steps)
    gammas = (size - 1) * (quantile - steps / size) / score
    return min(float(chances @ special.gammainc(size - 1, gammas)), 1.0)


def limit(size: float, reliability: float, confidence: float) -> float:
    """The score whose risk is 1 - confidence."""
    return math.exp(
        falling_root(
            lambda log_score: risk(size, reliability, math.exp(log_score)) - (1 - confidence),
            -30,
            30,
        )
    )
