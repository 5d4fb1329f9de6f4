"""The large-sample precision of a layout, and the layout that makes it best.

The variance is from the expected information of a test that stops at a fixed time. The proposed
layout is Meeker and Hahn's (1985) compromise, moved to make a test with no estimate unlikely.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.arrays import Floats, Integers
from zerofail.estimation.guesses import Guessed
from zerofail.estimation.models import EstimationPlanRequest

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_NEGLIGIBLE = 1e-11
_MIDDLE_SHARE, _LEAST_SHARE = 0.2, 0.05
# A convention: each 1% chance that under two levels see a failure is worth 10% more variance.
_PRICE_OF_NO_ESTIMATE = 10
_POINTS, _ZOOMS = 15, 3


class Layout(NamedTuple):
    levels: Floats
    """From the mildest. With no stress, one level of 0."""
    units: Integers


def _information(guessed: Guessed, places: Floats, time: float) -> Floats:
    """Of one unit at each place, in the location, the slope and sigma; times sigma squared.

    It is the mean, over the failures, of the squared gradient of the log hazard.
    """
    law, failing = guessed.law, np.maximum(guessed.failing(places, time), 1e-80)
    first = law.quantile(failing * _NEGLIGIBLE)[..., None]
    last = law.quantile(np.minimum(failing, 1 - _NEGLIGIBLE))[..., None]
    scores = first + (last - first) * (_NODES + 1) / 2
    cumulative_hazards, hazards, slopes = law.derivatives(scores)
    weights = (last - first) / 2 * _WEIGHTS * hazards * np.exp(-cumulative_hazards)
    ratios = slopes / hazards
    gradients = np.stack([ratios, ratios * places[..., None], 1 + scores * ratios], axis=-2)
    return (gradients * weights[..., None, :]) @ gradients.swapaxes(-1, -2)


def _variances(request: EstimationPlanRequest, guessed: Guessed, information: Floats) -> Floats:
    """Of the estimate of ln B-life in use."""
    kept = [0, 1, 2] if guessed.stress else [0, 2]
    wanted = np.array([1, 0, float(guessed.law.quantile(np.array(request.b_life)))])[kept]
    own = information[..., kept, :][..., kept]
    ridge = 1e-14 * np.trace(own, axis1=-2, axis2=-1)[..., None, None] * np.eye(len(kept))
    return guessed.sigma**2 * (np.linalg.inv(own + ridge) @ wanted @ wanted)


def log_precision(request: EstimationPlanRequest, guessed: Guessed, layout: Layout) -> float:
    each = _information(guessed, guessed.places(layout.levels), request.test_time)
    variance = float(_variances(request, guessed, np.tensordot(layout.units, each, 1)))
    return float(special.ndtri((1 + request.interval_level) / 2)) * math.sqrt(variance)


def chance_of_too_few(failing: Floats, units: Floats | Integers) -> Floats:
    """That fewer than two levels see a failure. They run along the last axis."""
    none = (1 - np.minimum(failing, 1 - 1e-15)) ** units + 1e-100
    return none.prod(axis=-1) * (1 + ((1 - none) / none).sum(axis=-1))


def failing_in(request: EstimationPlanRequest, guessed: Guessed, layout: Layout) -> Floats:
    """The chance that a unit at each level fails within the test."""
    return guessed.failing(guessed.places(layout.levels), request.test_time)


def chance_of_no_fit(request: EstimationPlanRequest, guessed: Guessed, layout: Layout) -> float:
    failing = failing_in(request, guessed, layout)
    if guessed.stress:
        return float(chance_of_too_few(failing, layout.units))
    return float((1 - failing[0]) ** layout.units[0])


def layout_for(request: EstimationPlanRequest, guessed: Guessed, size: int) -> Layout:
    if request.layout:
        pairs = np.array(sorted((each.stress, each.sample_size) for each in request.layout))
        return Layout(pairs[:, 0], _shared_out(pairs[:, 1] / pairs[:, 1].sum(), size))
    if not (stress := guessed.stress):
        return Layout(np.zeros(1), np.array([size]))
    lowest = stress.use if stress.lowest is None else stress.lowest
    places, shares = _best(request, guessed, size, float(guessed.places(lowest)))
    # Levels that a bench can be set to: in steps of about a hundredth of the range.
    digits = 2 - math.floor(math.log10(stress.highest - lowest) + 0.5)
    levels = [max(round(guessed.level_at(each), digits), lowest) for each in places[:-1]]
    return Layout(np.array([*levels, stress.highest]), _shared_out(shares, size))


def _best(
    request: EstimationPlanRequest, guessed: Guessed, size: int, lowest: float
) -> tuple[Floats, Floats]:
    """The places and the shares, by grids that close in on the lowest level's."""
    middle = _MIDDLE_SHARE * (request.levels - 2)
    limits = np.array([[lowest, 1 - (1 - lowest) / 10], [_LEAST_SHARE, 1 - middle - _LEAST_SHARE]])
    ranges = limits
    for _ in range(_ZOOMS):
        lows, low_shares = np.linspace(ranges[:, 0], ranges[:, 1], _POINTS, axis=1)
        places = np.linspace(lows, 1, request.levels, axis=1)
        middles = [np.full(_POINTS, middle)] * (request.levels - 2)
        shares = np.column_stack([low_shares, *middles, 1 - middle - low_shares])
        each = _information(guessed, places, request.test_time)
        variances = _variances(request, guessed, np.einsum("sl,plij->psij", shares, each))
        risks = chance_of_too_few(
            guessed.failing(places, request.test_time)[:, None], size * shares
        )
        losses = np.log(variances) + _PRICE_OF_NO_ESTIMATE * risks
        row, column = np.unravel_index(losses.argmin(), losses.shape)
        centres = np.array([[lows[row]], [low_shares[column]]])
        steps = np.diff(ranges) / (_POINTS - 1)
        ranges = np.clip(centres + 1.5 * steps * [-1, 1], limits[:, :1], limits[:, 1:])
    return places[row], shares[column]


def _shared_out(shares: Floats, size: int) -> Integers:
    """By the largest remainders, with at least one unit at each level."""
    units = np.maximum(np.floor(shares * size + 1e-9).astype(np.int64), 1)
    while units.sum() > size:
        units[units.argmax()] -= 1
    while units.sum() < size:
        units[(shares * size - units).argmax()] += 1
    return units
