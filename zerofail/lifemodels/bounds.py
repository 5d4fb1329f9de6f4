"""Likelihood-ratio bounds: the extremes of a quantity on a contour of the log likelihood.

Each step goes to the extreme on the contour of the local quadratic, as in Venzon and Moolgavkar
(1988). All the bounds of a curve take their steps together.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats, Integers, Mask
from zerofail.lifemodels.likelihood import Expansion
from zerofail.lifemodels.model import LifeModel, Sections
from zerofail.lifemodels.quantities import Quantities, SummedQuantities, gradients_of, values_of

_PLAIN_STEPS, _MOST_STEPS, _MOST_HALVINGS = 5, 100, 40
_MOST_HASTE = 4
_ENDLESS, _FLAT = 1e7, 1e-6


class Extremes(NamedTuple):
    bounds: Floats
    """NaN where there is none."""
    points: Floats
    """Where on its contour each bound lies."""


def extremes(model: LifeModel, quantities: Quantities, which: Integers, roots: Floats) -> Extremes:
    """Each quantity's bound at a signed root of the deviance: +1.645 is the upper 95% bound."""
    if sections := model.sections(float(np.abs(roots).max())):
        return _from_sections(model, quantities, which, roots, sections)
    starts = np.tile(model.best.point, (len(which), 1))
    if isinstance(quantities, SummedQuantities):
        starts = quantities.starts(partial(_points_of, model), which, roots)
    points, is_found = _Search(model, quantities, which, roots).run(starts)
    # Inspections alone can allow an endless spread. The reliability then has its bound there.
    flat = np.flatnonzero(~is_found & is_flat(model, points))
    if len(flat):
        at_fixed_shape = np.delete(np.eye(points.shape[1]), model.inverse_sigma_columns, axis=1)
        search = _Search(model, quantities, which[flat], roots[flat], at_fixed_shape)
        points[flat], is_settled = search.run(points[flat])
        slopes = gradients_of(quantities, points[flat], which[flat])[:, model.inverse_sigma_columns]
        is_found[flat] = is_settled & (
            np.abs(slopes * points[flat][:, model.inverse_sigma_columns]) < 1e-3
        ).all(1)
    bounds = _values(quantities, points, which, is_found)
    if not isinstance(quantities, SummedQuantities):
        return Extremes(bounds, points)
    others = _from_other_starts(model, quantities, which, roots, Extremes(bounds, points))
    is_wider = np.isnan(bounds) | np.where(
        roots > 0, others.bounds > bounds, others.bounds < bounds
    )
    return Extremes(
        np.where(is_wider, others.bounds, bounds),
        np.where(is_wider[:, None], others.points, points),
    )


def _points_of(model: LifeModel, quantities: Quantities, which: Integers, roots: Floats) -> Floats:
    bounds, points = extremes(model, quantities, which, roots)
    return np.where(np.isnan(bounds)[:, None], model.best.point, points)


def _values(quantities: Quantities, points: Floats, which: Integers, is_found: Mask) -> Floats:
    return np.where(is_found, values_of(quantities, points, which), np.nan)


def _from_other_starts(
    model: LifeModel, quantities: SummedQuantities, which: Integers, roots: Floats, first: Extremes
) -> Extremes:
    found = np.where(np.isnan(first.bounds)[:, None], np.nan, first.points)
    places, starts = quantities.other_starts(found, which, roots)
    bounds, points = first.bounds.copy(), first.points.copy()
    if len(places):
        points[places], is_found = _Search(model, quantities, which[places], roots[places]).run(
            starts
        )
        bounds[places] = _values(quantities, points[places], which[places], is_found)
    return Extremes(bounds, points)


def _from_sections(
    model: LifeModel,
    quantities: Quantities,
    which: Integers,
    roots: Floats,
    sections: Sections,
) -> Extremes:
    """For a contour with several extremes, or an open end: start from the best section's."""
    count, signs, lines = len(sections.starts), np.sign(roots), np.arange(len(which))
    each = np.tile(which, count)
    search = _Search(model, quantities, each, np.tile(roots, count), sections.null_space)
    points, is_found = search.run(sections.starts.repeat(len(which), axis=0))
    reached = signs * _values(quantities, points, each, is_found).reshape(count, -1)
    order = np.argsort(-reached, axis=0)
    starts = points.reshape(count, len(which), -1)[order[0], lines]
    points, is_found = _Search(model, quantities, which, roots).run(starts)
    # Towards an open end, a bound exists only if the sections have come to agree on it.
    first, second = reached[order[0], lines], reached[order[min(1, len(order) - 1)], lines]
    with np.errstate(all="ignore"):
        width = first - signs * quantities(model.best.point[None])[0, which]
        settled = np.where(
            (first == second) | (first - second < 0.02 * width), signs * first, np.nan
        )
    bounds = np.where(is_found, _values(quantities, points, which, is_found), settled)
    if len(lost := np.flatnonzero(np.isnan(bounds))):  # There may still be one near the maximum.
        search = _Search(model, quantities, which[lost], roots[lost])
        points[lost], is_found = search.run(np.tile(model.best.point, (len(lost), 1)))
        bounds[lost] = _values(quantities, points[lost], which[lost], is_found)
    return Extremes(bounds, points)


