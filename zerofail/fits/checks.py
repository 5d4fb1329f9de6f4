"""Whether the data reject the best distribution, the stress laws, or the pooling of groups."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from zerofail.fits.models import LikelihoodRatioTest
from zerofail.fits.problem import Problem
from zerofail.fits.ranking import fit_one
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import LifeModel, NoMaximumError

_MOST_CONDITIONS = 25


def group_test(
    problem: Problem, pooled: LifeModel, groups: Iterable[Observations]
) -> list[LikelihoodRatioTest]:
    """A group with no failure has a greatest likelihood of 1."""
    groups = list(groups)
    with suppress(NoMaximumError):
        apart = sum(
            fit_one(problem, pooled.distribution, rows).best.value
            for rows in groups
            if rows.failures
        )
        return _test(
            "same_groups", apart - pooled.best.value, (len(groups) - 1) * pooled.free.shape[1]
        )
    return []


def stress_tests(problem: Problem, model: LifeModel) -> list[LikelihoodRatioTest]:
    """Against a life of its own at each condition, and then a shape of its own too."""
    rows, distribution, tests = problem.rows, model.distribution, []
    if not rows.covariates.size or len(np.unique(rows.covariates[:, 0])) > _MOST_CONDITIONS:
        return []
    conditions, labels = np.unique(rows.covariates, axis=0, return_inverse=True)
    if len(conditions) > _MOST_CONDITIONS:
        return []

    def with_own_lives(chosen: list[int]) -> float:
        indicators = (labels[:, None] == np.array(chosen[1:], dtype=int)).astype(float)
        own = rows._replace(covariates=indicators).where(np.isin(labels, chosen))
        return fit_one(problem, distribution, own).best.value

    failing, alone = np.unique(labels[rows.failed]).tolist(), {}
    with suppress(NoMaximumError):
        added = len(conditions) - 1 - rows.covariates.shape[1]
        tests += _test("stress_law", with_own_lives(failing) - model.best.value, added)
    for label in failing if model.held is None else []:
        with suppress(NoMaximumError):
            alone[label] = with_own_lives([label])
    with suppress(NoMaximumError):
        gain = sum(alone.values()) - with_own_lives(list(alone)) if len(alone) > 1 else 0
        tests += _test("common_shape", gain, len(alone) - 1)
    return tests


def _test(hypothesis: Any, gain: float, added: int) -> list[LikelihoodRatioTest]:
    if added < 1:
        return []
    statistic = max(2 * gain, 0)
    return [
        LikelihoodRatioTest(
            hypothesis=hypothesis,
            statistic=statistic,
            degrees_of_freedom=added,
            p_value=special.chdtrc(added, statistic),
        )
    ]
