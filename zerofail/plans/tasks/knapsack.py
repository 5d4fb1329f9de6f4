"""The integer search that finishes a Lagrangian solution, and bounds what it could not search.

Given multipliers, every plan's value is a constant, plus each task's reduced cost, plus a price
on unused capacity. So only counts whose reduced cost is below the gap can improve on a known
plan. Those are combined task by task, dropping partial plans that are dominated or whose
linear-programming bound is too high.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zerofail.arrays import Floats, Integers

_TIE = 1e-13
_FIRST_BEAM = 4


@dataclass(frozen=True)
class Solution:
    counts: Integers
    value: float
    lower_bound: float
    """No plan is cheaper than this."""

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.lower_bound)


def relative_gap(value: float, lower_bound: float) -> float:
    excess = value - lower_bound
    return 0.0 if excess <= 10 * _TIE * value else excess / max(lower_bound, _TIE * value)


@dataclass(frozen=True)
class Knapsack:
    """Minimise the sum of the tasks' costs, plus a penalty, within capacities."""

    table: Callable[[Integers], tuple[Floats, Floats]]
    """From counts (task, option) to convex costs, and to monotone uses (resource, task, option)."""
    capacities: Floats
    multipliers: Floats
    centre: Integers
    """The counts that minimise the Lagrangian."""
    low: Integers
    high: Integers
    penalty: Callable[[Floats], Floats] = np.zeros_like
    """Of the total use of the first resource."""
    penalty_line: tuple[float, float] = (0.0, 0.0)
    """Intercept and slope of a line below the penalty, wherever a better plan can lie."""


@dataclass(frozen=True)
class Effort:
    options: int
    """Counts to tabulate, over all tasks."""
    expansions: int
    """Partial plans to form."""


