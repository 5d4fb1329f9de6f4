"""No column is assumed to be harmless. Each unused one is judged by its cells and its name."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats, Mask
from zerofail.lifedata.files import vocabulary
from zerofail.lifedata.files.columns import Columns
from zerofail.lifedata.files.profile import Profile
from zerofail.lifedata.files.status import looks_like_status
from zerofail.lifedata.files.table import Table
from zerofail.lifedata.files.vocabulary import Role
from zerofail.schema import Notice

_MOST_STATUSES = 4
# A bound or an entry is within these factors of its row's time, in some row or in all.
_NOTABLE_PART, _WIDEST_WINDOW = 0.1, 20


class Sample(NamedTuple):
    """What was read from the table's sample of rows."""

    times: Floats
    failed: Mask


def suspicions(table: Table, columns: Columns, sample: Sample) -> list[Notice]:
    found = []
    for column in map(table.profile, table.open()):
        doubts = list(_Judge(table, column, columns, sample).doubts())
        if doubts:
            advice = " ".join(sentence for _, sentence in doubts)
            detail = f"'{column.name}' was not used. {advice} Otherwise, add it to ignore_columns."
            found.append(Notice(code=doubts[0][0], detail=detail))
    return found


class _Judge:
    def __init__(self, table: Table, column: Profile, columns: Columns, sample: Sample) -> None:
        self._column, self._columns, self._sample = column, columns, sample
        self._table, self._rows = table, len(table.numbers)
        self._role = vocabulary.role_of(column.name)
        self._is_measured = vocabulary.is_measurement(column.name)
        self._is_explained = not self._role and (
            self._is_measured or vocabulary.is_label(column.name)
        )

    def doubts(self) -> Iterator[tuple[str, str]]:
        column, columns = self._column, self._columns
        if self._could_be_status():
            yield (
                "possible_status_column",
                "If it says which units failed, set status_column to it, and failed_value to the "
                "value that means a failure; if it names their failure modes, set mode_column.",
            )
        if column.is_numeric and not self._is_explained and not self._is_serial():
            yield from self._counting_doubts()
            yield from self._age_doubts()
        elif self._role is Role.ENTRY and not column.is_numeric:
            yield "truncation_ignored", "If it tells when watching began, give that as an age."
        if not (columns.entry_time or columns.failures or columns.count) and self._repeats_as_id():
            yield (
                "possible_repairs",
                "It repeats with rising ages, so the rows may be repairs of the same units, and "
                "not lives. If so, give the times between repairs; or add each row's previous "
                "age, and set entry_time_column to that.",
            )

    def _is_serial(self) -> bool:
        """A few rows can count 1, 2, 3 by chance. Under an unknown name, they must also rise."""
        column = self._column
        is_known = self._role in (Role.LIKELY_COUNT, Role.ENTRY) or column.name == "column 1"
        rises = (np.diff(column.given) > 0).all()
        return column.is_serial(self._rows) and bool(is_known or rises or self._rows >= 8)

    def _could_be_status(self) -> bool:
        column, columns = self._column, self._columns
        if columns.status or columns.failures or self._is_measured or len(column.distinct) < 2:
            return False
        if looks_like_status(column.distinct):
            return True
        if columns.are_bounds and np.isnan(self._sample.times).any():
            return False  # The open bounds have already told who survived.
        repeats = len(column.distinct) < len(column.codes) or len(column.codes) <= 2
        is_few = len(column.distinct) <= _MOST_STATUSES and repeats
        is_typed = "type" in vocabulary.words_of(column.name) or not self._is_explained
        return is_typed and (is_few or "" in column.distinct or self._role is Role.MODE)

    def _counting_doubts(self) -> Iterator[tuple[str, str]]:
        column, columns, given = self._column, self._columns, self._column.given
        if not column.is_whole or self._role is Role.LIKELY_TIME:
            return
        if columns.failures and not (columns.count or columns.survivors):
            yield (
                "possible_tally",
                "If it is the units tested, set count_column to it, status_column to "
                f"'{columns.failures.name}', and tally. If it counts survivors, name it Survivors.",
            )
        elif columns.count and not columns.failures:
            counts = self._table.sample_of(columns.count).values
            if (not columns.status or self._role) and not (column.values > counts).any():
                yield (
                    "possible_tally",
                    f"If it is how many of '{columns.count.name}' failed, set status_column to it, "
                    "and tally to separate or readouts.",
                )
        elif not columns.count and given.max() > 1 and (self._role or not self._holds_labels()):
            yield "possible_count_column", "If it counts each row's units, set count_column to it."

    def _holds_labels(self) -> bool:
        """Long numbers of one length, or a few settings that recur."""
        given = self._column.given
        is_long = given.min() >= 1000 and len({len(str(int(value))) for value in given}) == 1
        return bool(is_long or (given.min() >= 10 and 3 * len(set(given)) <= len(given)))

    def _age_doubts(self) -> Iterator[tuple[str, str]]:
        column, columns = self._column, self._columns
        with np.errstate(all="ignore"):
            ratios = column.values / self._sample.times
        ratios = ratios[np.isfinite(ratios)]
        if not len(ratios) or column.given.min() < 0 or (ratios == 1).all() or not ratios.any():
            return
        is_named = self._role in (Role.ENTRY, Role.START, Role.LOWER, Role.LAST_INSPECTED)
        is_notable = ratios.max() > _NOTABLE_PART or (0 in column.given and column.given.max() > 1)
        if ratios.max() <= 1 and (is_named or is_notable):
            if not columns.entry_time:
                yield (
                    "possible_entry_column",
                    "If it is the age at which watching began, set entry_time_column to it.",
                )
            if not columns.last_inspected:
                yield (
                    "possible_bound_column",
                    "If it is the last age at which a unit was seen working, set "
                    "last_inspected_column to it.",
                )
        elif self._role is Role.ENTRY:
            yield (
                "truncation_ignored",
                "Its ages pass the times, and right truncation is not taken.",
            )
        elif columns.time and not columns.last_inspected and self._could_end_windows(ratios):
            yield (
                "possible_bound_column",
                "If it is the age by which a unit had failed, set time_column to it, and "
                f"last_inspected_column to '{columns.time.name}'.",
            )

    def _could_end_windows(self, ratios: Floats) -> bool:
        is_near = np.median(ratios) < _WIDEST_WINDOW and len(self._column.distinct) > 1
        return bool(ratios.min() >= 1 and (is_near or self._role in (Role.END, Role.UPPER)))

    def _repeats_as_id(self) -> bool:
        """Lots sorted by age rise too, but only a repaired unit ends its one run as a survivor."""
        is_id = vocabulary.is_identity(self._column.name)
        if (self._is_explained or self._role) and not is_id:
            return False
        runs: dict[str, list[tuple[float, bool]]] = defaultdict(list)
        for code, time, failed in zip(self._column.codes, *self._sample, strict=True):
            runs[code].append((time, failed))
        repeated = [run for code, run in runs.items() if code and len(run) > 1]
        rises = all(a[0] < b[0] and a[1] for run in repeated for a, b in pairwise(run))
        all_end = len(runs) > 1 and not any(run[-1][1] for run in runs.values())
        return bool(repeated) and rises and (is_id or (all_end and max(map(len, repeated)) > 2))
