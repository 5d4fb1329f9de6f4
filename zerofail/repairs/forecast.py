"""The repairs to come, with the doubt about the fit. The prior is flat in the level and in ln
shape."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.lifemodels.forecasts import CountForecast
from zerofail.repairs.fitted import Fitted
from zerofail.repairs.power_law import Likelihood
from zerofail.schema import LARGEST_COUNT

_SCORES = np.linspace(-6, 6, 49)
_FEWER_SCORES = np.linspace(-4.5, 4.5, 13)


class _Mixture(NamedTuple):
    """At each node of the posterior, the count is negative binomial."""

    log_weights: Floats
    means: Floats
    variances: Floats


def forecasts(fitted: Fitted) -> list[CountForecast]:
    request, own, found = fitted.request, fitted.chosen, []
    for horizon in request.horizons:
        further = horizon / fitted.histories.oldest
        mixture = _with_factors(own, further) if fitted.do_differ else _alike(own, further)
        weights, tail = special.softmax(mixture.log_weights), (1 - request.interval_level) / 2
        lower, upper = (_quantile(weights, mixture, each) for each in (tail, 1 - tail))
        if upper >= LARGEST_COUNT:  # The fit puts no limit on it.
            continue
        found.append(
            CountForecast(
                horizon=horizon, expected_failures=weights @ mixture.means, lower=lower, upper=upper
            )
        )
    return found


def _shapes(own: Likelihood, scores: Floats) -> Floats:
    best = own.best
    return best.shapes * np.exp(scores * best.errors_along(0, 1 / best.shapes))


def _exposures(own: Likelihood, shape: float, further: float) -> tuple[Floats, Floats]:
    """Each system's so far, and to come."""
    later = np.logaddexp(own.log_ends, math.log(further))
    gain = -np.expm1(-shape * np.log1p(further * np.exp(-own.log_ends)))
    return np.exp(shape * own.log_ends), np.exp(np.minimum(shape * later, 60)) * gain


def _alike(own: Likelihood, further: float) -> _Mixture:
    """Given the shape, the mean count is gamma, so this is exact."""
    shapes, count = _shapes(own, _SCORES), own.repairs
    past, coming = np.array(
        [[each @ own.systems for each in _exposures(own, shape, further)] for shape in shapes]
    ).T
    ratios = coming / past
    log_weights = count * np.log(shapes / past) + shapes * own.log_sum
    return _Mixture(log_weights, count * ratios, count * ratios * (1 + ratios))


def _with_factors(own: Likelihood, further: float) -> _Mixture:
    """Given the level and the shape, each system's factor is gamma. Their variance is taken as
    fitted."""
    best, variance, parts = own.best, float(own.variances[0]), []
    (of_level, mixed, _), sizes = best.informations[:, 0], 1 / variance + own.counts
    on_grid = own.with_variances(np.full(len(_FEWER_SCORES), variance))
    for shape in _shapes(own, _FEWER_SCORES):
        levels = (
            best.levels
            - (shape - best.shapes) * mixed / of_level
            + _FEWER_SCORES / math.sqrt(of_level)
        )
        past, coming = _exposures(own, shape, further)
        ratios = coming / (np.exp(-levels[:, None]) / variance + past)
        log_weights = on_grid.at(levels, np.full(len(levels), shape)).values
        parts.append(
            [
                log_weights,
                ratios @ (sizes * own.systems),
                (ratios * (1 + ratios)) @ (sizes * own.systems),
            ]
        )
    return _Mixture(*np.concatenate(parts, axis=1))


def _quantile(weights: Floats, mixture: _Mixture, chance: float) -> int:
    successes = np.clip(mixture.means / np.maximum(mixture.variances, 1e-300), 1e-300, 1 - 1e-12)
    sizes = np.maximum(mixture.means * successes / (1 - successes), 1e-300)

    def at_most(count: int) -> float:
        return float(weights @ special.betainc(sizes, count + 1, successes))

    most = 1
    while most < LARGEST_COUNT and at_most(most) < chance:
        most *= 4
    return bisect_left(range(most), chance, most // 4, key=at_most)
