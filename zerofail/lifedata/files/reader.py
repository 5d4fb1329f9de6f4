"""From a file's bytes to life data rows. No row is dropped or reinterpreted without a word."""

from typing import Any

import numpy as np

from zerofail.errors import InputError
from zerofail.lifedata.files import dates, nevada, numbers, pitfalls, unused
from zerofail.lifedata.files.assigning import assign
from zerofail.lifedata.files.cautions import cautions, is_informative
from zerofail.lifedata.files.cells import Row, Sheet
from zerofail.lifedata.files.columns import SINGLE_COLUMNS, Columns
from zerofail.lifedata.files.header import HEADER_ROWS, find_header
from zerofail.lifedata.files.lives import rows_from
from zerofail.lifedata.files.models import FileSummary, LifeData, Reading, ReadingOptions
from zerofail.lifedata.files.status import Status, status_of
from zerofail.lifedata.files.table import Table
from zerofail.lifedata.files.tallies import tallied
from zerofail.lifedata.files.text import text_sheet
from zerofail.lifedata.files.units import unit_of
from zerofail.lifedata.files.workbook import is_workbook, workbook_sheet
from zerofail.limits import Limits
from zerofail.schema import Notice

Found = tuple[list[Row], Reading, list[Notice]]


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
    chart = None if options.time_column else nevada.find_chart(sheet)
    rows, reading, notes = (
        _read_chart(chart, options, limits) if chart else _read_table(sheet, options, limits)
    )
    if not rows:
        raise InputError("No row has a count and a time above 0. Check the columns.")
    limits.check("rows", len(rows), remedy="Merge equal rows with a count")
    limits.check("covariates", len(rows[0].get("covariates", ())), "/covariate_columns")
    limits.check("units", units := sum(row["count"] for row in rows))
    summary = FileSummary(
        rows=len(rows),
        units=units,
        failures=sum(row["count"] for row in rows if row["failed"]),
        reading=reading,
        warnings=warnings + notes,
    )
    return summary, rows


def _read_chart(chart: nevada.Chart, options: ReadingOptions, limits: Limits) -> Found:
    table = chart.table
    limits.check("rows", len(table.numbers) * len(chart.periods), remedy="Merge some shipments")
    pitfalls.refuse_other_layouts(table)
    columns = Columns(count=table.column(chart.shipped))
    mark, notes = numbers.decimal_mark(
        columns.numeric(), columns.count, options.decimal, table.sheet.separator
    )
    rows, unit, placing = nevada.chart_rows(chart, options.returns, mark)
    reading = _reading(table, columns, layout="nevada_chart", time_unit=unit, decimal=mark)
    return rows, reading, [placing, *notes]


def _read_table(sheet: Sheet, options: ReadingOptions, limits: Limits) -> Found:
    table = Table(sheet, find_header(sheet, options))
    if not table.numbers:
        raise InputError(
            "The file has no rows of data. Send one row for each unit or group of units."
        )
    limits.check("rows", len(table.numbers), remedy="Merge equal rows with a count")
    pitfalls.refuse_other_layouts(table)
    columns = assign(table, options)
    mark, warnings = numbers.decimal_mark(
        columns.numeric(), columns.count, options.decimal, sheet.separator
    )
    status = Status([True] * len(table.numbers))
    if columns.status:
        is_mode = columns.status is columns.mode
        status = status_of(columns.status, options.failed_value, is_mode=is_mode)
        if status.holds_modes and options.mode_column is None:
            columns.mode = columns.mode or columns.status
    date_order = None
    if columns.start_date and columns.end_date:
        times, date_order = dates.ages_in_days(
            columns.start_date, columns.end_date, options.date_order
        )
    else:
        assert columns.time is not None
        times = numbers.numbers_in(columns.time, mark, may_be_open=columns.are_bounds)
    rows = rows_from(columns, times, status, mark, limits)
    sample = unused.Sample(
        np.array([times[index] for index in table.sampled]),
        np.array([rows[index]["failed"] for index in table.sampled]),
    )
    warnings += columns.warnings + status.warnings + unused.suspicions(table, columns, sample)
    warnings += cautions(table, columns, options, rows)
    if columns.failures:
        rows, notes = tallied(rows, columns, options.tally, mark)
        warnings += notes
    reading = _reading(
        table,
        columns,
        layout=options.tally or ("counts" if columns.failures else "rows"),
        time_unit=unit_of(columns.time.name) if columns.time else "days",
        failed_values=status.failed_values,
        survived_values=status.survived_values,
        date_order=date_order,
        decimal=mark,
    )
    return list(filter(is_informative, rows)), reading, warnings


def _reading(table: Table, columns: Columns, **found: Any) -> Reading:
    sheet, header = table.sheet, table.header
    named = {name: getattr(columns, name) for name in (*SINGLE_COLUMNS, "survivors")}
    named["status"] = columns.status or columns.failures
    return Reading(
        format="text" if sheet.encoding else "workbook",
        encoding=sheet.encoding,
        separator=sheet.separator,
        sheet=sheet.name,
        header_row=None if header.index is None else sheet.numbers[header.index],
        skipped_rows=[
            number
            for index, number in enumerate(sheet.numbers[: header.first_data])
            if index != header.index
        ],
        **{f"{name}_column": column and column.name for name, column in named.items()},
        covariate_columns=[column.name for column in columns.covariates],
        ignored_columns=[table.name_of(index) for index in table.left_with_values()],
        **{"failed_values": [], "survived_values": [], "date_order": None} | found,
    )
