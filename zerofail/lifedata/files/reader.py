"""From a file's bytes to life data rows. No row is dropped or reinterpreted without a word."""

import math
from datetime import timedelta
from typing import Any

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifedata.files import dates, numbers, pitfalls, vocabulary
from zerofail.lifedata.files.cells import Column, text_of
from zerofail.lifedata.files.columns import SINGLE_COLUMNS, Columns, assign
from zerofail.lifedata.files.decoding import UNICODE_ENCODINGS
from zerofail.lifedata.files.layout import HEADER_ROWS, Table, find_header
from zerofail.lifedata.files.models import FileSummary, LifeData, Reading, ReadingOptions
from zerofail.lifedata.files.status import Status, status_of
from zerofail.lifedata.files.text import text_sheet
from zerofail.lifedata.files.workbook import is_workbook, workbook_sheet
from zerofail.lifedata.rows import check_times
from zerofail.limits import Limits
from zerofail.schema import LARGEST_COUNT, LONGEST_NAME, Notice

# A row in the shape of LifeRow. Making 200,000 models would double the time to read a file.
Row = dict[str, Any]


def read_life_data(content: bytes, options: ReadingOptions | None = None) -> LifeData:
    """Read a CSV, TSV or Excel file, within the service's default limits."""
    summary, rows = read_rows(content, options or ReadingOptions(), Limits())
    return LifeData(**dict(summary), data=rows)


def read_rows(
    content: bytes, options: ReadingOptions, limits: Limits
) -> tuple[FileSummary, list[Row]]:
    limits.check("covariates", len(options.covariate_columns), "/covariate_columns")
    most_rows, warnings = limits.max_rows + HEADER_ROWS + 2, list[Notice]()
    if is_workbook(content):
        sheet, warnings = workbook_sheet(content, options, limits, most_rows)
    else:
        sheet = text_sheet(content, options, most_rows)
    table = Table(sheet, find_header(sheet, options))
    if not table.numbers:
        raise InputError(
            "The file has no rows of data. Send one row for each unit or group of units."
        )
    limits.check("rows", len(table.numbers), remedy="Merge equal rows with a count")

    pitfalls.refuse_other_layouts(table)
    columns = assign(table, options)
    mark, notes = numbers.decimal_mark(
        columns.numeric(), columns.count, options.decimal, sheet.separator
    )
    status = (
        status_of(columns.status, options.failed_value)
        if columns.status
        else Status([True] * len(table.numbers))
    )
    date_order = None
    if columns.start_date and columns.end_date:
        times, date_order = dates.ages_in_days(
            columns.start_date, columns.end_date, options.date_order
        )
    else:
        assert columns.time is not None
        times = numbers.numbers_in(columns.time, mark, may_be_open=columns.are_bounds)
    rows = _lives(columns, times, status.failed, mark)
    _add_details(rows, columns, mark)
    limits.check("units", sum(row["count"] for row in rows))
    warnings += notes + status.warnings + _cautions(table, columns, options, rows)
    warnings += pitfalls.suspicions(table, columns, times)
    rows = [row for row in rows if row["count"] and row["time"]]
    if not rows:
        raise InputError("No row has a count and a time above 0. Check the columns.")

    header = table.header
    reading = Reading(
        format="workbook" if is_workbook(content) else "text",
        encoding=sheet.encoding,
        separator=sheet.separator,
        sheet=sheet.name,
        header_row=None if header.index is None else sheet.numbers[header.index],
        skipped_rows=[
            number
            for index, number in enumerate(sheet.numbers[: header.first_data])
            if index != header.index
        ],
        **{
            f"{name}_column": (column := getattr(columns, name)) and column.name
            for name in SINGLE_COLUMNS
        },
        time_unit=vocabulary.unit_of(columns.time.name) if columns.time else "days",
        failed_values=status.failed_values,
        survived_values=status.survived_values,
        covariate_columns=[column.name for column in columns.covariates],
        date_order=date_order,
        decimal=mark,
        ignored_columns=[table.name_of(index) for index in table.left_with_values()],
    )
    summary = FileSummary(
        rows=len(rows),
        units=sum(row["count"] for row in rows),
        failures=sum(row["count"] for row in rows if row["failed"]),
        reading=reading,
        warnings=warnings,
    )
    return summary, rows


