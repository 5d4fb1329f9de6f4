"""Whether failures reject the shape, or the prior, on which a claim rests."""

import math

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION, FailureTiming
from zerofail.plans.priors.life import PriorAtShape, log_exposure
from zerofail.plans.solving import worst_shape
from zerofail.schema import Notice

# Within this factor of the design life, a test proves the same whatever the shape.
_SAME_LIFE = 1.02


def flattering_tails(
    table: LifeTable, life: float, shapes: tuple[float, float], credited: LifeTable
) -> tuple[float, float]:
    """The p-values for failures that came too early, and too late; 1 where that does no harm.

    Only a wrong shape that flatters the claim matters. Rows that are `credited` with running past
    the design life earn too much if the true shape is lower, and those that stop short of it if
    the true shape is higher.
    """
    if not table.failed.any():
        return 1.0, 1.0
    (low, high), is_window = shapes, table.last_inspected < table.times
    # A failure in a window is placed wherever in it speaks least against the shape.
    latest = np.where(is_window, table.times * (1 - 1e-12), table.times)
    earliest = np.maximum(
        table.last_inspected, np.maximum(table.entries * (1 + 1e-12), 1e-12 * table.times)
    )
    runs = FailureTiming(credited.times, credited.failed, credited.counts)
    early = late = 1.0
    if runs.typical_age(low) > life * _SAME_LIFE:
        early = FailureTiming(latest, table.failed, table.counts, table.entries).p_early(low)
    if runs.typical_age(high) < life / _SAME_LIFE:
        late = FailureTiming(earliest, table.failed, table.counts, table.entries).p_late(high)
    return early, late


def shape_objections(
    table: LifeTable,
    life: float,
    shapes: tuple[float, float],
    subject: str = "The failures",
    credited: LifeTable | None = None,
) -> list[Notice]:
    early, late = flattering_tails(table, life, shapes, credited or table)
    if min(early, late) >= REJECTION:
        return []
    when, shape, other = ("early", shapes[0], "lower")
    if late < early:
        when, shape, other = ("late", shapes[1], "higher")
    detail = (
        f"{subject} came too {when} for a Weibull shape of {wording.exact(shape)} "
        f"({wording.p_value(min(early, late))}), and a {other} shape would prove less."
    )
    return [Notice(code="data_contradict_shape", detail=detail)]


def prior_tail(
    table: LifeTable, life: float, shapes: tuple[float, float], prior: PriorAtShape
) -> float:
    """Given the test's exposure, the prior predicts a negative binomial number of failures."""
    if not table.failed.any() or prior(shapes[0])[1] == -math.inf:
        return 1.0

    def tail_at(shape: float) -> float:
        a, log_b = prior(shape)
        share = special.expit(log_exposure(table, life, shape) - log_b)
        return float(special.betainc(table.failures, a, share))

    return worst_shape(tail_at, shapes)[0]
