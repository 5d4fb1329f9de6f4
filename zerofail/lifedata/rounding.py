"""Rounded failure times: the step, and the window in which each failure then fell."""

import numpy as np

from zerofail.arrays import Floats, Integers, Mask
from zerofail.lifedata.table import LifeTable

_MOST_DIVISIONS = 1000
# Conventions. Times are rounded to a step if this share of the failures lie on its lattice; or,
# with no lattice, if so many of the distinct times tie, and they are this share of all.
_LATTICE_SHARE, _FEWEST_TIES, _TIED_SHARE = 0.8, 5, 0.3
_SAMPLED_TIMES = 200
_FAILURES_TO_JUDGE = 10


def infer_resolution(times: Floats, counts: Floats) -> tuple[float | None, Mask]:
    """The rounding step of these failure times, and which of them it applies to.

    With no ties there is none. Records often mix precisions, so the step of the tied times is
    preferred if most failures share it.
    """
    values, inverse = np.unique(times, return_inverse=True)
    is_tied = np.bincount(inverse, counts) > 1
    if not is_tied.any():
        return None, np.zeros(len(times), dtype=bool)
    if len(values) == 1:
        return float(values[0] / 100), is_tied[inverse]
    for basis in (values[is_tied], values):
        step = _common_step(basis) if len(basis) >= 3 or basis is values else None
        if step is not None:
            on_lattice = _is_whole((times - basis[0]) / step)
            if np.average(on_lattice, weights=counts) >= _LATTICE_SHARE:
                return float(f"{step:.9g}"), on_lattice | is_tied[inverse]
    # No lattice: either rounded and then converted, or precise with a few counted rows.
    gap = float(np.diff(values).min())
    looks_rounded = is_tied.sum() >= _FEWEST_TIES and is_tied.mean() >= _TIED_SHARE
    return gap if looks_rounded else gap / _MOST_DIVISIONS, is_tied[inverse]


def rounding_step(values: Floats) -> float:
    """That of measured values, which may be negative. It is 0 unless some of them tie."""
    step, _ = infer_resolution(values - values.min() + np.ptp(values), np.ones(len(values)))
    return step or 0.0


def _common_step(values: Floats) -> float | None:
    """The largest step that divides every gap. Two values are too few, so 0 joins them."""
    gaps = np.diff(values if len(values) >= 3 else np.append(0, values))
    steps = gaps.min() / np.arange(1, _MOST_DIVISIONS + 1)
    sample = gaps[:: max(1, len(gaps) // _SAMPLED_TIMES)]
    fitting = steps[_is_whole(sample / steps[:, None]).all(axis=1)]
    return float(fitting[0]) if len(fitting) else None


def _is_whole(ratios: Floats) -> Mask:
    return np.abs(ratios - np.rint(ratios)) < 1e-5


def windows(table: LifeTable, rounded: Integers, step: float) -> tuple[Floats, Floats]:
    """Each row's start and end, with the rounded failures widened by half a step each way.

    Where a test ends inside such a window, its far part would explain both those failures and
    every survivor, and a spike there would beat the true model. So the two are made to meet.
    """
    starts, ends = table.last_inspected.copy(), table.times.copy()
    starts[rounded] = np.maximum(starts[rounded] - step / 2, 0)
    ends[rounded] = ends[rounded] + step / 2
    stops, places = np.unique(table.times[~table.failed], return_inverse=True)
    leaving = np.bincount(places, table.counts[~table.failed], len(stops))
    if not len(stops):
        return starts, ends
    for index in {int(leaving.argmax()), len(stops) - 1}:
        stop = stops[index]
        straddling = rounded[(starts[rounded] < stop) & (stop < ends[rounded])]
        if not len(straddling) or 2 * leaving[index] < table.counts[table.times > stop].sum():
            continue
        if _ran_the_whole_step(table, table.times[straddling[0]], step, stop):
            survivors = ~table.failed & (table.times == stop)
            starts[survivors] = ends[survivors] = ends[straddling].max()
        else:
            ends[straddling] = stop
    return starts, ends


def _ran_the_whole_step(table: LifeTable, time: float, step: float, stop: float) -> bool:
    """Whether the last step has a whole step's failures, judging by the two steps before it.

    It has if the stop was rounded like the failures, and only a part if the stop was exact.
    """

    def hazard(steps_back: int) -> tuple[float, float]:
        offsets = (table.times - time) / step + steps_back
        failures = table.counts[table.failed & (np.abs(offsets) < 0.5)].sum()
        at_risk = table.counts[offsets > -0.5].sum()
        return failures, -np.log1p(-failures / (at_risk + 1))

    (_, last), (recent_failures, recent), (earlier_failures, earlier) = map(hazard, range(3))
    if recent_failures < _FAILURES_TO_JUDGE:
        return False  # The cautious reading.
    expected = recent**2 / earlier if earlier_failures >= 4 * _FAILURES_TO_JUDGE else recent
    return bool(last > expected * np.sqrt((stop - time) / step + 0.5))
