"""Whether failures reject the shape on which a claim rests."""

import numpy as np

from zerofail import wording
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION, FailureTiming
from zerofail.schema import Notice

# Within this factor of the design life, a test proves the same whatever the shape.
_SAME_LIFE = 1.02


def shape_objection(
    table: LifeTable, life: float, shapes: tuple[float, float], subject: str = "The failures"
) -> Notice | None:
    """Only a wrong shape that flatters the claim is an objection.

    Running past the design life earns too much credit if the true shape is lower, and stopping
    short of it if the true shape is higher.
    """
    (low, high), is_window = shapes, table.last_inspected < table.times
    # A failure in a window is placed wherever in it speaks least against the shape.
    latest = np.where(is_window, table.times * (1 - 1e-12), table.times)
    earliest = np.maximum(
        table.last_inspected, np.maximum(table.entries * (1 + 1e-12), 1e-12 * table.times)
    )
    timing = FailureTiming(latest, table.failed, table.counts, table.entries)
    soonest = (
        FailureTiming(earliest, table.failed, table.counts, table.entries)
        if is_window.any()
        else timing
    )
    if timing.typical_age(low) > life * _SAME_LIFE and (p := timing.p_early(low)) < REJECTION:
        finding, direction = f"too early for a Weibull shape of {wording.exact(low)}", "lower"
    elif timing.typical_age(high) < life / _SAME_LIFE and (p := soonest.p_late(high)) < REJECTION:
        finding, direction = f"too late for a Weibull shape of {wording.exact(high)}", "higher"
    else:
        return None
    detail = (
        f"{subject} came {finding} ({wording.p_value(p)}), and a {direction} shape would prove "
        "less."
    )
    return Notice(code="data_contradict_shape", detail=detail)
