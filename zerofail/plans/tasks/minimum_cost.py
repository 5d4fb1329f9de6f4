"""Tests with the least expected cost when failures are not catastrophic (Coolen et al. 2006).

Minimise the sum of c n + failure_cost x demands x a / (a + b + n), within a budget and a time.
"""

import math
from contextlib import suppress
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from zerofail import wording
from zerofail.arrays import Floats, Integers
from zerofail.claims.judge import TOLERANCE
from zerofail.errors import InputError, NoPlanError
from zerofail.limits import limited
from zerofail.plans.solving import falling_root
from zerofail.plans.tasks.allocation import MOST_TESTS
from zerofail.plans.tasks.knapsack import Effort, Knapsack, Search, Solution, relative_gap
from zerofail.plans.tasks.models import Price, Task, TaskPlan, TaskTable, gap_warnings
from zerofail.schema import Notice, Request
from zerofail.statements import record_fields

METHOD = "Predictive zero-failure test at least expected cost (Coolen and Coolen-Schrijner)"

Limit = Literal["budget", "time_limit"]

_EFFORT = Effort(options=60_000, expansions=2_000_000)
# Multipliers are searched as ln(1 + multiplier), in units of the smallest price they charge.
_LOG_MULTIPLIER_RANGE = 200


class MinimumCostTask(Task):
    """One type of task that the system performs."""

    failure_cost: Price
    """The cost of each failure of this task in service."""
    test_duration: Price | None = None
    """The time that one test takes. Needed with `time_limit`."""


class MinimumCostPlanRequest(Request):
    """For a system that carries on after a failure in service, at a price."""

    tasks: Annotated[list[MinimumCostTask], Field(min_length=1, fail_fast=True), limited("tasks")]
    """The types of task."""
    budget: Price | None = None
    """The most that the tests may cost."""
    time_limit: Price | None = None
    """The most time that the tests, run one after another, may take."""

    @model_validator(mode="after")
    def _check_durations(self) -> Self:
        for index, task in enumerate(self.tasks):
            if self.time_limit is not None and task.test_duration is None:
                raise InputError(
                    "With time_limit, give every task's test_duration; 0 if it takes no time.",
                    f"/tasks/{index}/test_duration",
                )
        return self


class MinimumCostPlan(TaskPlan):
    """The tests with the least expected cost."""

    expected_cost: float
    """The tests' cost, plus the expected cost of failures in service."""
    expected_failures: float
    """The expected number of failures in service, if no test fails."""
    test_duration: float | None
    """The time that the tests take; null unless every task has a `test_duration`."""
    binding_limits: list[Limit]
    """The limits that hold the plan back, or that a caller's own plan exceeds."""


