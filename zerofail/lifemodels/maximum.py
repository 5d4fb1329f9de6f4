"""The likelihood's maximum, free or under linear constraints, by Newton's method."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import linalg

from zerofail.arrays import Floats
from zerofail.lifemodels.likelihood import LOCATION, PRECISION, Expansion, Likelihood

_MOST_STEPS, _MOST_HALVINGS = 200, 60
_LONGEST_STEP = 50.0


class Surface(Protocol):
    def expand(self, points: Floats) -> Expansion: ...


class Maximum(NamedTuple):
    point: Floats
    value: float
    information: Floats
    """Minus the Hessian, in all the parameters."""
    is_attained: bool
    """If not, the likelihood only levels off, and `point` is where the search gave up."""


def starting_point(likelihood: Likelihood, precision: float | None = None) -> Floats:
    """A wide spread, with the level that expects as many failures as there were."""
    ages = np.append(likelihood.lived[PRECISION], likelihood.window_ends[PRECISION])
    counts = np.append(likelihood.weights, likelihood.window_counts)
    failures = likelihood.weights[: likelihood.exact].sum() + likelihood.window_counts.sum()
    point = np.zeros(likelihood.size)
    point[PRECISION] = precision or 6 / max(np.ptp(ages), 1e-3)
    oldest = point[PRECISION] * ages.max()
    exposure = np.abs(counts) @ np.exp(point[PRECISION] * ages - oldest)
    point[LOCATION] = oldest + np.log(exposure / max(failures, 1))
    return point


def free_directions(size: int, held: Floats | None) -> Floats:
    return np.eye(size) if held is None or not held.size else linalg.null_space(np.atleast_2d(held))


def maximise(likelihood: Surface, start: Floats, held: Floats | None = None) -> Maximum:
    """The product of the point with each line of `held` stays as it is at the start."""
    free = free_directions(len(start), held)
    point, here = start, likelihood.expand(start[None])
    for _ in range(_MOST_STEPS if np.isfinite(here.values[0]) else 0):
        curvatures, axes = np.linalg.eigh(-free.T @ here.hessians[0] @ free)
        slopes = here.gradients[0] @ free @ axes
        least = 1e-13 * max(np.abs(curvatures).max(initial=0), 1e-100)
        moves = slopes / np.maximum(np.abs(curvatures), least)
        step, gain = free @ axes @ moves, slopes @ moves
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


def maximum_at(
    likelihood: Likelihood, best: Maximum, lever: Floats, target: float, held: Floats | None = None
) -> Maximum:
    """The maximum at which lever . parameters = target. `held` is as it was for `best`."""
    free = free_directions(len(lever), held)
    pull = free @ np.linalg.solve(free.T @ best.information @ free, lever @ free)
    # Far from the maximum, the quadratic's own direction may lead to a negative sigma.
    for direction in (pull, free @ free.T @ best.point, np.eye(len(lever))[LOCATION]):
        with np.errstate(all="ignore"):
            start = best.point + direction * (target - lever @ best.point) / (lever @ direction)
        if np.isfinite(likelihood.expand(start[None]).values[0]):
            break
    return maximise(likelihood, start, lever if held is None else np.vstack([lever, held]))


def deviance_at(likelihood: Likelihood, best: Maximum, lever: Floats, target: float) -> float:
    """The likelihood-ratio statistic for the claim that lever . parameters = target."""
    return 2 * (best.value - maximum_at(likelihood, best, lever, target).value)
