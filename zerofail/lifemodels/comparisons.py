"""Whether the data reject the best distribution, the stress laws, or the pooling of groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import LifeModel, NoMaximumError
from zerofail.lifemodels.predict import MOST_CONDITIONS
from zerofail.schema import Notice, Output

# The conventional level. Below it groups get a note, and only `_REJECTION` blocks a claim.
GROUPS_DIFFER = 0.05
# Two of these tests and the check of the fit must together block under 3% of clean data.
_REJECTION = 0.002
# Lower, since a few failures make that likelihood ratio too large, and it is not corrected.
_OVERRULING = 0.001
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
    """From the chi-squared distribution, as other tools print it. With few failures it is too
    small."""
    corrected_p_value: float | None = None
    """With Bartlett's correction for few failures. This is the one that decides."""


def group_test(
    refit: Refit, pooled: LifeModel, groups: Iterable[Observations]
) -> list[LikelihoodRatioTest]:
    """A group with no failure has a greatest likelihood of 1."""
    groups = list(groups)
    with suppress(NoMaximumError):
        apart = sum(refit(rows).best.value for rows in groups if rows.failures)
        size = pooled.null_space.shape[1]
        excess = sum(_excess(pooled, rows.failures, size - 1) for rows in groups if rows.failures)
        excess -= _excess(pooled, pooled.failures, size - 1)
        return _test("same_groups", apart - pooled.best.value, (len(groups) - 1) * size, excess)
    return []


def stress_tests(refit: Refit, model: LifeModel, rows: Observations) -> list[LikelihoodRatioTest]:
    """Against a life of its own at each condition, and then a shape of its own too."""
    tests = []
    if not rows.covariates.size or len(np.unique(rows.covariates[:, 0])) > MOST_CONDITIONS:
        return []
    conditions, labels = np.unique(rows.covariates, axis=0, return_inverse=True)
    if len(conditions) > MOST_CONDITIONS:
        return []

    def with_own_lives(chosen: list[int]) -> float:
        indicators = (labels[:, None] == np.array(chosen[1:], dtype=int)).astype(float)
        own = rows._replace(covariates=indicators).where(np.isin(labels, chosen))
        return refit(own).best.value

    failing, alone = np.unique(labels[rows.failed]).tolist(), {}
    with suppress(NoMaximumError):
        added = len(conditions) - 1 - rows.covariates.shape[1]
        excess = _excess(model, rows.failures, len(failing))
        excess -= _excess(model, rows.failures, 1 + rows.covariates.shape[1])
        tests += _test("stress_law", with_own_lives(failing) - model.best.value, added, excess)
    if model.constraints is not None:  # A known shape is common to all.
        return tests
    for label in failing:
        with suppress(NoMaximumError):
            alone[label] = with_own_lives([label])
    with suppress(NoMaximumError):
        gain = sum(alone.values()) - with_own_lives(list(alone)) if len(alone) > 1 else 0
        failures = np.bincount(labels, rows.counts * rows.failed)[list(alone)]
        excess = sum(_excess(model, each, 1) for each in failures)
        excess -= _excess(model, failures.sum(), len(alone))
        tests += _test("common_shape", gain, len(alone) - 1, excess)
    return tests


def _excess(model: LifeModel, failures: float, locations: int) -> float:
    """How far a fit's expected deviance exceeds its number of parameters, because its spread is
    estimated from few failures. It is exact for a normal regression (Bartlett 1937)."""
    if model.constraints is not None:
        return 0.0
    size = max(failures, locations + 1)
    expected = -size * (special.digamma((size - locations) / 2) + np.log(2 / size))
    return float(expected) - (locations + 1)


def _test(hypothesis: Any, gain: float, added: int, excess: float) -> list[LikelihoodRatioTest]:
    if added < 1:
        return []
    statistic = max(2 * gain, 0)
    return [
        LikelihoodRatioTest(
            hypothesis=hypothesis,
            statistic=statistic,
            degrees_of_freedom=added,
            p_value=special.chdtrc(added, statistic),
            corrected_p_value=special.chdtrc(added, statistic / (1 + max(excess, 0) / added)),
        )
    ]


def objections(tests: Sequence[LikelihoodRatioTest]) -> list[Notice]:
    found = []
    for test in tests:
        (code, detail), p_value = _REJECTIONS[test.hypothesis], test.corrected_p_value or 0
        notice = Notice(code=code, detail=detail.format(wording.p_value(p_value)))
        if p_value < _REJECTION:
            found.append(notice)
        elif test.hypothesis == "same_groups" and p_value < GROUPS_DIFFER:
            detail = f"The groups may differ ({wording.p_value(p_value)}). Compare their own fits."
            found.append(Notice(code=code, detail=detail, effect="note"))
    return found


def overruling_warnings(deviances: Mapping[str, float], level: float) -> list[Notice]:
    """From the likelihood-ratio statistic of each parameter's posterior median."""
    p_values = {name: float(special.chdtrc(1, max(each, 0))) for name, each in deviances.items()}
    if not (names := [name for name, each in p_values.items() if each < 1 - level]):
        return []
    detail = (
        f"The prior holds {wording.listed(names)} outside the likelihood's own "
        f"{wording.percent(level)} interval."
    )
    found = [Notice(code="prior_dominates", detail=detail)]
    if rejected := [name for name in names if p_values[name] < _OVERRULING]:
        detail = (
            f"The prior overrules the data on {wording.listed(rejected)} "
            f"({wording.p_value(min(p_values.values()))}). Widen it, and run the job again."
        )
        found.append(Notice(code="prior_overrules_data", detail=detail))
    return found
