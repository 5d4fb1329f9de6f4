"""Which column names a table's units, and whether a name that repeats is the same unit.

Where the rows leave that open, they are never silently taken for different units, since that
reading flatters every claim.
"""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum, auto
from itertools import pairwise
from typing import NamedTuple

from zerofail.errors import InputError
from zerofail.files.sheets.cells import Column, Row
from zerofail.files.tables import vocabulary
from zerofail.files.tables.columns import Columns
from zerofail.files.tables.naming import Naming, filled, look_like_serials, numbers_each_lot
from zerofail.files.tables.profile import Profile
from zerofail.files.tables.stresses import is_varied_stress
from zerofail.files.tables.table import Table
from zerofail.files.tables.vocabulary import Role
from zerofail.lifedata.readouts import Log, are_running_numbers
from zerofail.schema import LONGEST_NAME

_MOST_TRIED, _MOST_LABELS = 48, 12
# Under a heading that says nothing, fewer units or read-outs could look like a log by chance.
_FEWEST_UNNAMED, _FEWEST_STEPS = 4, 8
# A column with more names than this for each row tells units apart, and is no category.
_MOSTLY_DISTINCT = 0.75


class Finding(IntEnum):
    """Of several columns, the one with the last of these is taken."""

    NO_UNITS = auto()
    ONE_ROW_EACH = auto()
    DOUBT = auto()
    LOG = auto()


class Found(NamedTuple):
    naming: Naming
    finding: Finding


