"""The failure that a test was too small to see: Fay and Feuer's (1997) gamma interval, in a tree.

A leaf without a prior has only the hazard of the failures that were seen. For its lower bound, one
more is supposed, at the time asked about: it adds Exponential(1) / (units then at risk). A parent
needs only enough of those to fail it once. In series that is one, in the least tested child.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats, Integers
from zerofail.lifedata.table import LifeTable

_BOUND = 0.95


class CumulativeHazards(NamedTuple):
    """Cumulative hazards, shaped (draw, time)."""

    seen: Floats
    unseen: Floats | None = None

    @property
    def cautious(self) -> Floats:
        return self.seen if self.unseen is None else self.seen + self.unseen

    @property
    def hopeful(self) -> Floats | None:
        """For the other end of an interval, where that needs draws of its own."""
        return None if self.unseen is None else self.seen


@dataclass(frozen=True)
class Watch:
    """How closely an element was watched for a failure, at each age."""

    times: Floats
    units: Floats
    """The fewest at risk up to each of the times."""
    risks: Floats
    """Their mean relative hazard, shaped (draw, interval); or (1, 1) where that is 1."""
    exponentials: Floats
    """For an element that has neither a prior nor children to go by; else empty."""
    prior_units: Floats
    """What its own prior is worth, after weighting."""
    tested: Floats = field(default_factory=lambda: np.zeros((2, 0)))
    """The lowest and highest value of each of its covariates, less the reference. Empty without
    any, and in jobs of releases before 0.3.0."""

    def at_risk(self, times: Floats, cells: Integers, least: float = 0) -> Floats:
        units = np.append(self.units, 0)[np.searchsorted(self.times, times)]
        return np.maximum(units, least) * self.risks[:, np.minimum(cells, self.risks.shape[1] - 1)]

    def unseen(
        self, below: Floats | None, weight: float | None, times: Floats, cells: Integers
    ) -> Floats:
        """An element's own unseen failure; or its children's, spread over its own units too."""
        if below is None:
            # Where no unit is left, any reliability is as likely as any other.
            return self.exponentials[:, None] * (times > 0) / self.at_risk(times, cells, least=1)
        own, weight = self.at_risk(times, cells) + self.prior_units, weight or 0
        return below * weight / (weight + own / equivalent_units(below))


def unseen_at_level(seen: Floats, shares: Floats) -> Floats:
    """The mean hazard that one more failure adds, if it comes at one level of the covariates.

    `seen` is the cumulative hazard at that level, and `shares` one unit's part of the exposure of
    all levels, which is what the failure adds within a draw. It also weighs each draw by that
    share. So n survivors whose level has shown no failure get 1 / n, however often others failed.
    """
    weights = shares / shares.sum(axis=0)
    after = (weights * (seen + shares)).sum(axis=0)
    return np.maximum(after - seen.mean(axis=0), shares.mean(axis=0))


def units_reaching(table: LifeTable) -> tuple[Floats, Floats]:
    """The fewest that were watched at any age up to each time."""
    times = np.union1d(table.last_inspected, table.entries)
    return times[times > 0], np.minimum.accumulate(table.at_risk(times[times > 0]))


def equivalent_units(unseen: Floats) -> Floats:
    """At each time, the failure-free units that would give the same bound."""
    return -math.log1p(-_BOUND) / np.maximum(np.quantile(unseen, _BOUND, axis=0), 1e-100)


def weakest_cut(
    children: Sequence[CumulativeHazards], copies: Sequence[int], size: int
) -> list[Floats]:
    """Each child's hazard, with an unseen failure only in the `size` least tested copies."""
    width = children[0].seen.shape[1]
    doubts = np.array(
        [np.zeros(width) if each.unseen is None else each.unseen.mean(axis=0) for each in children]
    )
    order = np.argsort(-doubts, axis=0, kind="stable")
    ranked = np.array(copies)[order]
    is_cut = np.take_along_axis(np.cumsum(ranked, axis=0) - ranked < size, order.argsort(0), 0)
    return [
        each.seen if each.unseen is None else each.seen + each.unseen * chosen
        for each, chosen in zip(children, is_cut, strict=True)
    ]
