"""Probability paper: the scales on which a distribution is a straight line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from zerofail.arrays import Floats, Integers
from zerofail.lifemodels.distributions import DISTRIBUTIONS

_MOST_POINTS = 400
_PERCENT_TICKS = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.99]


def heights(distribution: str, reliabilities: Floats | Sequence[float]) -> Floats:
    return DISTRIBUTIONS[distribution].law.quantile(1 - np.clip(reliabilities, 1e-6, 1 - 1e-15))


def plotting_positions(reliabilities: Floats) -> tuple[Integers, Floats]:
    """Which steps of an empirical curve to draw, and the reliability halfway down each."""
    shown = np.arange(len(reliabilities))
    if len(shown) > _MOST_POINTS:
        shown = np.unique(np.rint(np.geomspace(1, len(shown), _MOST_POINTS)).astype(int)) - 1
    return shown, ((reliabilities + np.append(1, reliabilities[:-1])) / 2)[shown]


def rule(axes: Axes, distribution: str, drawn: Floats) -> None:
    """Mark the fractions failed, around the heights that were drawn."""
    places = heights(distribution, 1 - np.array(_PERCENT_TICKS) / 100)
    axes.set_yticks(places, [f"{each:g}%" for each in _PERCENT_TICKS])
    margin = 0.2 + np.ptp(drawn) / 12
    axes.set_ylim(drawn.min() - margin, drawn.max() + margin)
    axes.set_ylabel("Fraction failed")
