"""The cheapest tests that reach a probability of no failure in service."""

import heapq
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from zerofail.arrays import Floats, Integers
from zerofail.claims.judge import ALMOST_ONE, TOLERANCE
from zerofail.errors import NoPlanError
from zerofail.plans.tasks.greedy import Allocation, candidates
from zerofail.plans.tasks.knapsack import Effort, Knapsack, Search, Solution

MOST_TESTS = 10**14
# A test this much dearer than another is worth branching on.
_LUMPY = 8
_MOST_BRANCHED_TASKS = 100


def cap_for(probability: float) -> float:
    return -math.log(probability) * (1 + TOLERANCE)


def achieved(loss: float, target: float | None) -> float:
    """exp(-loss), below 1, and never a rounding error short of a target that is met."""
    probability = min(math.exp(-loss), ALMOST_ONE)
    return max(probability, target) if target and _fits(loss, cap_for(target)) else probability


def _fits(loss: float, cap: float) -> bool:
    """The same losses summed in another order differ in their last digits."""
    return loss <= cap * (1 + TOLERANCE / 10)


def total_loss(problem: Allocation, counts: Integers) -> float:
    return math.fsum(problem.loss(counts[:, None])[0][:, 0])


def cheapest(problem: Allocation, fewest: Integers, effort: Effort) -> Solution:
    """Marginal allocation, finished by an integer search where the costs differ.

    Rounding one dear test can move cheap tasks further than that search reaches. Then the dear
    task's count is branched on.
    """
    best: Solution | None = None
    lower_bound, nodes_left = math.inf, 1 + _MOST_BRANCHED_TASKS // len(fewest)
    boxes = [(-math.inf, 0, fewest, np.full_like(fewest, MOST_TESTS))]
    while boxes:
        bound, _, low, high = heapq.heappop(boxes)
        if best is not None and bound > best.value:
            continue
        nodes_left -= 1
        can_branch = nodes_left - len(boxes) >= 2
        solution, branch = _solve_box(problem, low, high, effort, can_branch)
        if solution is None:
            continue
        if best is None or solution.value < best.value:
            best = solution
        if branch is None:
            lower_bound = min(lower_bound, solution.lower_bound)
            continue
        (task, count), fewer, more = branch, high.copy(), low.copy()
        fewer[task], more[task] = count - 1, count
        heapq.heappush(boxes, (solution.lower_bound, 2 * nodes_left, low, fewer))
        heapq.heappush(boxes, (solution.lower_bound, 2 * nodes_left + 1, more, high))
    if best is None:
        raise NoPlanError(
            f"A task would need more than {MOST_TESTS:.0e} tests. Lower the probability or the "
            "demands.",
            "/probability",
        )
    if problem.failure_cost == 0:
        lower_bound = _next_possible_cost(lower_bound, problem.costs)
    return replace(best, lower_bound=min(lower_bound, best.value))


def _solve_box(
    problem: Allocation, low: Integers, high: Integers, effort: Effort, can_branch: bool
) -> tuple[Solution | None, tuple[int, int] | None]:
    """The best plan found within a box, and the task and count to branch on if that would help."""
    plans = [_Plan(problem, counts, low) for counts in candidates(problem, low, high)]
    plans = [plan for plan in plans if _fits(plan.loss, problem.cap)]
    if not plans:
        return None, None
    best = min(plans, key=lambda plan: plan.value)
    first = min(plans, key=lambda plan: plan.cost)
    proven = Solution(best.counts, best.value, best.value)
    # A plan off the path can win only by using the slack that `first` leaves under the cap.
    if first.last_task is None or first.loss + first.last_drop <= problem.cap:
        return proven, None
    multiplier = problem.costs[first.last_task] / first.last_drop
    slack = max(problem.cap - first.loss, TOLERANCE * problem.cap)
    slope = problem.failure_cost * math.exp(-first.loss) * -math.expm1(-slack) / slack
    if slope >= multiplier or np.ptp(problem.costs) == 0:
        return proven, None

    def table(counts: Integers) -> tuple[Floats, Floats]:
        return problem.costs[:, None] * counts, problem.loss(counts)[0][None]

    knapsack = Knapsack(
        table,
        capacities=np.array([max(problem.cap, first.loss)]),
        multipliers=np.array([multiplier - slope]),
        centre=first.counts,
        low=low,
        high=high,
        penalty=problem.penalty,
        # The penalty is concave, so its chord lies below it.
        penalty_line=(float(problem.penalty(first.loss)) - slope * first.loss, slope),
    )
    search = Search(knapsack, best.value, effort)
    is_lumpy = problem.costs[first.last_task] > _LUMPY * problem.costs.min()
    if can_branch and is_lumpy and not search.is_covered:
        return replace(proven, lower_bound=min(search.relaxed, best.value)), (
            first.last_task,
            int(first.counts[first.last_task]),
        )
    return search.improve(best.counts, best.value), None


class _Plan:
    """A plan on the path, and the last test that it bought by choice."""

    def __init__(self, problem: Allocation, counts: Integers, low: Integers) -> None:
        losses, drops = problem.loss(np.column_stack([np.maximum(counts - 1, low), counts]))
        self.counts = counts
        self.loss = math.fsum(losses[:, 1])
        self.cost = math.fsum(problem.costs * counts)
        self.value = self.cost + float(problem.penalty(self.loss))
        by_choice = (counts > low) & (losses[:, 0] <= problem.cap)
        last = int(np.argmin(np.where(by_choice, drops[:, 0] / problem.costs, np.inf)))
        self.last_task = last if by_choice.any() else None
        self.last_drop = float(drops[last, 0])


def _next_possible_cost(bound: float, costs: Floats) -> float:
    """Every plan's cost is a multiple of the costs' greatest common divisor."""
    prices = [Fraction(repr(cost)) for cost in costs.tolist()]
    scale = math.lcm(*(price.denominator for price in prices))
    unit = math.gcd(*(int(price * scale) for price in prices)) / scale
    return max(bound, unit * math.ceil(bound * (1 - TOLERANCE / 10) / unit))
