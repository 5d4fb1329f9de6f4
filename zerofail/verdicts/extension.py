"""What it really costs the consumer when a failed test may be extended."""

from collections.abc import Callable

import numpy as np

from zerofail import wording
from zerofail.plans.sequential.boundary import risk_with_extension
from zerofail.plans.sequential.models import MOST_ROWS


def consumer_risk(
    length_for: Callable[[int], float], allowed: int, failures: int, rate: float, is_in_trials: bool
) -> float | None:
    """`allowed` is the failures that the agreed test allows. None if too many to sum."""
    if max(allowed, failures) > MOST_ROWS:
        return None
    lengths = [length_for(count) for count in range(allowed, max(allowed, failures) + 1)]
    return risk_with_extension(np.array(lengths[:1] * allowed + lengths), rate, is_in_trials)


def sentence(risk: float | None, is_extension: bool, confidence: float) -> str:
    if not is_extension:
        return ""
    how_often = "more often" if risk is None else f"{wording.percent_about(risk)} of the time"
    return (
        f" But where tests may be extended like this, a design just at the claim passes "
        f"{how_often}, against the {wording.percent(round(1 - confidence, 12))} that was agreed."
    )