class _Problem:
    def __init__(self, request: MinimumCostPlanRequest, table: TaskTable) -> None:
        self.table = table
        self.failure_costs = np.array([task.failure_cost for task in request.tasks])
        self.durations = np.array([task.test_duration or 0.0 for task in request.tasks])
        self._stakes = self.failure_costs * table.demands * table.a
        self._offsets = table.a + table.b
        self._limits: dict[Limit, tuple[Floats, float]] = {}
        if request.budget is not None:
            self._limits["budget"] = table.costs, request.budget * (1 + TOLERANCE)
        if request.time_limit is not None:
            self._limits["time_limit"] = self.durations, request.time_limit * (1 + TOLERANCE)

    def value(self, counts: Integers) -> float:
        return math.fsum(self.table.costs * counts + self._stakes / (self._offsets + counts))

    def exceeded(self, counts: Integers) -> list[Limit]:
        return [name for name, (rates, most) in self._limits.items() if rates @ counts > most]

    def solve(self) -> tuple[Solution, list[Limit]]:
        """An optimum under fewer limits that happens to keep the others is the optimum."""
        if exceeded := self.exceeded(self.table.fewest):
            name = exceeded[0]
            raise NoPlanError(
                "Each task without a prior success needs one test, and those alone take "
                f"{self._limits[name][0] @ self.table.fewest:.12g}. Raise {name} to at least that.",
                f"/{name}",
            )
        counts = self._best_at(self.table.costs)
        if not self.exceeded(counts):
            return Solution(counts, self.value(counts), self.value(counts)), []
        singles = {name: self._solve_within([name]) for name in self.exceeded(counts)}
        if enough := [name for name, each in singles.items() if not self.exceeded(each.counts)]:
            return singles[enough[0]], enough
        return self._solve_within(list(self._limits)), list(self._limits)

    def _unrounded_at(self, prices: Floats) -> Floats:
        """The count at which one more test would save exactly its price, give or take one."""
        counts = np.sqrt(self._stakes / prices + 0.25) - self._offsets
        return np.clip(counts, self.table.fewest, 10 * MOST_TESTS)

    def _best_at(self, prices: Floats) -> Integers:
        return np.ceil(self._unrounded_at(prices) - 0.5).astype(np.int64)

    def _multipliers(self, prices: Floats, rates: Floats, capacities: Floats) -> Floats:
        """Those of the continuous problem, by one nested root search for each limit."""
        if len(rates) == 0:
            return np.zeros(0)
        unit = self.table.costs.min() / (rates[0].max() or 1)

        def multipliers_at(log_first: float) -> Floats:
            first = unit * math.expm1(log_first)
            return np.append(
                first, self._multipliers(prices + first * rates[0], rates[1:], capacities[1:])
            )

        def excess(log_first: float) -> float:
            counts = self._unrounded_at(prices + multipliers_at(log_first) @ rates)
            return float(rates[0] @ counts - capacities[0])

        return multipliers_at(falling_root(excess, 0, _LOG_MULTIPLIER_RANGE))

    def _solve_within(self, names: list[Limit]) -> Solution:
        table = self.table
        rates = np.array([self._limits[name][0] for name in names])
        capacities = np.array([self._limits[name][1] for name in names])
        multipliers = self._multipliers(table.costs, rates, capacities)
        prices = table.costs + multipliers @ rates
        start = np.floor(self._unrounded_at(prices) * (1 - TOLERANCE)).astype(np.int64)
        start = self._filled(np.maximum(start, table.fewest), prices, rates, capacities)

        def options(counts: Integers) -> tuple[Floats, Floats]:
            failures = self._stakes[:, None] / (self._offsets[:, None] + counts)
            return table.costs[:, None] * counts + failures, rates[:, :, None] * counts

        high = np.min(
            np.floor(capacities[:, None] / np.maximum(rates, 1e-200)), axis=0, initial=np.inf
        )
        high = np.where(
            rates.any(axis=0), np.minimum(high, 10 * MOST_TESTS), 10 * MOST_TESTS
        ).astype(np.int64)
        centre = np.minimum(self._best_at(prices), high)
        knapsack = Knapsack(options, capacities, multipliers, centre, table.fewest, high)
        return Search(knapsack, self.value(start), _EFFORT).improve(start, self.value(start))

    def _filled(
        self, counts: Integers, prices: Floats, rates: Floats, capacities: Floats
    ) -> Integers:
        """Spend what rounding down left over, best value first."""
        if (rates @ counts > capacities).any():
            counts = self.table.fewest.copy()
        for _ in range(2 * len(counts)):
            size = self._offsets + counts
            gains = self._stakes / (size * (size + 1)) - self.table.costs
            fits = ((rates @ counts)[:, None] + rates <= capacities[:, None]).all(axis=0)
            if not (fits & (gains > 0)).any():
                break
            counts[np.argmax(np.where(fits, gains / prices, -np.inf))] += 1
        return counts


def plan_minimum_cost(request: MinimumCostPlanRequest) -> MinimumCostPlan:
    """Find the clean tests that minimise their own cost plus that of failures in service."""
    table = TaskTable.of(request.tasks)
    problem, counts, gap = _Problem(request, table), table.given, None
    sentence, warnings = "", list[Notice]()
    if counts is None:
        solution, limits = problem.solve()
        counts, gap = solution.counts, solution.gap
        if counts.max() > MOST_TESTS:
            raise NoPlanError(
                f"A task would need more than {MOST_TESTS:.0e} tests. Set a budget.", "/budget"
            )
        sentence = f"The plan is held back by {wording.listed(limits)}." if limits else ""
    elif limits := problem.exceeded(counts):
        sentence = f"The plan exceeds {wording.listed(limits)}."
        detail = "Leave out tests to get a plan that fits the limits."
        warnings.append(Notice(code="limit_exceeded", detail=detail))
    else:
        with suppress(NoPlanError):
            gap = relative_gap(problem.value(counts), problem.solve()[0].lower_bound)

    failures = math.fsum(table.expected_failures(counts))
    cost = problem.value(counts)
    credit, credit_warnings = table.credit(counts)
    opening = (
        f"{table.opening(counts)} the expected number of failures in service is "
        f"{wording.up(failures)}, and the expected total cost is {wording.up(cost)}."
    )
    warnings += credit_warnings + gap_warnings(gap, table.given is not None)
    is_timed = all(task.test_duration is not None for task in request.tasks)
    return MinimumCostPlan(
        **record_fields(request, METHOD, [opening, sentence, credit], warnings),
        **table.fields(counts),
        optimality_gap=gap,
        expected_cost=cost,
        expected_failures=failures,
        test_duration=float(problem.durations @ counts) if is_timed else None,
        binding_limits=limits,
    )
