"""An agreed plan, and how far a life test has come through it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats, Mask
from zerofail.claims import agreement
from zerofail.claims.agreement import Standing
from zerofail.claims.evidence import Evidence
from zerofail.lifedata.table import LifeTable
from zerofail.plans.demonstration import AllowedFailures
from zerofail.plans.solving import falling_root
from zerofail.schema import LARGEST, Input, Positive, PositiveCount

# From bench times, and the plan's, to each one's exposure as a multiple of the plan's. It has a
# line for each shape that the claim must hold under.
Worth = Callable[[Floats, float], Floats]
_ROUNDING = 1e-9


class AgreedPlan(Input):
    """The pass rule that was agreed before the test."""

    test_time: Positive
    """The bench time that each unit was to run."""
    allowed_failures: AllowedFailures = 0
    """The most failures by that time with which the test passes."""
    sample_size: PositiveCount | None = None
    """The units that were to run. Left out, those in the data."""


class Progress(NamedTuple):
    rows: LifeTable
    """The test, cut where the plan ended."""
    end: float | None = None
    """None while the plan has not been run."""
    has_failed: bool = False
    is_unfinished: bool = False
    later_failures: int = 0
    remaining: float | None = None
    """The further time for each survivor that finishes the plan."""

    def untimed(self) -> LifeTable:
        """A pass rule counts its failures, and does not time them."""
        if self.end is None:
            return self.rows
        rows = self.rows
        return replace(
            rows,
            times=np.where(rows.failed, self.end, rows.times),
            last_inspected=np.where(rows.failed, 0, rows.times),
        )

    def standing(self, whole: Evidence, unit: str | None) -> Standing:
        if self.has_failed:
            return agreement.failed()._replace(whole=whole if self.later_failures else None)
        if not self.is_unfinished:
            return Standing() if self.end is None else agreement.passed(self.later_failures, whole)
        if self.remaining is None:
            return agreement.unfinished("a result for each of its units")
        further = wording.with_unit(wording.up(self.remaining), unit)
        return agreement.unfinished(f"each survivor to run another {further}")


def run_on(table: LifeTable, further: Floats | float) -> LifeTable:
    """The test after each survivor has run this much longer."""
    added = np.where(table.failed, 0, further)
    return replace(table, times=table.times + added, last_inspected=table.last_inspected + added)


def progress_of(plan: AgreedPlan | None, table: LifeTable, worth: Worth, paces: Floats) -> Progress:
    """A plan ends at its own time or, where units were withdrawn, once the others have made up
    their exposure. Each row gains bench time at its own pace."""
    if plan is None:
        return Progress(table)
    units = plan.sample_size or table.counts.sum()
    is_complete = table.counts.sum() >= units  # A unit with no row may have failed.

    def shortfall(rows: LifeTable, is_lost: Mask, end: float) -> float:
        """In units that ran the plan's time."""
        times = np.minimum(rows.times[~is_lost], end)
        run = (worth(times, plan.test_time) @ rows.counts[~is_lost]).min()
        return float((units - rows.counts @ is_lost) * (1 - _ROUNDING / 10) - run)

    end = plan.test_time
    while True:
        is_lost = _lost_by(table, end)
        has_failed = bool(table.counts @ is_lost > plan.allowed_failures)
        longest = table.times[~is_lost].max(initial=0)
        has_run = is_lost.all() or longest >= plan.test_time * (1 - _ROUNDING / 1000)
        has_run = has_run and is_complete
        if has_run and shortfall(table, is_lost, end) <= 0:
            rows = _cut(table, is_lost, end)
            return Progress(rows, end, has_failed, later_failures=table.failures - rows.failures)
        if has_failed:
            return Progress(table, has_failed=True)
        if not has_run or shortfall(table, is_lost, longest) > 0:
            break
        root = falling_root(partial(shortfall, table, is_lost), end, longest)
        end = min(root * (1 + _ROUNDING), longest)

    def still_short(log_time: float) -> float:
        return shortfall(run_on(table, math.exp(log_time) * paces), table.failed, math.inf)

    remaining = None
    if is_complete and not table.failed.all() and table.failures <= plan.allowed_failures:
        log_time = falling_root(still_short, math.log(plan.test_time) - 40, math.log(LARGEST))
        to_reach = ((plan.test_time - table.times) / paces)[~table.failed].min()
        # The margin is under the shortfall's own, so that a whole number of hours stays whole.
        remaining = float(max(math.exp(log_time) + _ROUNDING / 1000 * plan.test_time, to_reach))
    return Progress(table, is_unfinished=True, remaining=remaining)


def _lost_by(table: LifeTable, end: float) -> Mask:
    """A window that spans the end counts against the plan."""
    return table.failed & ((table.times <= end) | (table.last_inspected < end))


def _cut(table: LifeTable, is_lost: Mask, end: float) -> LifeTable:
    times = np.minimum(table.times, end)
    starts = np.where(is_lost, table.last_inspected, times)
    return replace(table, times=times, last_inspected=starts, failed=is_lost)


def rows_phrase(plan: AgreedPlan | None, progress: Progress, unit: str | None, where: str) -> str:
    """Such as "1 failure in 30 units, where the plan allows 1"."""
    rows = progress.rows
    failures = wording.counted(rows.failures, "failure")
    if progress.later_failures and progress.end:
        end = wording.with_unit(wording.brief(progress.end), unit)
        failures += f" by {end} (and {progress.later_failures:,} later)"
    allowed = f", where the plan allows {plan.allowed_failures:,}" if plan else ""
    return f"{failures} in {wording.counted(int(rows.counts.sum()), 'unit')}{where}{allowed}"