def is_flat(model: LifeModel, points: Floats) -> Floats:
    ratios = points[:, model.inverse_sigma_columns] / model.best.point[model.inverse_sigma_columns]
    return np.asarray((ratios < _FLAT).any(axis=1))


def _squared(moves: Floats) -> Floats:
    return (moves**2).sum(axis=(1, 2))


class _Search:
    def __init__(
        self,
        model: LifeModel,
        quantities: Quantities,
        which: Integers,
        roots: Floats,
        null_space: Floats | None = None,
    ) -> None:
        """`null_space` narrows the search. For modes in series, it is each one's."""
        self._model, self._quantities, self._which = model, quantities, which
        self._is_whole = null_space is None
        self._null_space = model.block_null_space if null_space is None else null_space
        self._signs, self._floors = np.sign(roots), model.best.value - roots**2 / 2
        # In standard errors. What a step leaves is about its square over the root of the failures.
        self._tolerance = min(1e-4 * np.sqrt(max(model.failures, 1)) / 2, 0.02)
        if isinstance(quantities, SummedQuantities):
            self._tolerance = max(self._tolerance, quantities.tolerance)

    def run(self, starts: Floats) -> tuple[Floats, Floats]:
        model, points, is_found = self._model, starts.copy(), np.zeros(len(starts), dtype=bool)
        active = np.arange(len(points))
        first = model.likelihood.expand(points[:1] if (points == points[0]).all() else points)
        here = Expansion(*(np.repeat(each, len(points) // len(each), axis=0) for each in first))
        earlier, factors = np.zeros_like(points), np.ones(len(points))
        for number in range(_MOST_STEPS):
            steps, lengths = self._steps(points[active], here, active)
            is_found[active] = is_close = lengths < self._tolerance
            points[active[is_close]] += steps[is_close]
            goes_on = (
                np.isfinite(lengths) & ~is_close & (np.abs(points[active]).max(axis=1) < _ENDLESS)
            )
            if self._is_whole:
                goes_on &= ~(is_flat(model, points[active]) | model.is_at_open_end(points[active]))
            if not goes_on.any():
                break
            lowest = np.minimum(self._floors[active] - 1, here.values)[goes_on]
            active, steps = active[goes_on], steps[goes_on]
            if number >= _PLAIN_STEPS:
                factors[active] = self._relaxed(factors[active], earlier[active], steps)
            earlier[active] = steps
            steps *= factors[active, None]
            here = self._shortened(points[active], steps, lowest)
            points[active] += steps
        return points, is_found

    def _steps(self, points: Floats, here: Expansion, active: Integers) -> tuple[Floats, Floats]:
        """And their lengths, in standard errors."""
        # The modes of a series share no parameter, so each is a block of its own.
        blocks = (len(points), -1, len(self._null_space))
        hessians = np.nan_to_num(here.hessians, posinf=0, neginf=0).reshape(*blocks, blocks[-1])
        curvatures, axes = np.linalg.eigh(-self._null_space.T @ hessians @ self._null_space)
        quantity_gradients = gradients_of(self._quantities, points, self._which[active])
        with np.errstate(all="ignore"):
            scaled = self._null_space @ axes / np.sqrt(np.abs(curvatures))[..., None, :]
            uphill, outward = (
                np.einsum("mbp,mbpa->mba", each.reshape(blocks), scaled)
                for each in (here.gradients, quantity_gradients)
            )
            room = 2 * (here.values - self._floors[active]) + _squared(uphill)
            reach = np.sqrt(np.maximum(room, 0) / _squared(outward)) * self._signs[active]
            moves = uphill + reach[:, None, None] * outward
            steps = np.einsum("mbpa,mba->mbp", scaled, moves).reshape(points.shape)
            return steps, np.sqrt(_squared(moves))

    def _relaxed(self, factors: Floats, earlier: Floats, steps: Floats) -> Floats:
        """Aitken's factor. A step ignores the quantity's own curvature, and so can overshoot or
        crawl."""
        change = (steps - earlier) @ self._model.best.information
        with np.errstate(all="ignore"):
            found = -factors * (earlier * change).sum(1) / ((steps - earlier) * change).sum(1)
        return np.where(found > 0, np.clip(found, 0.02, _MOST_HASTE), 1)

    def _shortened(self, points: Floats, steps: Floats, lowest: Floats) -> Expansion:
        """Halve, in place, each step that ends far outside its contour."""
        there = self._model.likelihood.expand(points + steps)
        for _ in range(_MOST_HALVINGS):
            if not len(far := np.flatnonzero(there.values < lowest)):
                break
            steps[far] /= 2
            for whole, part in zip(
                there, self._model.likelihood.expand(points[far] + steps[far]), strict=True
            ):
                whole[far] = part
        return there
