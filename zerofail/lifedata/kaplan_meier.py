"""The Kaplan-Meier estimate, to show the data beside a fitted curve."""

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable


def kaplan_meier(table: LifeTable) -> tuple[Floats, Floats]:
    """The distinct failure times, and the reliability just after each.

    A failure found at an inspection is placed at that inspection.
    """
    times, places = np.unique(table.times, return_inverse=True)
    failures = np.bincount(places, table.counts * table.failed)
    at_risk = np.cumsum(np.bincount(places, table.counts)[::-1])[::-1]
    return times[failures > 0], np.cumprod(1 - failures / at_risk)[failures > 0]
