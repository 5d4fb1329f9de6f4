"""What a test's rows say about a claim, under a stated Weibull shape."""

import math
from dataclasses import dataclass, replace

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable
from zerofail.plans.logarithms import log_add
from zerofail.plans.priors.life import PriorAtShape, log_exposure
from zerofail.plans.weibull.checks import flattering_tails, shape_objections
from zerofail.plans.weibull.claim import value_of
from zerofail.plans.weibull.posterior import LifePosterior
from zerofail.schema import Notice


@dataclass(frozen=True)
class KnownShape:
    ends: tuple[float, float]
    life: float
    """The design life, in bench time."""
    reliability: float
    prior: PriorAtShape
    parameter, title = "shape", "Weibull shape"

    @property
    def log_theta(self) -> float:
        """The claim, as ln (scale / life)^shape."""
        return -math.log(-math.log(self.reliability))

    def risk(self, table: LifeTable, value: float) -> float:
        return self._posterior(table, value).risk(self.log_theta)

    def bound(self, table: LifeTable, value: float, confidence: float) -> float:
        log_theta = self._posterior(table, value).log_theta_at(1 - confidence)
        return value_of("reliability", log_theta, value, self.life)

    def worth(self, times: Floats, planned: float) -> Floats:
        shapes = np.unique(np.geomspace(*self.ends, 25))
        return np.exp(np.minimum(np.outer(shapes, np.log(times) - math.log(planned)), 600))

    def tails(self, table: LifeTable) -> tuple[float, float]:
        return flattering_tails(table, self.life, self.ends, table)

    def objections(self, table: LifeTable) -> list[Notice]:
        return shape_objections(table, self.life, self.ends)

    def _posterior(self, table: LifeTable, shape: float) -> LifePosterior:
        """A failure in a window survived to its start, and then counts by the window's chance."""
        a, log_b = self.prior(shape)
        survived = replace(table, times=table.last_inspected)
        log_total = log_add(log_b, log_exposure(survived, self.life, shape))
        is_window = table.last_inspected < table.times
        if not is_window.any():
            return LifePosterior(a + table.failures, log_total)
        # As complex numbers, pairs sort several times faster than as rows.
        pairs = table.last_inspected[is_window] + 1j * table.times[is_window]
        windows, places = np.unique(pairs, return_inverse=True)
        starts, ends = windows.real, windows.imag
        counts = np.bincount(places, table.counts[is_window])
        log_units = shape * np.log(ends / self.life) + np.log1p(
            -((starts / ends) ** shape) + 1e-16 * (starts > 0)
        )
        inspected, widest = int(counts.sum()), float(log_units.max())
        several = (counts, log_units - widest) if len(counts) > 1 else None
        return LifePosterior(a + table.failures - inspected, log_total, inspected, widest, several)
