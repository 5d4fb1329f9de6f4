"""More failure-free running must never undo a proof.

The check of a stated shape compares the failures' ages with all the running, so further survivors
can make the same failures look too early or too late. But the test without those survivors was run
too, and whatever it proved is still proved.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.schema import Notice

# From rows to the p-values for failures that came too early, and too late.
Tails = Callable[[LifeTable], tuple[float, float]]
_HALVINGS = 24
SURPLUS = (
    "Taken whole, the test rejects what was assumed, so only a part of the survivors' running is "
    "credited."
)


def lesser_tests(table: LifeTable, tails: Tails) -> Iterator[LifeTable]:
    """With every failure, and as much of the survivors' running as the check allows.

    For a given exposure, failures look least early if all survivors stop at one age, and least
    late if only the longest survivors are kept. A failure that ends a test says nothing of the
    shape, so the test as it stood at its last failure is tried too.
    """
    if table.failed.all():
        return
    early, late = tails(table)
    if early < REJECTION:
        paths: list[tuple[Callable[[float], LifeTable], int]] = [
            (lambda part: _stopped(table, part * table.times.max()), 0)
        ]
    elif late < REJECTION:
        at_last = _stopped(table, table.times[table.failed].max(initial=0))
        paths = [(partial(_longest, each), 1) for each in (table, at_last)]
    else:
        return
    for path, tail in paths:
        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if tails(path(middle))[tail] >= REJECTION else (low, middle)
        if low and min(tails(path(low))) >= REJECTION:
            yield path(low)


def as_surplus(objection: Notice) -> Notice:
    detail = (
        f"{objection.detail} But part of the survivors' running proves the claim without that "
        "objection, so the figures credit only that part."
    )
    return Notice(code=objection.code, detail=detail, effect="note")


def _stopped(table: LifeTable, end: float) -> LifeTable:
    """With no survivor older than this."""
    times = np.where(table.failed, table.times, np.minimum(table.times, end))
    rows = replace(table, times=times, last_inspected=np.minimum(table.last_inspected, times))
    return rows.where(times > table.entries)


def _longest(table: LifeTable, part: float) -> LifeTable:
    """With only this part of the survivors."""
    order, survivors = np.argsort(-table.times), table.counts * ~table.failed
    before = np.empty(len(order))
    before[order] = np.cumsum(survivors[order]) - survivors[order]
    kept = np.clip(part * survivors.sum() - before, 0, survivors)
    counts = np.where(table.failed, table.counts, kept)
    return replace(table, counts=counts).where(counts > 0)
