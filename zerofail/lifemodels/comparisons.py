"""Whether the data reject the best distribution, the stress laws, or the pooling of groups."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import LifeModel, NoMaximumError
from zerofail.schema import Notice, Output

_MOST_CONDITIONS = 25
GROUPS_DIFFER = 0.05
_REJECTIONS = {
    "same_groups": ("groups_differ", "The groups differ ({}), so the pooled fit describes none."),
    "common_shape": (
        "shape_varies_with_stress",
        "The shape is not the same at every stress ({}): a stress may bring a new failure mode.",
    ),
    "stress_law": ("stress_law_rejected", "The lives do not follow the stress law ({})."),
}


# Fits the distribution that is being checked to other rows.
Refit = Callable[[Observations], LifeModel]


class LikelihoodRatioTest(Output):
    """Whether a larger model fits better than chance allows, under the best distribution."""

    hypothesis: Literal["same_groups", "common_shape", "stress_law"]
    """What is tested: that the groups have one life distribution, that the shape is the same at
    every stress, or that ln life is straight in the stresses."""
    statistic: float
    """Twice the gain in log likelihood."""
    degrees_of_freedom: int
    """The parameters that were added."""
    p_value: float
    """A small one rejects the hypothesis."""


def group_test(
    refit: Refit, pooled: LifeModel, groups: Iterable[Observations]
) -> list[LikelihoodRatioTest]:
    """A group with no failure has a greatest likelihood of 1."""
    groups = list(groups)
    with suppress(NoMaximumError):
        apart = sum(refit(rows).best.value for rows in groups if rows.failures)
        return _test(
            "same_groups", apart - pooled.best.value, (len(groups) - 1) * pooled.free.shape[1]
        )
    return []


def stress_tests(refit: Refit, model: LifeModel, rows: Observations) -> list[LikelihoodRatioTest]:
    """Against a life of its own at each condition, and then a shape of its own too."""
    tests = []
    if not rows.covariates.size or len(np.unique(rows.covariates[:, 0])) > _MOST_CONDITIONS:
        return []
    conditions, labels = np.unique(rows.covariates, axis=0, return_inverse=True)
    if len(conditions) > _MOST_CONDITIONS:
        return []

    def with_own_lives(chosen: list[int]) -> float:
        indicators = (labels[:, None] == np.array(chosen[1:], dtype=int)).astype(float)
        own = rows._replace(covariates=indicators).where(np.isin(labels, chosen))
        return refit(own).best.value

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


def objections(tests: Sequence[LikelihoodRatioTest], misfits: list[str]) -> list[Notice]:
    """What the data hold against the best fit. Each withholds a claim."""
    found = [
        Notice(code=code, detail=detail.format(wording.p_value(test.p_value)))
        for test in tests
        if test.p_value < (GROUPS_DIFFER if test.hypothesis == "same_groups" else REJECTION)
        for code, detail in [_REJECTIONS[test.hypothesis]]
    ]
    detail = (
        f"Even the best distribution departs from {wording.listed(misfits)}: look for several "
        "failure modes or sub-populations."
    )
    return [Notice(code="poor_fit", detail=detail)] * bool(misfits) + found