def _lives(
    columns: Columns, times: list[float], flags: list[bool], mark: numbers.Mark
) -> list[Row]:
    source, inspected, rows = columns.time or columns.end_date, columns.last_inspected, []
    assert source is not None
    starts = (
        numbers.numbers_in(inspected, mark, may_be_open=True)
        if inspected
        else [math.nan] * len(times)
    )
    for index, (start, time, failed) in enumerate(zip(starts, times, flags, strict=True)):
        if inspected and (start > time or start < 0):
            raise inspected.refusal(
                index, f"must be from 0 to the row's time, {time:g}. Correct it."
            )
        if columns.are_bounds:
            is_open = math.isnan(time)
            if is_open and math.isnan(start):
                raise source.refusal(index, "leaves both ends open. Give one, or delete the row.")
            if columns.status and (failed if is_open else not failed and start != time):
                raise columns.status.refusal(
                    index,
                    "contradicts the row's bounds. Correct it, or set status_column to none to let "
                    "the bounds decide.",
                    "status_column",
                )
            time, failed = (start, False) if is_open else (time, failed)
            start = 0.0 if math.isnan(start) else start
        last_inspected = start if failed and start < time else None
        try:
            check_times(time, failed, last_inspected)
        except InputError as error:
            raise source.refusal(index, f"cannot be used. {error}") from None
        rows.append({"time": time, "failed": failed, "count": 1})
        if last_inspected is not None:
            rows[-1]["last_inspected"] = last_inspected
    return rows


def _add_details(rows: list[Row], columns: Columns, mark: numbers.Mark) -> None:
    if columns.count:
        for index, count in enumerate(numbers.numbers_in(columns.count, mark)):
            if not (count.is_integer() and 0 <= count <= LARGEST_COUNT):
                raise columns.count.refusal(
                    index,
                    "is not a count of units. Correct it, or set count_column to none.",
                    "count_column",
                )
            rows[index]["count"] = int(count)
    if columns.group:
        for row, name in zip(rows, _group_names(columns.group), strict=True):
            if name:
                row["group"] = name
    for column in columns.covariates:
        if len(column.name) > LONGEST_NAME:
            raise InputError("A covariate's name is too long. Shorten it.", "/covariate_columns")
        for row, value in zip(rows, numbers.numbers_in(column, mark), strict=True):
            row.setdefault("covariates", {})[column.name] = value


def _group_names(column: Column) -> list[str]:
    names = {cell: text_of(cell) for cell in column.distinct()}
    for cell, name in names.items():
        # Two stray quotation marks would join the rows between them into one name.
        if len(name) > LONGEST_NAME or name.count("\n") > 1:
            raise column.refusal_of(
                cell, "is too long for a name. Shorten it, and check its quotes."
            )
    return [names[cell] for cell in column.cells]


def _cautions(
    table: Table, columns: Columns, options: ReadingOptions, rows: list[Row]
) -> list[Notice]:
    reasons, sheet = {}, table.sheet
    if not (columns.status or columns.are_bounds):
        reasons["all_counted_as_failures"] = (
            "No status column was recognised, so all units count as failures. If some still "
            "worked, set status_column, or add a column of F and S."
        )
    dropped = [
        number
        for number, row in zip(table.numbers, rows, strict=True)
        if not (row["count"] and row["time"])
    ]
    if dropped:
        reasons["rows_dropped"] = (
            "Rows with count 0 or survival to time 0 carry no information, and were left out: row "
            f"{wording.listed(dropped)}."
        )
    if table.having(vocabulary.Role.ENTRY):
        reasons["truncation_ignored"] = (
            "Ages at entry are not used. If units that failed before entry went unrecorded, "
            "results will be optimistic."
        )
    if columns.time and any(isinstance(cell, timedelta) for cell in columns.time.cells):
        reasons["durations_in_hours"] = "Cells formatted as durations were read in hours."
    is_guess = (
        sheet.encoding and not options.encoding and not sheet.encoding.startswith(UNICODE_ENCODINGS)
    )
    if is_guess and columns.group and not all(map(str.isascii, columns.group.distinct())):
        reasons["encoding_guessed"] = (
            f"The file names no encoding, and was read as {sheet.encoding}. If the groups' names "
            "look wrong, set encoding."
        )
    above = sheet.rows[: table.header.index or 0]
    if any(isinstance(row[0], int | float) or text_of(row[0])[:1].isdigit() for row in above):
        reasons["rows_above_header"] = (
            "Rows above the header begin with numbers, and were not read."
        )
    return [Notice(code=code, detail=detail) for code, detail in reasons.items()]
