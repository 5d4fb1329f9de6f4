"""Marginal allocation at any size: always buy the test that removes the most loss per cost.

The losses are convex, so each plan on that path minimises cost + multiplier x loss for some
multiplier. The path may be 1e13 tests long. It is laid out on a coarse grid, and only the
stretches that can hold a wanted plan are refined, until they are single tests.
"""

from dataclasses import dataclass

import numpy as np

from zerofail.arrays import Floats, Integers, Mask
from zerofail.errors import NoPlanError
from zerofail.plans.tasks.losses import Loss

_POINTS = np.arange(33)
_FIRST_REACH = 2000
_MOST_ROUNDS = 300


@dataclass(frozen=True)
class Allocation:
    """Minimise costs . tests + failure_cost x (1 - exp(-loss)), with the loss at most `cap`."""

    loss: Loss
    costs: Floats
    cap: float
    failure_cost: float = 0

    def penalty(self, loss: Floats | float) -> Floats:
        return -self.failure_cost * np.expm1(-loss)


class _Path:
    """The path through a box of counts, as stretches between purchases at grid points.

    Stretch t follows the t-th such purchase. Throughout it, each task's count lies between one
    above the last grid point bought and the next grid point.
    """

    def __init__(self, problem: Allocation, low: Integers, high: Integers) -> None:
        top = np.minimum(high, _FIRST_REACH * (low + 1))[:, None]
        start = low[:, None]
        spread = (start + 1) * np.expm1(
            np.log1p((top - start) / (start + 1)) * _POINTS / _POINTS[-1]
        )
        grid = np.minimum(start + np.maximum(np.rint(spread).astype(np.int64), _POINTS), top)
        losses, drops = problem.loss(grid)
        # A task whose loss alone breaks the cap must have more tests, whatever they cost.
        efficiency = np.where(losses > problem.cap, np.inf, drops / problem.costs[:, None])
        efficiency = np.minimum.accumulate(efficiency, axis=1)

        self._lower = np.hstack([start, grid + 1])
        self._upper = np.hstack([grid, high[:, None]])
        least = np.hstack([losses, np.where(top < high[:, None], 0, losses[:, -1:])])
        most = np.where(
            self._lower == self._upper, least, np.hstack([losses[:, :1], losses - drops])
        )

        self._is_step = grid < high[:, None]
        order = np.argsort(-efficiency[self._is_step], kind="stable")
        self._order, self._tasks = order, np.nonzero(self._is_step)[0][order]
        self.bought = np.append(np.inf, efficiency[self._is_step][order])
        self.next = np.append(self.bought[1:], 0)
        self.least_loss = self._totals(np.minimum(least, 2 * problem.cap))
        self.most_loss = self._totals(np.minimum(most, 2 * problem.cap))
        self.is_exact = self._totals((self._upper > self._lower).astype(float)) == 0
        self.cost = self._totals(problem.costs[:, None] * (self._lower - start))

    def _totals(self, values: Floats) -> Floats:
        """Sums over tasks for each stretch, accumulated from the end, where losses are small."""
        changes = np.diff(values, axis=1)[self._is_step][self._order]
        last = values[np.arange(len(values)), self._is_step.sum(axis=1)].sum()
        return last - np.append(np.cumsum(changes[::-1])[::-1], 0)

    def box(self, first: int, last: int) -> tuple[Integers, Integers]:
        tasks = np.arange(len(self._lower))
        before, after = (np.bincount(self._tasks[:t], minlength=len(tasks)) for t in (first, last))
        return self._lower[tasks, before], self._upper[tasks, after]


def candidates(problem: Allocation, low: Integers, high: Integers) -> list[Integers]:
    """The plans on the path, within a box, that can be optimal or lead to the optimum.

    They are the first that meets the cap, and those where one more test saves no more in
    expected failure cost than it costs.
    """
    found, boxes = list[Integers](), [(low, high)]
    for refinements in range(_MOST_ROUNDS):
        if not boxes:
            return found
        path = _Path(problem, *boxes.pop())
        wanted = _wanted(problem, path)
        if not wanted.any() and refinements:
            # Rounding put the plan just outside a box that was refined for it.
            wanted[-1] = True
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            if path.is_exact[start:stop].all():
                values = path.cost[start:stop] + problem.penalty(path.least_loss[start:stop])
                found += [path.box(t, t)[0] for t in {start, start + int(np.argmin(values))}]
            else:
                boxes.append(path.box(start, stop - 1))
    raise NoPlanError(
        "The search for a plan did not settle. Raise the probability.", "/probability"
    )


def _wanted(problem: Allocation, path: _Path) -> Mask:
    can_meet = path.least_loss <= problem.cap
    is_first = np.append(True, path.most_loss[:-1] > problem.cap)
    if problem.failure_cost == 0:
        return can_meet & is_first
    # The efficiency at which a test just pays for itself, at the least and the most loss.
    easiest = np.exp(np.minimum(path.least_loss, problem.cap)) / problem.failure_cost
    hardest = np.exp(np.minimum(path.most_loss, problem.cap)) / problem.failure_cost
    cap_binds = is_first & (path.next <= np.exp(problem.cap) / problem.failure_cost)
    return can_meet & (cap_binds | ((path.next <= hardest) & (path.bought >= easiest)))
