"""An MTBF test as its total time and its failures, however it was sent."""

from collections.abc import Sequence
from typing import NamedTuple

from zerofail.errors import InputError
from zerofail.lifedata.rows import LifeRow, dropped_row_warnings
from zerofail.plans.weibull.checks import shape_objections
from zerofail.schema import Notice
from zerofail.verdicts.conditions import Conditions, Stressed, conditions_of, pooling_warnings

_FAR_PAST = 1000


class Totals(NamedTuple):
    time: float
    """On the reference bench."""
    failures: int
    conditions: Conditions
    findings: Sequence[Notice] = ()


def totals_of(request: Stressed, rows: list[LifeRow], has_rule: bool) -> Totals:
    """A failure that was found at an inspection earns only the time that it was seen to work."""
    conditions = conditions_of(request, rows, has_rule)
    table = conditions.table_of(rows)
    # The last digits are those of converting each row, and would read badly.
    time = float(f"{(table.last_inspected - table.entries) @ table.counts:.13g}")
    if not time:
        raise InputError(
            "No unit was seen working, so the test has no time to its credit. Give the failures' "
            "own times, or the survivors.",
            "/data",
        )
    # As with failure times, only a rising rate flatters an MTBF. So the check looks past the test.
    findings = shape_objections(table, _FAR_PAST * float(table.times.max()), (1, 1))
    findings += [*dropped_row_warnings(rows), *pooling_warnings(request, rows)]
    return Totals(time, table.failures, conditions, findings)
