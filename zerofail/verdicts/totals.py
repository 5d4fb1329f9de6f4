"""An MTBF test as its total time and its failures, however it was sent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims.surplus import lesser_tests
from zerofail.errors import InputError
from zerofail.lifedata.rows import LifeRow, dropped_row_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.plans.weibull.checks import flattering_tails
from zerofail.schema import Notice
from zerofail.verdicts.conditions import Conditions, Stressed, conditions_of, pooling_warnings

# In longest runs. Any life well past the test would do, since it only picks the tail.
_FAR_PAST = 1000


class Totals(NamedTuple):
    time: float
    """On the reference bench."""
    failures: int
    conditions: Conditions
    findings: Sequence[Notice] = ()
    ends_with_survivors: bool = False
    objections: Sequence[Notice] = ()
    """To the constant rate, by the units' ages."""
    lesser_times: Sequence[float] = ()
    """Those of the parts of the test that raise no such objection."""


def totals_of(request: Stressed, rows: list[LifeRow], has_rule: bool) -> Totals:
    """A failure that was found at an inspection earns only the time that it was seen to work."""
    conditions = conditions_of(request, rows, has_rule)
    table = conditions.table_of(rows)
    # Converting the rows leaves digits that mean nothing, and would read badly.
    digits = 7 if has_rule and (conditions.paces(table) != 1).any() else 13

    def time_of(own: LifeTable) -> float:
        return float(f"{(own.last_inspected - own.entries) @ own.counts:.{digits}g}")

    if not (time := time_of(table)):
        raise InputError(
            "No unit was seen working, so the test has no time to its credit. Give the failures' "
            "own times, or the survivors.",
            "/data",
        )
    findings = [
        *conditions.objections(table, lambda times: np.array([times])),
        *dropped_row_warnings(rows),
        *pooling_warnings(request, rows),
    ]
    objections = wear_out_warnings(_tails(table)[1])
    lesser = list(map(time_of, lesser_tests(table, _tails))) if objections else []
    return Totals(
        time, table.failures, conditions, findings, table.ends_with_survivors, objections, lesser
    )


def _tails(table: LifeTable) -> tuple[float, float]:
    """Only a rising rate flatters an MTBF, as it does a claim that lies far past the test."""
    return flattering_tails(table, _FAR_PAST * float(table.times.max()), (1, 1), table)


def wear_out_warnings(p_value: float) -> list[Notice]:
    if p_value >= REJECTION:
        return []
    detail = (
        f"The failures came too late for a constant rate ({wording.p_value(p_value)}), as with "
        "wear-out."
    )
    return [Notice(code="data_contradict_shape", detail=detail)]
