"""Bounds and confidences, corrected for a small sample.

The signed root r of the deviance is biased when failures are few. r* = r + ln(q / r) / r is normal
to third order (DiCiccio, Field and Fraser 1990; DiCiccio and Martin 1991). Here q is that of a flat
prior on location, effects and ln sigma, whose tail probabilities are exact confidences for a test
that a failure ended. A test that ended at a time gains half a failure by then, as under Jeffreys's
prior: without it, a claim near the test's end passes too often.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from zerofail.arrays import Floats, Integers
from zerofail.lifemodels.bounds import Quantities, extremes, is_flat
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.misfit import converted
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.numeric import differenced

# Nearer to the estimate than this, q / r has lost its digits.
_LEAST_ROOT = 0.05
_STEP = 0.01  # In standard errors.
_MOST_ROUNDS, _TOLERANCE = 12, 1e-5
# The roots that bracket a claim. The last is a confidence that a float cannot tell from 1.
_ROOTS = np.array([-8.0, -5, -3, -1.5, -0.5, 0.5, 1.25, 2, 3, 4.5, 6, 9])
_REFINEMENTS = 3


@dataclass(frozen=True)
class Correction:
    model: LifeModel
    rows: Observations

    def bounds(self, quantities: Quantities, which: Integers, scores: Floats) -> Floats:
        """As `extremes`, but where r* has each score. By the secant method in r."""
        roots, slopes = scores.astype(float), np.ones(len(scores))
        bounds, reached = self._at(quantities, which, roots)
        for _ in range(_MOST_ROUNDS):
            if not len(open_ := np.flatnonzero(np.abs(reached - scores) > _TOLERANCE)):
                break
            steps = np.clip((scores - reached)[open_] / slopes[open_], -2, 2)
            roots[open_] += steps
            bounds[open_], now = self._at(quantities, which[open_], roots[open_])
            slopes[open_] = np.clip((now - reached[open_]) / steps, 0.2, 5)
            reached[open_] = now
        return bounds

    def confidence(self, quantity: Quantities, limit: float) -> float:
        """That one quantity is below this limit."""
        roots, values, scores = np.zeros((3, 0))
        more = _ROOTS
        for _ in range(1 + _REFINEMENTS):
            bounds, reached = self._at(quantity, np.zeros(len(more), dtype=int), more)
            lines = np.hstack([[roots, values, scores], [more, bounds, reached]])
            lines = lines[:, np.isfinite(lines).all(axis=0)]
            roots, values, scores = lines[:, np.argsort(lines[0])]
            if not len(roots) or limit < values[0]:
                return 0.0
            if limit >= values[-1]:
                break
            more = np.interp([limit], np.maximum.accumulate(values), roots)
        rising = np.maximum.accumulate([values, scores], axis=1)
        return float(special.ndtr(np.interp(limit, *rising)))

    def _at(self, quantities: Quantities, which: Integers, roots: Floats) -> tuple[Floats, Floats]:
        """The bounds at these roots, and their r*."""
        roots = np.where(roots == 0, 1e-9, roots)
        bounds, points = extremes(self.model, quantities, which, roots)
        if not self.model.is_regular:
            return bounds, roots
        probes = np.sign(roots) * np.maximum(np.abs(roots), _LEAST_ROOT)
        if (is_near := probes != roots).any():
            near = extremes(self.model, quantities, which[is_near], probes[is_near])
            points[is_near] = near.points
        with np.errstate(all="ignore"):
            shifts = (self._log_q(quantities, which, points) - np.log(np.abs(probes))) / probes
        # Where the contour runs off to an endless spread, there is no extreme to expand about.
        shifts = np.where(np.isfinite(shifts) & ~is_flat(self.model, points), shifts, 0)
        return bounds, np.where(np.isnan(bounds), np.nan, roots + shifts)

    def _log_q(self, quantities: Quantities, which: Integers, points: Floats) -> Floats:
        """q is the profile's slope, times the root of the ratio of the other parameters'
        information there to all parameters' at the maximum, over the ratio of the priors."""
        axes, size = self._axes, len(self._axes)

        def own_quantity(moved: Floats) -> Floats:
            return quantities(moved)[np.arange(len(moved)), np.resize(which, len(moved))]

        quantity = differenced(own_quantity, points, axes, _STEP)
        there = self.model.surface.expand(points)
        lengths = np.linalg.norm(quantity.gradients, axis=1)
        normals = quantity.gradients / lengths[:, None]
        slopes = (there.gradients @ axes.T * normals).sum(axis=1)
        # The information along the quantity's level surface is that of the Lagrangian. Bordered by
        # the surface's normal, its determinant is minus that of its part along the surface.
        bordered = np.zeros((len(points), size + 1, size + 1))
        bordered[:, :size, :size] = (
            quantity.hessians * (slopes / lengths)[:, None, None] - axes @ there.hessians @ axes.T
        )
        bordered[:, size, :size] = bordered[:, :size, size] = normals
        along = -np.linalg.det(np.nan_to_num(bordered))
        return np.log(np.abs(slopes)) + np.log(along) / 2 - self._log_prior_ratio(points)

    @cached_property
    def _axes(self) -> Floats:
        """Free directions, in which the information at the maximum is the identity."""
        free = self.model.free
        curvatures, axes = np.linalg.eigh(free.T @ self.model.best.information @ free)
        return (free @ axes / np.sqrt(np.abs(curvatures))).T

    def _log_prior_ratio(self, points: Floats) -> Floats:
        """At each point, over that at the maximum."""
        model, both = self.model, np.vstack([self.model.best.point, points])
        logs = model.log_prior(both)
        if self._end is not None:
            log_hazards = model.log_hazards(both, *self._end)[:, 0]
            if model.held is None:
                logs = logs + np.log(-np.expm1(-np.exp(log_hazards))) / 2
            else:
                # A whole failure on the side of short life gives the chi-squared bounds.
                logs = logs + np.maximum(log_hazards - log_hazards[0], 0)
        return logs[1:] - logs[0]

    @cached_property
    def _end(self) -> tuple[Floats, Floats] | None:
        """The survivors' longest run, at the failures' mean conditions; and those conditions."""
        rows = self.rows
        last_exact = rows.starts[rows.failed].max(initial=0)
        is_timed = ~rows.failed & ((rows.ends != last_exact) | (rows.ends < rows.ends.max()))
        if not is_timed.any():
            return None
        setting = np.average(rows.covariates, axis=0, weights=rows.counts * rows.failed)
        return converted(self.model, rows, setting).ends[is_timed].max(keepdims=True), setting
