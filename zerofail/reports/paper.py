"""Probability paper: the scales on which a distribution is a straight line."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes

from zerofail.arrays import Floats, Integers
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.turnbull import turnbull
from zerofail.lifemodels.distributions import DISTRIBUTIONS

_MOST_POINTS = 400
_PERCENT_TICKS = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.99]


def heights(distribution: str, reliabilities: Floats | Sequence[float]) -> Floats:
    return DISTRIBUTIONS[distribution].law.quantile(1 - np.clip(reliabilities, 1e-6, 1 - 1e-15))


def plotting_positions(reliabilities: Floats, table: LifeTable) -> tuple[Integers, Floats]:
    """Which steps of an empirical curve to draw, and the reliability at which to draw each.

    That is halfway down a step. But at an inspection all its failures have already come, so there
    it is the whole step.
    """
    shown = np.arange(len(reliabilities))
    if len(shown) > _MOST_POINTS:
        shown = np.unique(np.rint(np.geomspace(1, len(shown), _MOST_POINTS)).astype(int)) - 1
    middles = (reliabilities + np.append(1, reliabilities[:-1])) / 2
    is_window = table.failed & (table.last_inspected < table.times)
    if 2 * table.counts[is_window].sum() > table.failures:
        middles = np.where(reliabilities > 1e-9, reliabilities, middles)
    return shown, middles[shown]


def points(table: LifeTable, distribution: str) -> tuple[Floats, Floats]:
    """The times and heights of some rows' failures."""
    steps, after = turnbull(table)
    shown, reliabilities = plotting_positions(after, table)
    return steps[shown], heights(distribution, reliabilities)


def rule(axes: Axes, distribution: str, drawn: Floats) -> None:
    rule_by(axes, lambda fractions: heights(distribution, 1 - fractions), drawn)


def rule_by(axes: Axes, quantile: Callable[[Floats], Floats], drawn: Floats) -> None:
    """Mark the fractions failed, around the heights that were drawn."""
    places = quantile(np.array(_PERCENT_TICKS) / 100)
    axes.set_yticks(places, [f"{each:g}%" for each in _PERCENT_TICKS])
    margin = 0.2 + np.ptp(drawn) / 12
    axes.set_ylim(drawn.min() - margin, drawn.max() + margin)
    axes.set_ylabel("Fraction failed")
