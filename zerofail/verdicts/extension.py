"""What it really costs the consumer when a failed test may be extended."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.plans.sequential.boundary import risk_with_extension
from zerofail.plans.sequential.models import MOST_ROWS


class ConsumerRisks(NamedTuple):
    """How often a design just at the claim passes. None where there are too many to sum."""

    unextended: float | None = None
    extended: float | None = None

    def sentence(self, confidence: float, has_prior: bool) -> str:
        """A prior lets such a design pass more often even with no extension."""
        how_often = "more often than"
        against = f"the {wording.percent(round(1 - confidence, 12))} that this confidence allows"
        if self.extended is not None:
            how_often = f"{wording.percent_up(self.extended)} of the time, against"
        if has_prior:
            share = "" if self.unextended is None else f"{wording.percent_up(self.unextended)} for "
            against = f"{share}the shortest test that the prior allows"
        return (
            "But where tests may be extended like this, a design just at the claim passes "
            f"{how_often} {against}."
        )


def consumer_risks(
    length_for: Callable[[int], float], allowed: int, failures: int, rate: float, is_in_trials: bool
) -> ConsumerRisks:
    """`allowed` is the failures that the agreed test allows."""
    if max(allowed, failures) > MOST_ROWS:
        return ConsumerRisks()
    lengths = [length_for(count) for count in range(allowed, max(allowed, failures) + 1)]
    by_count = np.array(lengths[:1] * allowed + lengths)
    return ConsumerRisks(
        *(
            risk_with_extension(each, rate, is_in_trials)
            for each in (by_count[: allowed + 1], by_count)
        )
    )
