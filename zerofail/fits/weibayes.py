"""A known shape and no failure. The likelihood has no maximum, but the exact bound exists."""

import math

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.fits.models import DistributionFit
from zerofail.fits.problem import Problem
from zerofail.fits.ranking import aicc_of
from zerofail.lifemodels.figures import BoundedParameter, curve_of
from zerofail.lifemodels.predict import named


def _least_log_scale(problem: Problem, confidence: float) -> float:
    """The Weibayes bound: scale^shape = sum(time^shape) / -ln(1 - confidence)."""
    table, shape = problem.table, problem.request.shape or 1
    watched = table.counts * (1 - (table.entries / table.times) ** shape)
    log_exposure = special.logsumexp(shape * np.log(table.times), b=watched)
    return float(log_exposure - math.log(-math.log1p(-confidence))) / shape


def _least_reliabilities(problem: Problem, confidence: float, times: Floats) -> Floats:
    with np.errstate(all="ignore"):
        ratios = np.log(times) - _least_log_scale(problem, confidence)
        return np.exp(-np.exp((problem.request.shape or 1) * ratios))


def failure_free_fit(problem: Problem, times: Floats) -> DistributionFit:
    shape, confidence = problem.request.shape or 1, (1 + problem.request.interval_level) / 2
    fractions = np.array(problem.request.predict.b_lives)
    offsets = [0, special.gammaln(1 + 1 / shape), *(np.log(-np.log1p(-fractions)) / shape)]

    def only_lower(bounds: Floats) -> Floats:
        return np.outer(bounds, [np.nan, 1, np.nan])

    with np.errstate(over="ignore"):
        lower = np.minimum(np.exp(_least_log_scale(problem, confidence) + np.array(offsets)), 1e300)
    scale, mean, *b_lives = only_lower(lower)
    reliabilities = only_lower(_least_reliabilities(problem, confidence, times))
    return DistributionFit(
        distribution="weibull",
        parameters={
            "shape": BoundedParameter(value=shape, lower=None, upper=None, standard_error=0),
            "scale": BoundedParameter(value=None, lower=scale[1], upper=None, standard_error=None),
        },
        coefficients={},
        log_likelihood=0,
        aicc=aicc_of(0, 1, problem.table.counts.sum()),
        weight=1,
        is_plausible=True,
        curves=[
            curve_of(
                named(problem.table.names, each), times, reliabilities, fractions, b_lives, mean
            )
            for each in problem.settings
        ],
    )
