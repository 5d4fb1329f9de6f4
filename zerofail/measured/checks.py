"""Which distributions the values allow."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.laws import SMALLEST_EXTREME
from zerofail.measured import weibull
from zerofail.measured.families import Family

# In twice the log likelihood. A life fit's gap of 4 would drop the true distribution too often
# beside a risk of 5%, and just when the sample's tail flatters the claim.
_PLAUSIBLE_GAP = float(special.chdtri(1, REJECTION))
# The 1% point of Anderson and Darling's statistic, with both parameters fitted. It is 1.035 for the
# normal and 1.038 for the extreme value law (D'Agostino and Stephens 1986, chapter 4).
_CRITICAL = 1.04
# The level of the two lesser checks, so that all together stop under 3% of clean samples.
_RARE = REJECTION / 2


class Agreement(NamedTuple):
    log_likelihood: float
    anderson_darling: float
    outlier_p_value: float


def agreement(family: Family, values: Floats, step: float, tails: Sequence[int]) -> Agreement:
    """`tails` are those on which the claim rests: -1 for the lower, and 1 for the upper."""
    assert family.law is not None
    if family.sign < 0:
        return agreement(replace(family, sign=1), -values, step, [-tail for tail in tails])
    size, scaled, law = len(values), family.scaled, family.law
    own, is_extreme = scaled(values), law is SMALLEST_EXTREME
    location, scale = weibull.fit(own) if is_extreme else (own.mean(), own.std())
    scores = (own - location) / scale
    cumulative_hazards = law.cumulative_hazard(scores)
    log_densities = law.log_hazard(scores, cumulative_hazards) - cumulative_hazards
    log_likelihood = log_densities.sum() - size * math.log(scale)
    if family.has_origin:
        log_likelihood -= own.sum()

    # Tied values are spread over their rounding window as the distribution would have them.
    levels, counts = np.unique(values, return_counts=True)
    halves = np.where(counts > 1, step / 2, 0)
    ends = (scaled(levels + np.outer([-1, 1], halves)) - location) / scale
    # Rounding adds a twelfth of the window's square to the variance (Sheppard 1898).
    added = counts @ np.minimum(ends[1] - ends[0], 3) ** 2 / 12 / size / law.deviation**2
    ends = scores.mean() + (ends - scores.mean()) / math.sqrt(1 - added)
    starts, stops = np.repeat(-np.expm1(-law.cumulative_hazard(np.minimum(ends, 30))), counts, 1)
    places = np.arange(size) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5
    uniforms = np.sort(starts + (stops - starts) * places / np.repeat(counts, counts))
    uniforms = uniforms.clip(1e-16, 1 - 1e-16)
    logs = np.log(uniforms) + np.log1p(-uniforms[::-1])
    statistic = -size - (2 * np.arange(size) + 1) @ logs / size
    small_sample = 0.2 / math.sqrt(size) if is_extreme else 0.75 / size + 2.25 / size**2
    extremes = {-1: levels[0] + step / 2, 1: levels[-1] - step / 2}
    outlier = min(
        _outlier_p_value(family, own, float(scaled(extremes[tail])), tail) for tail in tails
    )
    return Agreement(
        float(log_likelihood), float(statistic) * (1 + small_sample), outlier * len(tails)
    )


def _outlier_p_value(family: Family, values: Floats, extreme: float, tail: int) -> float:
    """From the others' prediction of the farthest value, which for the normal is Grubbs's test."""
    others = np.delete(values, (tail * values).argmax())
    if (count := len(others)) < 3 or not np.ptp(others):
        return 1.0
    if family.law is SMALLEST_EXTREME:
        location, scale = weibull.fit(others)
        given = weibull.Conditional.of((others - location) / scale, count)
        below = given.chance_below((extreme - location) / scale)
    else:
        error = others.std(ddof=1) * math.sqrt(1 + 1 / count)
        below = float(special.stdtr(count - 1, (extreme - others.mean()) / error))
    return len(values) * (below if tail < 0 else 1 - below)


def is_sorted(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def drifts(groups: Sequence[Floats]) -> bool:
    """Whether neighbours within a batch are too alike, by von Neumann's (1941) ratio."""
    groups = [each for each in groups if len(each) > 2]
    if all(map(is_sorted, groups)):  # Then the order is not that of testing.
        return False
    sizes = np.array([len(each) for each in groups])
    steps = sum(float((np.diff(each) ** 2).sum()) for each in groups)
    squares = sum(float(each.var()) * len(each) for each in groups)
    error = math.sqrt(((sizes - 1) * (sizes - 2) / (sizes + 1)).sum()) / (sizes - 1).sum()
    return bool(special.ndtr((steps / (2 * squares) - 1) / error) < _RARE)


def plausible(found: dict[Family, Agreement], design_effect: float) -> list[Family]:
    """Those that fit, and that no other far outdoes. Values in batches hold less evidence."""
    best = max(each.log_likelihood for each in found.values())
    return [
        family
        for family, each in found.items()
        if 2 * (best - each.log_likelihood) <= _PLAUSIBLE_GAP * design_effect
        and each.anderson_darling <= _CRITICAL * design_effect
        and each.outlier_p_value >= _RARE
    ]
