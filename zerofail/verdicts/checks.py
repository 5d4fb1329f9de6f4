"""The checks that the verdicts share: on the claim, the prior and the agreed plan."""

import math
from collections.abc import Sequence

from scipy import special

from zerofail import wording
from zerofail.lifedata.rows import LifeRow
from zerofail.lifedata.timing import REJECTION
from zerofail.plans.priors.life import PriorAtShape, exposure_of
from zerofail.plans.solving import worst_shape
from zerofail.schema import Notice


def prior_objection(
    rows: Sequence[LifeRow], life: float, shapes: tuple[float, float], prior: PriorAtShape
) -> Notice | None:
    """Given the test's exposure, the prior predicts a negative binomial number of failures."""
    failures = sum(row.count for row in rows if row.failed)
    if failures == 0 or prior(shapes[0])[1] == -math.inf:
        return None
    exposure = exposure_of(rows, life)

    def tail_at(shape: float) -> float:
        a, log_b = prior(shape)
        return float(special.betainc(failures, a, special.expit(exposure(shape, 0) - log_b)))

    if (tail := worst_shape(tail_at, shapes)[0]) >= REJECTION:
        return None
    return prior_notice(failures, tail)


def prior_notice(failures: int, tail: float) -> Notice:
    detail = (
        f"The test contradicts the prior, under which {wording.counted(failures, 'failure')} "
        f"would be unlikely ({wording.p_value(tail)}), so it was judged without the prior."
    )
    return Notice(code="data_contradict_prior", detail=detail)


def without_earlier(objections: list[Notice]) -> list[Notice]:
    """For earlier tests whose own failures reject the model."""
    return [
        Notice(
            code="data_contradict_prior", detail=f"{each.detail} The test was judged without them."
        )
        for each in objections
    ]


def rule_warnings(is_broken: bool, is_unfinished: bool, falls_short: bool) -> list[Notice]:
    if is_broken:
        code = "plan_failed"
        detail = (
            "The test had more failures than the plan allows. Any further running is a new test: "
            "agree on it first."
        )
    elif is_unfinished:
        code = "plan_incomplete"
        detail = (
            "The test stopped short of the plan, so its pass rule does not apply yet. "
            "It was judged by what was run."
        )
    elif falls_short:
        code = "plan_too_weak"
        detail = (
            "The pass rule was met, but this plan does not prove this claim. Check that the claim, "
            "the assumptions and the prior are the plan's, and that its size was not rounded down."
        )
    else:
        return []
    return [Notice(code=code, detail=detail)]
