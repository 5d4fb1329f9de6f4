"""The likelihood's maximum, free or under linear constraints, by Newton's method."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import linalg

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, LOCATION, Expansion, Likelihood

_MOST_STEPS, _MOST_HALVINGS = 200, 60
_LONGEST_STEP = 50.0


class LogLikelihood(Protocol):
    def expand(self, points: Floats) -> Expansion: ...


class Maximum(NamedTuple):
    point: Floats
    value: float
    information: Floats
    """Minus the Hessian, in all the parameters."""
    is_attained: bool
    """If not, the likelihood only levels off, and `point` is where the search gave up."""


def starting_point(likelihood: Likelihood, inverse_sigma: float | None = None) -> Floats:
    """A wide spread, with the level that expects as many failures as there were."""
    ages = np.append(likelihood.design_matrix[INVERSE_SIGMA], likelihood.window_ends[INVERSE_SIGMA])
    counts = np.append(likelihood.weights, likelihood.window_counts)
    failures = likelihood.weights[: likelihood.exact].sum() + likelihood.window_counts.sum()
    point = np.zeros(likelihood.size)
    point[INVERSE_SIGMA] = inverse_sigma or 6 / max(np.ptp(ages), 1e-3)
    oldest = point[INVERSE_SIGMA] * ages.max()
    exposure = np.abs(counts) @ np.exp(point[INVERSE_SIGMA] * ages - oldest)
    point[LOCATION] = oldest + np.log(exposure / max(failures, 1))
    return point


def null_space_of(size: int, constraints: Floats | None) -> Floats:
    return (
        np.eye(size)
        if constraints is None or not constraints.size
        else linalg.null_space(np.atleast_2d(constraints))
    )


def maximise(
    likelihood: LogLikelihood, start: Floats, constraints: Floats | None = None
) -> Maximum:
    """The product of the point with each line of `constraints` stays as it is at the start."""
    null_space = null_space_of(len(start), constraints)
    point, here = start, likelihood.expand(start[None])
    for _ in range(_MOST_STEPS if np.isfinite(here.values[0]) else 0):
        curvatures, axes = np.linalg.eigh(-null_space.T @ here.hessians[0] @ null_space)
        slopes = here.gradients[0] @ null_space @ axes
        least = 1e-13 * max(np.abs(curvatures).max(initial=0), 1e-100)
        moves = slopes / np.maximum(np.abs(curvatures), least)
        step, gain = null_space @ axes @ moves, slopes @ moves
        # Towards a supremum at infinity the gain vanishes too, but the steps do not.
        size = np.abs(step).max() / (1 + np.abs(point).max())
        if gain < 1e-11 + 1e-17 * abs(here.values[0]) or size < 1e-14:
            is_attained = bool(size < 1e-4 and (curvatures > 100 * least).all())
            final = point + step if is_attained else point
            return Maximum(final, float(here.values[0]), -here.hessians[0], is_attained)
        step /= max(size / _LONGEST_STEP, 1)
        for _ in range(_MOST_HALVINGS):
            there = likelihood.expand((point + step)[None])
            if there.values[0] >= here.values[0] - 1e-13 * abs(here.values[0]):
                break
            step /= 2
        else:
            break
        point, here = point + step, there
    return Maximum(point, float(here.values[0]), -here.hessians[0], False)


def maximum_at(likelihood: Likelihood, best: Maximum, design_row: Floats, target: float) -> Maximum:
    """The maximum at which design_row . parameters = target."""
    newton = np.linalg.solve(best.information, design_row)
    # Far from the maximum, the quadratic's own direction may lead to a negative sigma.
    for direction in (newton, best.point, np.eye(len(design_row))[LOCATION]):
        with np.errstate(all="ignore"):
            start = best.point + direction * (target - design_row @ best.point) / (
                design_row @ direction
            )
        if np.isfinite(likelihood.expand(start[None]).values[0]):
            break
    return maximise(likelihood, start, design_row)


def deviance_at(likelihood: Likelihood, best: Maximum, design_row: Floats, target: float) -> float:
    """The likelihood-ratio statistic for the claim that design_row . parameters = target."""
    return 2 * (best.value - maximum_at(likelihood, best, design_row, target).value)
