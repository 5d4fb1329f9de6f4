"""The confidence in a claim, corrected for a small sample.

The signed root r of the deviance is biased when failures are few. r + ln(q / r) / r is normal to
third order (DiCiccio, Field and Fraser 1990). Here q is that of a flat prior on mu, the effects and
ln sigma, whose tail probabilities are exact confidences for a test that a failure ended.
"""

import math

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import PRECISION
from zerofail.lifemodels.maximum import free_directions, maximum_at
from zerofail.lifemodels.model import LogLocationScale

# Nearer to the estimate than this, q / r has lost its digits.
_LEAST_ROOT = 0.01


def corrected_confidence(
    model: LogLocationScale, setting: Floats, time: float, reliability: float
) -> float:
    best, lever = model.best, model.lever(time, setting)
    score = float(model.surface.law.quantile(np.array(1 - reliability)))
    edge = maximum_at(model.surface, best, lever, score, model.held)
    root = math.copysign(
        math.sqrt(max(2 * (best.value - edge.value), 0)), score - lever @ best.point
    )
    if not (edge.is_attained and abs(root) > _LEAST_ROOT):
        return float(special.ndtr(root))

    across = model.free @ model.free.T @ lever
    along = free_directions(
        len(lever), np.vstack([lever] if model.held is None else [lever, model.held])
    )
    slope = -model.surface.expand(edge.point[None]).gradients[0] @ across / np.linalg.norm(across)
    inner, whole = (
        np.linalg.slogdet(free.T @ each.information @ free)[1]
        for free, each in ((along, edge), (model.free, best))
    )
    # In the likelihood's own parameters, the flat prior is a power of 1 / sigma.
    log_prior_ratio = len(lever) * math.log(edge.point[PRECISION] / best.point[PRECISION])
    log_ratio = math.log(max(slope / root, 1e-300)) + (inner - whole) / 2 + log_prior_ratio
    return float(special.ndtr(root + log_ratio / root))
