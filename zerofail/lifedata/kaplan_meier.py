"""The Kaplan-Meier estimate: what the data say with no model."""

from dataclasses import replace

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable


def kaplan_meier(table: LifeTable) -> tuple[Floats, Floats]:
    """The distinct failure times, and the reliability just after each.

    A failure found at an inspection is placed at that inspection.
    """
    times, failures, at_risk = _risk_sets(table)
    return times, np.cumprod(1 - failures / at_risk)


def effective_counts(table: LifeTable, time: float) -> tuple[float, float]:
    """The failures by a time, and the units, of an uncensored sample that says as much.

    It has the same estimate and the same variance by Greenwood's formula. With no unit withdrawn
    before that time, these are the plain counts. They also stand in, understating the failures,
    where Kaplan-Meier would overstate them, as it does with staggered inspections.
    """
    times, failures, at_risk = _risk_sets(table)
    failures, at_risk = failures[times <= time], at_risk[times <= time]
    if not len(failures):
        return 0.0, float(table.counts[table.times >= time].sum())
    if _is_staggered(table, time):
        return float(failures.sum()), float(table.counts.sum())
    # Where every unit at risk failed, one more is supposed to have lasted, so the variance exists.
    at_risk = at_risk + (failures >= at_risk)
    hazard = -np.log1p(-failures / at_risk).sum()
    units = float(np.expm1(hazard) / (failures / at_risk / (at_risk - failures)).sum())
    return units * -float(np.expm1(-hazard)), units


def _is_staggered(table: LifeTable, time: float) -> bool:
    """Whether some unit left the data inside the window of a failure found by this time."""
    ages, is_found = np.unique(table.times), table.failed & (table.times <= time)
    following = np.searchsorted(ages, table.last_inspected[is_found], "right")
    return bool((following < np.searchsorted(ages, table.times[is_found])).any())


def _risk_sets(table: LifeTable) -> tuple[Floats, Floats, Floats]:
    """The distinct failure times, with the failures and the units at risk at each."""
    times, places = np.unique(table.times, return_inverse=True)
    failures = np.bincount(places, table.counts * table.failed)
    at_risk = replace(table, last_inspected=table.times).at_risk(times)
    return times[failures > 0], failures[failures > 0], at_risk[failures > 0]