class Search:
    def __init__(self, problem: Knapsack, ceiling: float, effort: Effort) -> None:
        """Tabulate the counts around the centre that could give a value up to `ceiling`."""
        self._problem, self._effort, self._tie = problem, effort, _TIE * abs(ceiling)
        intercept, slope = problem.penalty_line
        widest = max(effort.options // (2 * len(problem.centre)), 2)
        reach = min(12, widest)
        while True:
            counts = problem.centre[:, None] + np.arange(-reach, reach + 1)
            allowed = np.clip(counts, problem.low[:, None], problem.high[:, None])
            costs, uses = problem.table(allowed)
            is_valid = (counts == allowed) & (uses <= problem.capacities[:, None, None]).all(axis=0)
            # Differences from the centre keep their digits when totals are huge.
            self._base_cost = math.fsum(costs[:, reach])
            self._base_use = np.array([math.fsum(use) for use in uses[:, :, reach]])
            costs, uses = costs - costs[:, [reach]], uses - uses[:, :, [reach]]
            reduced = costs + slope * uses[0] + np.tensordot(problem.multipliers, uses, 1)
            reduced[~is_valid] = np.inf
            self._base_value = self._base_cost + intercept + slope * self._base_use[0]
            self._room = problem.capacities - self._base_use
            least = reduced.min(axis=1)
            self.relaxed = float(self._base_value + least.sum() - problem.multipliers @ self._room)
            self._reduced = reduced - least[:, None]
            self._untabulated = self.relaxed + float(self._reduced[:, [0, -1]].min())
            self.is_covered = self._untabulated > ceiling + self._tie
            if self.is_covered or reach == widest:
                break
            # Reduced costs grow about quadratically.
            shortfall = max(ceiling - self.relaxed, 0) / max(
                self._untabulated - self.relaxed, 1e-300
            )
            reach = int(min(reach * max(1.5, 1.3 * math.sqrt(min(shortfall, 1e12))), widest))
        self._counts, self._costs, self._uses = counts, costs, uses

    def improve(self, counts: Integers, value: float) -> Solution:
        """Search for a plan as good as this one or better: narrowly first, then in full."""
        for beam in (_FIRST_BEAM, None):
            found, dropped = self._run(value, beam)
            if found is not None and found[1] <= value + self._tie:
                counts, value = found
            if dropped == math.inf:
                break
        return Solution(
            counts, value, min(value, max(self.relaxed, min(dropped, self._untabulated)))
        )

    def _run(self, ceiling: float, beam: int | None) -> tuple[tuple[Integers, float] | None, float]:
        """The best plan up to `ceiling`, and the least bound among partial plans left out."""
        limit = ceiling + self._tie
        options = [np.flatnonzero(row <= limit - self.relaxed) for row in self._reduced]
        if not all(map(len, options)):
            return None, math.inf
        tasks = sorted(range(len(options)), key=lambda task: len(options[task]))
        bounds = [_RestBound(self, resource, tasks, options) for resource in range(len(self._room))]
        slope = self._problem.penalty_line[1]
        costs, uses = np.zeros(1), np.zeros((len(self._room), 1))
        trail, dropped, budget = [], math.inf, self._effort.expansions
        for stage, task in enumerate(tasks):
            budget -= costs.size * len(options[task])
            costs = np.add.outer(costs, self._costs[task, options[task]]).ravel()
            uses = (uses[:, :, None] + self._uses[:, task, options[task]][:, None]).reshape(
                len(uses), -1
            )
            values, left = self._base_value + costs + slope * uses[0], self._room[:, None] - uses
            values += np.max([bound.after(stage, left) for bound in bounds], axis=0)
            kept = np.flatnonzero(values <= limit)
            if kept.size == 0:
                return None, dropped
            kept = kept[_undominated(costs[kept], uses[:, kept])]
            if stage + 1 < len(tasks):
                width = beam or max(
                    budget // (len(tasks) - stage - 1) // len(options[tasks[stage + 1]]), 1
                )
                if kept.size > width:
                    ranked = kept[np.argpartition(values[kept], width)]
                    kept, dropped = ranked[:width], min(dropped, float(values[ranked[width]]))
            costs, uses = costs[kept], uses[:, kept]
            trail.append(kept)

        values = self._base_cost + costs + self._problem.penalty(self._base_use[0] + uses[0])
        ties = np.flatnonzero(values <= values.min() + self._tie)
        state = ties[np.argmin(uses[0, ties])]
        value, counts = float(values[state]), self._problem.centre.copy()
        for task, kept in zip(reversed(tasks), reversed(trail), strict=True):
            state, option = divmod(kept[state], len(options[task]))
            counts[task] = self._counts[task, options[task][option]]
        return (counts, value), dropped


class _RestBound:
    """The least that the tasks after a stage can add, given what is left of one resource.

    It lets them take fractions of a test, and charges the other resources at their multipliers.
    """

    def __init__(
        self, search: Search, resource: int, tasks: list[int], options: list[Integers]
    ) -> None:
        self._resource = resource
        self._prices = search._problem.multipliers.copy()
        self._prices[resource] = 0
        slope = search._problem.penalty_line[1]
        values, uses = [], []
        for task in tasks:
            own = search._uses[:, task, options[task]]
            rising = slice(None, None, 1 if own[resource, 0] <= own[resource, -1] else -1)
            values.append(
                (search._costs[task, options[task]] + slope * own[0] + self._prices @ own)[rising]
            )
            uses.append(own[resource, rising])
        self._first_values = np.array([each[0] for each in values])
        self._first_uses = np.array([each[0] for each in uses])
        stages = np.repeat(np.arange(len(tasks)), [len(each) - 1 for each in values])
        gains = -np.concatenate([np.diff(each) for each in values])
        steps = np.maximum(np.concatenate([np.diff(each) for each in uses]), 0)
        useful = np.flatnonzero(gains > 0)
        useful = useful[np.argsort(steps[useful] / gains[useful])]
        self._stages, self._gains, self._steps = stages[useful], gains[useful], steps[useful]

    def after(self, stage: int, left: Floats) -> Floats:
        later = self._stages > stage
        room = left[self._resource] - self._first_uses[stage + 1 :].sum()
        steps, gains = (np.append(0, np.cumsum(each[later])) for each in (self._steps, self._gains))
        least = self._first_values[stage + 1 :].sum() - np.interp(room, steps, gains)
        return np.where(room < 0, np.inf, least - self._prices @ left)


def _undominated(costs: Floats, uses: Floats) -> Integers:
    """With one resource, the Pareto front; with two, the cheapest plan for each pair of uses."""
    order = np.lexsort((costs, *uses))
    if len(uses) == 1:
        cheapest = np.minimum.accumulate(costs[order])
        return order[np.append(True, cheapest[1:] < cheapest[:-1])]
    return order[np.append(True, np.diff(uses[:, order], axis=1).any(axis=0))]