class UnitFinder:
    """`rows` are one for each row of the table."""

    def __init__(self, table: Table, columns: Columns, rows: list[Row], log: Log) -> None:
        self._table, self._columns, self._rows, self._log = table, columns, rows, log
        self._has_survivors = not all(row["failed"] for row in rows)

    def given(self, column: Column) -> Naming:
        return self._examined(column, is_named=True, is_given=True).naming

    def likeliest(self) -> tuple[int, Found] | None:
        """A serial number settles it. Otherwise a column of row numbers must not hide a log."""
        ranked = []
        for index, is_named in self._candidates():
            column = self._table.column(index)
            if (found := self._examined(column, is_named=is_named)).finding > Finding.NO_UNITS:
                rank = vocabulary.is_serial_number(column.name), found.finding, is_named
                ranked.append((rank, index, found))
        return max(ranked, key=lambda each: each[0])[1:] if ranked else None

    def labels(self, suits: vocabulary.NameTest, *, but: Column) -> list[Column]:
        """The unused columns with such a name, whose few values recur."""
        table = self._table
        return [
            table.column(index)
            for index in table.open()
            if suits(name := table.name_of(index))
            and name != but.name
            and 1 < len(table.profile(index).distinct) <= len(table.sampled) / 2
        ][:_MOST_LABELS]

    def stresses(self) -> list[Column]:
        """The unused columns that set a stress at a few levels."""
        table = self._table
        return [
            table.column(index)
            for index in table.open()
            if (column := table.profile(index)).has_levels
            and (is_varied_stress(column) or vocabulary.is_setting(column.name))
        ]

    def _candidates(self) -> Iterator[tuple[int, bool]]:
        """The columns that may name the units, and whether each one's heading says so."""
        table = self._table
        for index in table.open()[:_MOST_TRIED]:
            column = table.profile(index)
            if not _could_name_units(column):
                continue
            if vocabulary.role_of(column.name) is Role.LIKELY_COUNT:
                is_text = not len(column.given)
                is_named = is_text or numbers_each_lot(table, self._columns, table.column(index))
            else:
                is_named = vocabulary.names_units(column.name)
            # A log has at least as many units as read-outs, and a long one has many.
            is_varied = len(column.distinct) >= max(_FEWEST_UNNAMED, len(column.cells) // 100)
            if is_named or is_varied:
                yield index, is_named

    def _examined(self, column: Column, *, is_named: bool, is_given: bool = False) -> Found:
        naming = Naming.of(column, self._rows, self._columns)
        if not 0 < max(map(len, naming.names)) <= LONGEST_NAME:
            return Found(naming, Finding.NO_UNITS)
        if not naming.histories:
            has_units = is_named or look_like_serials(naming.names)
            return Found(naming, Finding.ONE_ROW_EACH if has_units else Finding.NO_UNITS)
        is_running = are_running_numbers(set(naming.names) - {""})
        by_origin = naming.within(self.labels(vocabulary.is_origin, but=column))
        if is_running:
            naming = self._within_places(by_origin, is_named)
        elif by_origin.lots and self._share_impossible(naming) > 0.5:
            naming = by_origin
        elif by_origin.lots and is_named and not is_given:
            return Found(naming, Finding.DOUBT)
        if not is_named:
            return Found(naming, self._by_rows_alone(naming))
        if not naming.histories:
            return Found(naming, Finding.ONE_ROW_EACH)
        return self._by_lives(naming, is_running, is_given)

    def _by_lives(self, naming: Naming, is_running: bool, is_given: bool) -> Found:
        """Names that repeat are of the same units if their rows mostly make sense as lives."""
        histories, column = naming.histories, naming.column
        is_serial = is_given or vocabulary.is_serial_number(column.name)
        distinct = len(set(naming.names))
        is_category = distinct < max(map(len, histories)) and not is_serial
        if self._share_impossible(naming) <= 0.5 and self._has_survivors:
            if 2 * sum(map(self._log.is_plain, histories)) > len(histories):
                is_sure = not is_category or self._is_scheduled(naming)
                return Found(naming, Finding.LOG if is_sure else Finding.DOUBT)
            # Rows at one age are tests or checks of a unit only if that is the file's own layout.
            legs = self.labels(vocabulary.is_test_leg, but=column)
            has_legs = any(naming.varies(filled(each)) for each in legs)
            if is_given or (self._is_mostly_repeats(naming) and (has_legs or is_serial)):
                return Found(naming, Finding.LOG)
            return Found(naming, Finding.NO_UNITS if is_category else Finding.DOUBT)
        for other in self.labels(lambda _: is_running, but=column):
            apart = naming.within([other])
            if all(map(self._log.is_plain, apart.histories)):
                return Found(apart, Finding.LOG if apart.histories else Finding.ONE_ROW_EACH)
        if is_given:
            return Found(naming, Finding.LOG)
        is_identity = distinct > _MOSTLY_DISTINCT * len(self._rows) or (
            is_serial and not is_running
        )
        return Found(naming, Finding.DOUBT if is_identity else Finding.NO_UNITS)

    def _by_rows_alone(self, naming: Naming) -> Finding:
        """Under a heading that says nothing. Most rows must be in histories that are lives."""
        rows, histories = self._rows, naming.histories
        if len(histories) < _FEWEST_UNNAMED or not self._is_mostly_repeats(naming):
            return Finding.NO_UNITS
        if not all(map(self._log.is_plain, histories)):
            has_serials = look_like_serials(naming.names) and len(histories) > 2 * _FEWEST_UNNAMED
            could_be = has_serials and self._share_impossible(naming) < 0.25
            is_even = len({len(each) for each in histories}) <= 2
            return Finding.DOUBT if could_be and is_even else Finding.NO_UNITS
        first = min(row["time"] for row in rows if not row["failed"])
        starts = Counter(min(rows[row]["time"] for row in each) for each in histories)
        if starts[first] == len(histories) and self._is_scheduled(naming):
            return Finding.LOG
        # In a file that is sorted by age, the rows of any label rise.
        steps = [rows[b]["time"] > rows[a]["time"] for each in histories for a, b in pairwise(each)]
        is_sorted = all(a["time"] <= b["time"] for a, b in pairwise(rows))
        lengths = Counter(map(len, histories))
        is_even = 2 * max(lengths.values()) > len(histories) > max(lengths)
        has_risen = all(steps) and len(steps) >= _FEWEST_STEPS and not is_sorted
        return Finding.DOUBT if has_risen or is_even else Finding.NO_UNITS

    def _within_places(self, naming: Naming, is_named: bool) -> Naming:
        """Running numbers start again in each oven, unless the rows show units that moved on."""
        stresses = self._columns.covariates + self.stresses()
        apart = naming.within([*stresses, *self.labels(vocabulary.is_place, but=naming.column)])
        if not all(map(self._log.is_plain, naming.histories)):
            return apart
        for stress in stresses if is_named else []:
            if self._rises_with_age(naming, stress):
                raise changing_stress(stress.name, naming.column.name)
        is_by_stress = any(each in stresses for each in apart.lots)
        return naming if apart.histories and not is_by_stress else apart

    def _rises_with_age(self, naming: Naming, stress: Column) -> bool:
        if len(naming.histories) <= 2:
            return False
        levels = Profile(stress.name, stress.cells).values
        steps = [
            levels[later] - levels[earlier]
            for history in naming.histories
            for earlier, later in pairwise(sorted(history, key=lambda row: self._rows[row]["time"]))
        ]
        return bool(min(steps) >= 0 < max(steps))

    def _share_impossible(self, naming: Naming) -> float:
        histories = naming.histories
        return sum(bool(self._log.contradiction(each)) for each in histories) / len(histories)

    def _is_mostly_repeats(self, naming: Naming) -> bool:
        return 2 * sum(map(len, naming.histories)) > len(self._rows)

    def _is_scheduled(self, naming: Naming) -> bool:
        ages = [self._rows[row]["time"] for history in naming.histories for row in history]
        return 2 * len(set(ages)) <= len(ages)


def changing_stress(stress: str, units: str) -> InputError:
    return InputError(
        f"This looks like a table of step stresses: '{stress}' changes while the units under "
        f"'{units}' run. Upload one row for each unit, and give the request its steps. If each "
        f"level had units of its own, add '{units}' to ignore_columns.",
        column=units,
    )


def _could_name_units(column: Profile) -> bool:
    name = column.name
    if vocabulary.is_serial_number(name):
        return True
    is_other = (
        vocabulary.role_of(name) not in (None, Role.LIKELY_COUNT)
        or vocabulary.is_measurement(name)
        or vocabulary.is_origin(name)
    )
    is_dated = column.holds_dates and not column.is_whole
    return not (is_other or is_dated or (column.given % 1).any())
