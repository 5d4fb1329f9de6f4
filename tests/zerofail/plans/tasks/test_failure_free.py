import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from harness import published
from tests.support import tasks as naive
from tests.support.tasks import counts_of
from zerofail import FailureFreePlanRequest, InputError, NoPlanError, plan_failure_free
from zerofail.plans.tasks import failure_free
from zerofail.plans.tasks.knapsack import Effort


def plan(tasks, probability=None):
    return plan_failure_free(FailureFreePlanRequest(tasks=tasks, probability=probability))


def exact_probability(demands, counts):
    return math.prod(Fraction(n, n + m) for m, n in zip(demands, counts, strict=True))


@pytest.mark.parametrize(("demands", "probability", "tests"), published.COOLEN_FAILURE_FREE)
def test_coolen_table_1(demands, probability, tests):
    result = plan(published.tasks(demands), probability)
    assert (counts_of(result), result.optimality_gap) == (tests, 0)
    assert result.achieved_probability == pytest.approx(
        exact_probability(demands, tests), rel=1e-13
    )


def test_the_printed_row_for_0_999_is_feasible_but_not_optimal():
    printed = zip(published.tasks((1, 2, 4, 9)), (9457, 10553, 13943, 21505), strict=True)
    result = plan([task | {"tests": tests} for task, tests in printed], 0.999)
    assert result.evaluated
    assert result.achieved_probability > 0.999
    assert result.optimality_gap == pytest.approx(55_458 / 54_936 - 1)


def test_an_optimum_far_from_the_relaxation_that_meets_the_target_exactly():
    result = plan(published.tasks((1, 9), (1, 1000)), 0.9)
    assert (counts_of(result), result.optimality_gap) == ([819, 82], 0)
    assert result.achieved_probability >= 0.9


@pytest.mark.parametrize("dear", [1e4, 3e6, 1e9])
def test_one_very_dear_task_equals_a_scan_of_its_counts(dear):
    def cost(count):
        rest = Fraction(99, 100) / Fraction(count, count + 7)
        return dear * count + math.ceil(500 * rest / (1 - rest))

    result = plan(published.tasks((500, 7), (1, dear)), 0.99)
    assert (result.test_cost, result.optimality_gap) == (min(map(cost, range(694, 3000))), 0)


@given(
    naive.task_lists(st.floats(0.2, 3), arrival=st.sampled_from(["fixed", "poisson"])),
    st.floats(0.3, 0.9),
)
def test_the_plan_equals_brute_force(tasks, probability):
    result = plan(tasks, probability)
    counts = [naive.counts_up_to(task, result.test_cost / task["test_cost"] + 1) for task in tasks]
    assume(math.prod(map(len, counts)) < 5e6)
    pairs = list(zip(tasks, counts, strict=True))
    costs = naive.every_sum([task["test_cost"] * n for task, n in pairs])
    logs = naive.every_sum([np.log(naive.failure_free_probability(*pair)) for pair in pairs])
    least = costs[logs >= math.log(probability) - 1e-12].min()
    assert (result.test_cost, result.optimality_gap) == (pytest.approx(least), 0)
    assert result.achieved_probability == pytest.approx(np.exp(logs[costs <= least + 1e-11].max()))


def test_a_billion_demands():
    demands = (10**9, 3 * 10**8, 5)
    counts = counts_of(plan(published.tasks(demands), 0.9))
    assert math.log(exact_probability(demands, counts)) >= math.log(0.9) * (1 + 2e-12)
    for task in range(3):
        assert exact_probability(demands, [n - (i == task) for i, n in enumerate(counts)]) < 0.9


def test_an_astronomical_plan_is_refused():
    with pytest.raises(NoPlanError, match="Lower the probability"):
        plan(published.tasks((1e9,)), 0.999999999)


def test_a_search_cut_short_reports_a_gap_that_covers_the_optimum(monkeypatch):
    rng = np.random.default_rng(1)
    tasks = published.tasks(rng.uniform(1, 9, 5).tolist(), rng.uniform(1, 7, 5).tolist())
    optimum = plan(tasks, 0.9)
    monkeypatch.setattr(failure_free, "_CLOSED_FORM_EFFORT", Effort(options=1, expansions=1))
    hurried = plan(tasks, 0.9)
    assert optimum.optimality_gap == 0 < hurried.optimality_gap
    assert hurried.test_cost <= optimum.test_cost * (1 + hurried.optimality_gap)
    assert hurried.warnings[0].code == "not_proven_optimal"


def test_a_caller_s_plan_that_falls_short_says_so():
    result = plan([{"name": "a", "demands": 1, "tests": 4}], 0.9)
    assert (result.achieved_probability, result.optimality_gap) == (pytest.approx(0.8), None)
    assert (result.outcome, result.warnings[0].code) == ("not_demonstrated", "target_missed")


@pytest.mark.parametrize(
    ("tests", "message"), [((5, None), "for every task"), ((5, 0), "at least once")]
)
def test_an_incomplete_plan_is_refused(tests, message):
    with pytest.raises(InputError, match=message):
        plan([{"name": str(count), "demands": 1, "tests": count} for count in tests])
