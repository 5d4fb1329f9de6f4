"""The one likelihood of life data: exact, right, left and interval rows, with counts.

A row has z = (y - mu - coefficients . x) / sigma, where y is its log time. The parameters are
(1, mu, coefficients) / sigma, in which z is linear and the log likelihood concave. So Newton's
method is safe, and fixing a shape, a coefficient or a quantile is a linear constraint.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats, Mask
from zerofail.lifemodels.laws import Law

PRECISION, LOCATION, SLOPES = 0, 1, 2
# A window narrower than this part of its age is an exact time: differences would lose their digits.
_NARROW = 1e-5


class Observations(NamedTuple):
    starts: Floats
    """Below `ends` for a failure in a window, else equal."""
    ends: Floats
    failed: Mask
    counts: Floats
    covariates: Floats
    """Shaped (row, covariate)."""


class Expansion(NamedTuple):
    """The log likelihood and its derivatives. The first axis runs through the points."""

    values: Floats
    gradients: Floats
    hessians: Floats


@dataclass(frozen=True)
class Likelihood:
    law: Law
    centre: float
    """Log times are counted from here, which keeps the parameters nearly orthogonal."""
    lived: Floats
    """The derivative of z in the parameters, shaped (parameter, term), for each age that some
    units reached. Exact failures come first, and the starts of windows last."""
    weights: Floats
    exact: int
    window_ends: Floats
    window_counts: Floats
    """Of the windows with a start, then of those from time 0."""
    started: int
    constant: float
    """What turns the density of log times into that of times."""

    @classmethod
    def of(cls, law: Law, rows: Observations) -> "Likelihood":
        starts, ends, failed, counts, covariates = rows
        is_window = failed & (starts < ends * (1 - _NARROW))
        is_exact, middles = failed & ~is_window, (starts + ends) / 2
        anchors = failed if failed.any() else ~failed
        centre = float(np.average(np.log(ends[anchors]), weights=counts[anchors]))

        def levers(times: Floats, chosen: Floats) -> Floats:
            ones = np.ones(len(chosen))
            return np.vstack([np.log(times[chosen]) - centre, -ones, -covariates[chosen].T])

        exact, survivors = np.flatnonzero(is_exact), np.flatnonzero(~failed)
        started = np.flatnonzero(is_window & (starts > 0))
        windows = np.append(started, np.flatnonzero(is_window & (starts == 0)))
        lived = np.concatenate([exact, survivors, started])
        widths = np.where(starts < ends, ends - starts, 1)[exact]
        return cls(
            law,
            centre,
            lived=levers(np.where(is_exact, middles, starts), lived),
            weights=counts[lived],
            exact=len(exact),
            window_ends=levers(ends, windows),
            window_counts=counts[windows],
            started=len(started),
            constant=float(counts[exact] @ np.log(widths / middles[exact])),
        )

    @property
    def size(self) -> int:
        return len(self.lived)

    def lever(self, log_time: float, covariates: Floats) -> Floats:
        """The vector whose product with the parameters is z."""
        return np.concatenate([[log_time - self.centre, -1], -covariates])

    def expand(self, points: Floats) -> Expansion:
        """Where a point is impossible, or beyond a float, its value is -inf."""
        exact, counts = slice(self.exact), self.weights[: self.exact]
        with np.errstate(all="ignore"):
            z = points @ self.lived
            total, rate, bend = hazards = self.law.hazards(z)
            own = (total[:, exact], rate[:, exact], bend[:, exact])
            log_rate, log_slope, log_bend = self.law.log_hazards(z[:, exact], own)
            slopes, bends = rate * -self.weights, bend * -self.weights
            slopes[:, exact] += log_slope * counts
            bends[:, exact] += log_bend * counts
            precisions, failures = points[:, PRECISION], counts.sum()
            values = log_rate @ counts - total @ self.weights + failures * np.log(precisions)
            found = Expansion(
                values + self.constant, slopes @ self.lived.T, _outer(self.lived, bends, self.lived)
            )
            found.gradients[:, PRECISION] += failures / precisions
            found.hessians[:, PRECISION, PRECISION] -= failures / precisions**2
            if len(self.window_counts):
                self._add_windows(found, points, hazards)
        found.values[~np.isfinite(found.values + found.hessians.sum(axis=(1, 2)))] = -np.inf
        return found

    def _add_windows(self, found: Expansion, points: Floats, lived: tuple[Floats, ...]) -> None:
        """Each adds ln(1 - exp(-rise)), where the rise is that of the cumulative hazard."""
        last, first = slice(len(self.weights) - self.started, None), slice(self.started)
        starts, ends = self.lived[:, last], self.window_ends
        before, start_rate, start_bend = (each[:, last] for each in lived)
        after, end_rate, end_bend = self.law.hazards(points @ ends)
        rise = after.copy()
        rise[:, first] -= before
        odds = 1 / np.expm1(rise)
        slope = self.window_counts * odds
        # A window that no unit can outlive is certain, however steep the hazard at its end.
        end_rate, end_bend = (np.where(odds > 0, each, 0) for each in (end_rate, end_bend))
        pull, push = slope * end_rate, slope[:, first] * start_rate
        found.values[:] += np.log(-np.expm1(-rise)) @ self.window_counts
        found.gradients[:] += pull @ ends.T - push @ starts.T
        start_curve = -push * start_rate * (1 + odds[:, first]) - slope[:, first] * start_bend
        mixed = _outer(starts, push * (end_rate * (1 + odds))[:, first], ends[:, first])
        found.hessians[:] += (
            _outer(ends, slope * end_bend - pull * end_rate * (1 + odds), ends)
            + _outer(starts, start_curve, starts)
            + mixed
            + mixed.transpose(0, 2, 1)
        )


def _outer(left: Floats, weights: Floats, right: Floats) -> Floats:
    """For each line of weights, the weighted sum over terms of left x right."""
    return np.stack([weights @ (each * right).T for each in left], axis=1)
