"""Tables that would read without error, but not as their author meant."""

import math

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifedata.files import vocabulary
from zerofail.lifedata.files.cells import Column, key_of, text_of
from zerofail.lifedata.files.columns import Columns
from zerofail.lifedata.files.layout import Table
from zerofail.lifedata.files.numbers import number_of
from zerofail.lifedata.files.status import FAILURES, SURVIVALS
from zerofail.schema import Notice

_SUMMARIES = set(
    """total totals subtotal sum average avg mean median mttf mtbf minimum maximum stdev summe
    gesamt mittelwert moyenne 합계 평균""".split()
)
_UNIT_HEADERS = (["unit"], ["units"], ["time", "unit"], ["uom"], ["einheit"], ["단위"])
_LAST_ROWS, _MOST_COLUMNS = 8, 100


def refuse_other_layouts(table: Table) -> None:
    names = table.header.names[:_MOST_COLUMNS]
    _refuse_summaries(table, len(names))
    words = [{word for word in vocabulary.words_of(name) if len(word) > 5} for name in names]
    failed, survived = (
        [index for index, own in enumerate(words) if own & kind] for kind in (FAILURES, SURVIVALS)
    )
    tallies = [index for index in {*failed, *survived} if _exceeds_one(table.column(index))]
    if failed and any(index not in failed and index in tallies for index in survived):
        raise InputError(
            f"'{names[failed[0]]}' and '{names[survived[0]]}' hold failures and survivors side by "
            "side. Give each its own row, with a time, F or S, and a count."
        )
    for index in (
        index for index, name in enumerate(names) if vocabulary.words_of(name) in _UNIT_HEADERS
    ):
        column = table.column(index)
        units = [text_of(cell) for cell in column.distinct()[:20]]
        for unit in (unit for unit in units if vocabulary.are_different_units(unit, units[0])):
            raise InputError(
                f"The column '{column.name}' has both {units[0]} and {unit}. Give every time in "
                "one unit."
            )
        if all(key_of(unit) in vocabulary.UNITS for unit in units):
            table.set_aside(index)


def _refuse_summaries(table: Table, width: int) -> None:
    """A summary's label is the first thing in its row, and stands only there."""
    columns = [table.column(index) for index in range(width)]
    for row in range(len(table.numbers))[-_LAST_ROWS:]:
        for column in [each for each in columns if text_of(each.cells[row])][:1]:
            words = set(vocabulary.words_of(column.cells[row])) - {
                "grand",
                "time",
                "life",
                *vocabulary.UNITS,
            }
            if words and words <= _SUMMARIES and column.cells.count(column.cells[row]) == 1:
                raise column.refusal(row, "marks a summary, not a unit. Delete that row.")


def _exceeds_one(column: Column) -> bool:
    return any(number_of(cell, ".") > 1 for cell in column.distinct())


def suspicions(table: Table, columns: Columns, times: list[float]) -> list[Notice]:
    others = [table.column(index) for index in table.left_with_values()[:_MOST_COLUMNS]]
    numeric = [each for each in others if not math.isnan(number_of(each.cells[0], "."))]
    reasons = {}
    if columns.time and numeric and vocabulary.words_of(columns.time.name) == ["age"]:
        reasons["time_column_assumed"] = (
            f"'{columns.time.name}' was read as the age at failure or suspension. If that is "
            f"{wording.quoted([each.name for each in numeric])} instead, set time_column."
        )
    if not columns.count and (
        counts := [each.name for each in numeric if _looks_like_counts(each)]
    ):
        reasons["possible_count_column"] = (
            f"Each row was read as one unit. If {wording.quoted(counts)} counts units, set "
            "count_column."
        )
    if len(times) > 4 and math.isclose(times[-1], sum(times[:-1]), rel_tol=1e-4):
        reasons["possible_total"] = (
            f"Row {table.numbers[-1]} equals the sum of the others. If it is a total, delete it."
        )
    if columns.group:
        blank = [
            number
            for number, cell in zip(table.numbers, columns.group.cells, strict=True)
            if cell == ""
        ]
        if 0 < len(blank) < len(times):
            reasons["groups_missing"] = (
                f"No group is given in row {wording.listed(blank)}. Fill merged cells in every row."
            )
    if table.footnotes:
        reasons["footnotes_skipped"] = (
            f"Text below the table was not read: row {wording.listed(table.footnotes)}."
        )
    return [Notice(code=code, detail=detail) for code, detail in reasons.items()]


def _looks_like_counts(column: Column) -> bool:
    """Mostly single units, and some larger group: not a serial number, and not a small code."""
    values = [number_of(cell, ".") for cell in column.cells[:1000]]
    is_whole = all(value >= 1 and value.is_integer() for value in values)
    return is_whole and 2 * values.count(1) >= len(values) and max(values) > len(set(values))
