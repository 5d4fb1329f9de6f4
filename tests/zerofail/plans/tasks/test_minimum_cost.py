import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import tasks as naive
from zerofail import MinimumCostPlanRequest, NoPlanError, plan_minimum_cost


def plan(tasks, **limits):
    return plan_minimum_cost(MinimumCostPlanRequest(tasks=tasks, **limits))


TASKS = naive.task_lists(
    st.floats(0.5, 5),
    failure_cost=st.floats(0, 250),
    test_duration=st.integers(0, 5) | st.floats(0.1, 5),
)


@given(TASKS, st.none() | st.floats(0, 300), st.none() | st.integers(0, 120))
def test_the_plan_equals_brute_force(tasks, budget, time_limit):
    pairs = [(task, naive.counts_up_to(task, 82)) for task in tasks]
    spent = naive.every_sum([task["test_cost"] * n for task, n in pairs])
    time = naive.every_sum([task["test_duration"] * n for task, n in pairs])
    total = spent + naive.every_sum(
        [
            task["failure_cost"]
            * task["demands"]
            * naive.beta(task)[0]
            / (sum(naive.beta(task)) + n)
            for task, n in pairs
        ]
    )
    fits = np.ones(total.shape, dtype=bool)
    for used, limit in [(spent, budget), (time, time_limit)]:
        fits &= used <= (np.inf if limit is None else limit * (1 + 1e-12))
    if not fits.any():
        with pytest.raises(NoPlanError, match=r"Raise (budget|time_limit) to at least"):
            plan(tasks, budget=budget, time_limit=time_limit)
        return
    result = plan(tasks, budget=budget, time_limit=time_limit)
    assert (result.expected_cost, result.optimality_gap) == (
        pytest.approx(total[fits].min(), rel=1e-11),
        0,
    )
    if total[fits].min() > total.min() * (1 + 1e-9):
        assert result.binding_limits


TWO = [
    {"name": "a", "demands": 10, "failure_cost": 1000, "test_cost": 1, "test_duration": 3},
    {"name": "b", "demands": 10, "failure_cost": 1000, "test_cost": 4, "test_duration": 1},
]


@pytest.mark.parametrize(
    ("budget", "time_limit", "binding"),
    [
        (999, 999, []),
        (100, 999, ["budget"]),
        (999, 100, ["time_limit"]),
        (100, 80, ["budget", "time_limit"]),
    ],
)
def test_binding_limits(budget, time_limit, binding):
    assert plan(TWO, budget=budget, time_limit=time_limit).binding_limits == binding


def test_a_caller_s_plan_is_evaluated_against_the_limits():
    own = [task | {"tests": 19} for task in TWO]
    result = plan(own, budget=50)
    assert (result.expected_cost, result.expected_failures) == pytest.approx((95 + 1000, 1))
    assert (result.binding_limits, result.optimality_gap) == (["budget"], None)
    assert plan(own).optimality_gap == pytest.approx(1095 / plan(TWO).expected_cost - 1)
