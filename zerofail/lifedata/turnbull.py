"""Turnbull's (1976) estimate: Kaplan-Meier for failures that were found at inspections."""

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable

_MOST_STEPS, _MOST_WORK = 20_000, 2 * 10**7


def turnbull(table: LifeTable) -> tuple[Floats, Floats]:
    """The times at which failures were found, and the reliability just after each.

    Each step shares every window's failures out by the present estimate, and takes the product
    limit of the result.
    """
    failed, counts = table.failed, table.counts[table.failed]
    times, lasts = np.unique(table.times[failed], return_inverse=True)
    firsts = np.minimum(np.searchsorted(times, table.last_inspected[failed], "right"), lasts)
    known, size = table.at_risk(times), len(times) + 1
    is_window = table.last_inspected[failed] < table.times[failed]
    exact = np.bincount(lasts[~is_window], counts[~is_window], size - 1)
    firsts, lasts, counts = firsts[is_window], lasts[is_window] + 1, counts[is_window]
    opened = np.cumsum(np.bincount(firsts, counts, size))[:-1]
    curve = 1 - np.arange(size) / size
    for _ in range(min(_MOST_STEPS, max(_MOST_WORK // (size + len(counts)), 50))):
        density = counts / np.maximum(curve[firsts] - curve[lasts], 1e-300)
        covering = np.bincount(firsts, density, size) - np.bincount(lasts, density, size)
        shared = np.maximum(np.cumsum(covering)[:-1], 0) * -np.diff(curve)
        at_risk = known + opened - (np.cumsum(shared) - shared)
        hazards = np.minimum((exact + shared) / np.maximum(at_risk, 1e-300), 1)
        before, curve = curve, np.append(1, np.cumprod(1 - hazards))
        if np.abs(curve - before).max() < 1e-11:
            break
    return times, curve[1:]
