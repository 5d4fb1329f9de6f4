"""Exact tolerance factors for normal values (Krishnamoorthy and Mathew 2009, chapter 2).

The limit is mean - k sd; with two sides, the interval is mean +- k sd. A size need not be whole.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.plans.solving import falling_root

# The sample mean's distance from the true one, in standard errors, and the chance of each.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_FARTHEST = 9
_ERRORS = _FARTHEST * (_NODES + 1) / 2
_CHANCES = _FARTHEST * _WEIGHTS * np.exp(-(_ERRORS**2) / 2) / math.sqrt(2 * math.pi)


def risk(size: float, reliability: float, k: float, sides: int) -> float:
    """The chance that limits with this factor hold less than `reliability` of the population."""
    if sides == 2:
        if k <= 0:
            return 1.0
        with np.errstate(over="ignore"):
            squares = (size - 1) * (_half_widths(size, reliability) / k) ** 2
        return min(float(_CHANCES @ special.chdtr(size - 1, squares)), 1.0)
    score, root = float(special.ndtri(reliability)), math.sqrt(size)
    found = float(special.nctdtr(size - 1, -score * root, -k * root))
    return float(k < score) if math.isnan(found) else found  # It gives up only far in a tail.


def factor(size: float, reliability: float, confidence: float, sides: int) -> float:
    """The k whose risk is 1 - confidence."""
    if sides == 1:
        root = math.sqrt(size)
        noncentrality = special.ndtri(reliability) * root
        return float(special.nctdtrit(size - 1, noncentrality, confidence)) / root
    # The factor lies between those of the nearest and the farthest mean.
    inflation = math.sqrt((size - 1) / (2 * special.gammainccinv((size - 1) / 2, confidence)))
    least, most = _half_widths(size, reliability)[[0, -1]] * inflation
    return falling_root(lambda k: risk(size, reliability, k, 2) - (1 - confidence), least, most)


def pass_probability(size: int, k: float, reliability: float, sides: int) -> float:
    """For a design of this true reliability. With two sides, it is centred between the limits."""
    if sides == 1:
        return risk(size, reliability, k, 1)
    limit, root = -special.ndtri((1 - reliability) / 2), math.sqrt(size)
    farthest = min(limit * root, _FARTHEST)
    errors = farthest * (_NODES + 1) / 2
    chances = farthest * _WEIGHTS * np.exp(-(errors**2) / 2) / math.sqrt(2 * math.pi)
    squares = (size - 1) * ((limit - errors / root) / k) ** 2
    return min(float(chances @ special.chdtr(size - 1, squares)), 1.0)


@lru_cache(maxsize=16)
def _half_widths(size: float, reliability: float) -> Floats:
    """Around each sample mean, the half width that holds `reliability`, by Newton's method."""
    offsets, outside = _ERRORS / math.sqrt(size), 1 - reliability
    widths = np.maximum(-special.ndtri(outside / 2), offsets - special.ndtri(outside))
    for _ in range(50):
        near, far = offsets - widths, -offsets - widths
        density = (np.exp(-(near**2) / 2) + np.exp(-(far**2) / 2)) / math.sqrt(2 * math.pi)
        steps = (special.ndtr(near) + special.ndtr(far) - outside) / density
        widths = widths + steps
        if np.abs(steps).max() < 1e-12:
            break
    return widths
