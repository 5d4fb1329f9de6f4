"""Naive versions of the task plans' models, and brute force over them."""

import functools

import numpy as np
from hypothesis import strategies as st
from scipy import special, stats

PRIORS = st.none() | st.fixed_dictionaries(
    {
        "kind": st.just("beta"),
        "pseudo_failures": st.floats(0.3, 2.5),
        "pseudo_successes": st.just(0) | st.floats(0.5, 20),
    }
)
COSTS = st.integers(1, 12) | st.floats(0.5, 12)


def task_lists(demands, most=3, **extra):
    task = st.fixed_dictionaries({"demands": demands, "test_cost": COSTS, "prior": PRIORS, **extra})
    return st.lists(task, min_size=1, max_size=most).map(
        lambda tasks: [task | {"name": str(index)} for index, task in enumerate(tasks)]
    )


def beta(task):
    prior = task["prior"] or {"pseudo_failures": 1, "pseudo_successes": 0}
    return prior["pseudo_failures"], prior["pseudo_successes"]


def counts_up_to(task, most):
    return np.arange(0 if beta(task)[1] else 1, int(most) + 1)


def failure_free_probability(task, counts):
    (a, b), demands = beta(task), task["demands"]
    if task.get("arrival") == "poisson":
        return special.hyp1f1(a, a + b + counts, -demands)
    return np.exp(special.betaln(a, b + counts + demands) - special.betaln(a, b + counts))


def redundant_probability(task, counts, required, components):
    """For whole demands S^m is a polynomial, which Gauss-Jacobi quadrature integrates exactly."""
    (a, b), probabilities = beta(task), []
    for count in counts:
        with np.errstate(all="ignore"):
            nodes, weights = special.roots_jacobi(12, b + count - 1, a - 1)
        working = stats.binom.sf(required - 1, components, (1 - nodes) / 2)
        probabilities.append(weights @ working ** task["demands"] / weights.sum())
    return np.array(probabilities)


def every_sum(columns):
    return functools.reduce(np.add.outer, columns)


def counts_of(plan):
    return [task.tests for task in plan.tasks]
