import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pydantic import ValidationError

from harness import published
from tests.support import tasks as naive
from tests.support.tasks import counts_of
from zerofail import RedundancyPlanRequest, plan_redundancy

MIDDLE_ROW = published.coolen_redundancy((20, 50, 50), 1e4, 3000)


def plan(request, **fields):
    return plan_redundancy(RedundancyPlanRequest(**request | fields))


@pytest.mark.parametrize("row", published.COOLEN_REDUNDANCY)
def test_coolen_table_2(row):
    result = plan(published.coolen_redundancy(*row[:3]))
    assert (counts_of(result), result.components, result.optimality_gap) == (*row[3:5], 0)
    assert result.expected_cost == pytest.approx(row[5], abs=0.005)


def test_coolen_held_to_two_of_two():
    assert counts_of(plan(MIDDLE_ROW, max_components=2)) == [296, 322, 454]


@given(
    naive.task_lists(st.integers(1, 3)),
    st.floats(0.05, 0.9),
    st.integers(1, 2),
    st.sampled_from([0, 10, 100, 1000]),
)
def test_every_alternative_equals_brute_force(tasks, probability, required, failure_cost):
    request = {"tasks": tasks, "probability": probability, "required_components": required}
    result = plan(request, max_components=4, component_cost=20, failure_cost=failure_cost)
    assert [each.components for each in result.alternatives] == list(range(required, 5))
    assert result.expected_cost == min(each.expected_cost for each in result.alternatives)
    checked = 0
    for found in result.alternatives:
        spend = found.expected_cost - 20 * found.components
        counts = [naive.counts_up_to(task, spend / task["test_cost"] + 1) for task in tasks]
        if math.prod(map(len, counts)) > 2e6 or max(map(len, counts)) > 300:
            continue
        pairs = list(zip(tasks, counts, strict=True))
        each = [naive.redundant_probability(*pair, required, found.components) for pair in pairs]
        reached = np.exp(naive.every_sum([np.log(column) for column in each]))
        costs = naive.every_sum([task["test_cost"] * n for task, n in pairs])
        costs = costs + failure_cost * (1 - reached)
        assert spend == pytest.approx(costs[reached >= probability * (1 - 1e-12)].min(), abs=1e-8)
        checked += 1
    assume(checked)


def test_a_caller_s_tests_get_the_best_number_of_components():
    own = [task | {"tests": n} for task, n in zip(MIDDLE_ROW["tasks"], (26, 28, 35), strict=True)]
    result = plan(MIDDLE_ROW, tasks=own)
    assert (result.components, result.optimality_gap) == (3, 0)
    held = plan(MIDDLE_ROW, tasks=own, max_components=2)
    assert held.achieved_probability == pytest.approx(26 / 28 * 28 / 34 * 35 / 47)
    assert held.warnings[0].code == "target_missed"


def test_a_billion_demands_on_a_parallel_pair():
    request = {"tasks": published.tasks((1e9,)), "probability": 0.999, "required_components": 1}
    result = plan(request, min_components=2, max_components=2, component_cost=1, failure_cost=0)
    # 1 - P = 2 m / n^2 - 12 m^2 / n^4 + ..., as theta is nearly exponential.
    x = 1e9 / result.total_tests**2
    assert 2 * x - 12 * x**2 + 120 * x**3 == pytest.approx(0.001, rel=1e-5)


def test_too_few_components_are_refused():
    with pytest.raises(ValidationError, match="Raise max_components"):
        plan(MIDDLE_ROW, max_components=1)


def test_costs_a_billion_times_apart():
    request = {"tasks": published.tasks((1, 1000), (0.001, 1e6)), "probability": 0.9}
    result = plan(
        request, required_components=1, max_components=1, component_cost=0, failure_cost=1e8
    )
    assert counts_of(result)[1] == 9001
