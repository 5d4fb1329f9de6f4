"""Nevada charts: a row for each shipment, and a column for each period's returns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from zerofail.errors import InputError
from zerofail.lifedata.files import dates, vocabulary
from zerofail.lifedata.files.cells import Cell, Column, Row, Sheet, key_of, text_of
from zerofail.lifedata.files.header import Header
from zerofail.lifedata.files.models import Returns
from zerofail.lifedata.files.numbers import Mark, counts_in, is_meant_as_number, is_open
from zerofail.lifedata.files.table import Table
from zerofail.lifedata.files.units import UNITS, unit_of
from zerofail.lifedata.files.vocabulary import Role
from zerofail.schema import Notice

_TITLE_ROWS, _MOST_LABELS = 20, 4
_TOTALS = ("", "total", "total returns", "sum")
_TIMES = {Role.TIME, Role.UPPER, Role.LOWER}
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d{1,3})(?: ?([^\W\d_]+))?")
_PERIOD_WORDS = {"", "m", "mo", "mis", "w", "wk", "q", "p", "age", "period", "quarter", *UNITS}
_SHIPPED = set(
    """shipped shipments sold sales delivered produced built installed volume quantity qty units
    count n""".split()
)


@dataclass(frozen=True)
class Chart:
    table: Table
    shipped: int
    """The index of that column. The one before it, if any, labels the shipments."""
    periods: range


def find_chart(sheet: Sheet) -> Chart | None:
    for index, header in enumerate(sheet.rows[:_TITLE_ROWS]):
        names, below = [text_of(cell) for cell in header], sheet.rows[index + 1 : index + 200]
        is_wide = len(names) > 2 and all(names[1:3])
        if is_wide and _TIMES & set(map(vocabulary.role_of, header)):
            return None  # The header of an ordinary table.
        while names and _is_beside(header[len(names) - 1], below, len(names) - 1):
            names.pop()
        for shipped in range(min(len(names) - 2, _MOST_LABELS)):
            periods = range(shipped + 1, len(names))
            labels = {
                key_of(row[0 if shipped < 2 else shipped - 1])
                for row in below
                if len(row) > shipped
            }
            if _names_shipments(header[shipped], shipped) and _are_periods(header, periods, labels):
                table = Table(sheet, Header(index, [text_of(cell) for cell in header], index + 1))
                profiles = list(map(table.profile, periods[:20]))
                holds_counts = all(
                    each.is_whole or (not len(each.given) and not each.holds_dates)
                    for each in profiles
                )
                if table.numbers and table.profile(shipped).is_numeric and holds_counts:
                    return Chart(table, shipped, periods)
    return None


def _is_beside(name: Cell, below: list[list[Cell]], index: int) -> bool:
    """A total or a note, to the right of the chart."""
    cells = (row[index] for row in below if len(row) > index)
    is_note = not any(map(is_meant_as_number, cells)) and _number_of(name) is None
    return key_of(name) in _TOTALS or (is_note and dates.month_of(name) is None)


def _names_shipments(name: Cell, index: int) -> bool:
    is_text = isinstance(name, str) and not re.search(r"\d", name) and dates.month_of(name) is None
    return is_text and (index > 0 or bool(set(vocabulary.words_of(name)) & _SHIPPED))


def _are_periods(header: list[Cell], periods: range, labels: set[str]) -> bool:
    cells = [header[index] for index in periods]
    if None not in map(dates.month_of, cells) or (
        key_of(cells[0]) in labels - {""} and len(labels) > 1
    ):
        return len(set(map(key_of, cells))) == len(cells) and not any(
            map(vocabulary.role_of, cells)
        )
    numbers = [_number_of(cell) for cell in cells]
    return numbers[0] in range(13) and all(
        a is not None and b is not None and a < b for a, b in pairwise(numbers)
    )


def _number_of(cell: Cell) -> int | None:
    found = _NUMBERED.fullmatch(key_of(cell))
    return int(found[2]) if found and {found[1], found[3] or ""} <= _PERIOD_WORDS else None


def chart_rows(chart: Chart, returns: Returns | None, mark: Mark) -> tuple[list[Row], str, Notice]:
    """The rows, their unit, and how the returns were placed."""
    table = chart.table
    shipped, columns = table.take(chart.shipped), [table.take(index) for index in chart.periods]
    labels = table.take(chart.shipped - 1) if chart.shipped else None
    counts = list(zip(*(counts_in(each, mark, may_be_empty=True) for each in columns), strict=True))
    filled = [[not is_open(each.cells[row]) for each in columns] for row in range(len(counts))]
    header = [table.sheet.rows[table.header.index or 0][index] for index in chart.periods]
    ages, unit = _ages(header, labels, filled)
    # Returns in the very period of shipment make that the first period of service.
    shift = any(
        count and age == 0
        for own in zip(ages, counts, strict=True)
        for age, count in zip(*own, strict=False)
    )
    rows = list[Row]()
    for index, size in enumerate(counts_in(shipped, mark)):
        own = [age + shift for age in ages[index]]
        for column, age, count in zip(columns, own, counts[index], strict=False):
            if count and age <= 0:
                raise column.refusal(index, "is a return before the shipment. Correct it.")
        if sum(counts[index]) > size:
            raise shipped.refusal(index, "is fewer than the returns beside it. Correct it.")
        rows += _lives(size, own, counts[index], returns)
    placed, other = "at some time within its period", "period_end"
    if returns == "period_end":
        placed, other = "at the end of its period", "within_period"
    detail = (
        f"This Nevada chart's ages are in {unit}. Each cell was read as new returns, which failed "
        f"{placed}. The other choice, returns={other}, can change a forecast twofold."
    )
    return rows, unit, Notice(code="returns_assumed", detail=detail)


def _lives(
    size: int, ages: list[int], counts: tuple[int, ...], returns: Returns | None
) -> Iterator[Row]:
    for (start, age), count in zip(pairwise([0, *ages]), counts, strict=False):
        if count:
            window = {} if returns == "period_end" else {"last_inspected": float(max(start, 0))}
            yield {"time": float(age), "failed": True, "count": count} | window
    if ages and ages[-1] > 0 and size > sum(counts):
        yield {"time": float(ages[-1]), "failed": False, "count": size - sum(counts)}


def _ages(
    header: list[Cell], labels: Column | None, filled: list[list[bool]]
) -> tuple[list[list[int]], str]:
    """For each shipment, its age at the end of each period for which it has been watched."""
    months = [month for cell in header if (month := dates.month_of(cell))]
    numbers = [number for cell in header if (number := _number_of(cell)) is not None]
    starts_late = any(any(row) and not row[0] for row in filled)
    if len(numbers) == len(header) and not starts_late:
        reached = [
            max((n + 1 for n, is_filled in enumerate(row) if is_filled), default=0)
            for row in filled
        ]
        unit = UNITS.get(unit_of(re.sub(r"\d", " ", text_of(header[0]))) or "month", "month")
        return [numbers[:count] for count in reached], f"{unit}s" if len(unit) > 3 else unit
    shipments = [dates.month_of(cell) for cell in labels.cells] if labels else [None]
    if len(months) == len(header) and None not in shipments:
        ends, starts = _calendar(months, [each for each in shipments if each])
        return [[end - start for end in ends] for start in starts], "months"
    keys = [key_of(cell) for cell in header]
    named = [
        (row, keys.index(key_of(cell)))
        for row, cell in enumerate(labels.cells if labels else [])
        if key_of(cell) in keys
    ]
    if not named or len({column - row for row, column in named}) > 1:
        raise InputError(
            "This looks like a Nevada chart, but its shipments cannot be placed among its periods. "
            "Name both as months, such as 2025-04, or head the columns by age: 1, 2, 3."
        )
    offset = named[0][1] - named[0][0]
    return [
        [end - row - offset for end in range(len(header))] for row in range(len(filled))
    ], "periods"


def _calendar(
    periods: list[tuple[int | None, int]], shipments: list[tuple[int | None, int]]
) -> tuple[list[int], list[int]]:
    """Months on one count. Without years, each list runs forward from the first shipment."""
    if all(year for year, _ in periods + shipments):
        ends, starts = (
            [12 * (year or 0) + month for year, month in each] for each in (periods, shipments)
        )
    else:

        def running(months: list[tuple[int | None, int]]) -> list[int]:
            names = [month for _, month in (shipments[0], *months)]
            return list(accumulate((after - before) % 12 for before, after in pairwise(names)))

        ends, starts = running(periods), running(shipments)
    if ends != sorted(set(ends)):
        raise InputError("The chart's months are out of order. Sort its columns, earliest first.")
    return ends, starts
