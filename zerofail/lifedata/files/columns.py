"""Assigns a table's columns: by the options first, then by their names and cells."""

from dataclasses import dataclass

from zerofail.errors import InputError
from zerofail.lifedata.files import dates
from zerofail.lifedata.files.cells import Column
from zerofail.lifedata.files.layout import Table
from zerofail.lifedata.files.models import ReadingOptions
from zerofail.lifedata.files.numbers import is_open
from zerofail.lifedata.files.status import looks_like_status
from zerofail.lifedata.files.vocabulary import Role

_STATUS_ROLES = (Role.FAILED, Role.CENSORED, Role.STATUS)


@dataclass
class Columns:
    """Named as the options are, without `_column`."""

    time: Column | None
    status: Column | None
    count: Column | None
    group: Column | None
    last_inspected: Column | None
    start_date: Column | None
    end_date: Column | None
    covariates: list[Column]
    are_bounds: bool
    """`last_inspected` and `time` bound each life, and an open upper bound means a survivor."""

    def numeric(self) -> list[Column]:
        columns = (self.time, self.last_inspected, *self.covariates, self.count)
        return [column for column in columns if column]


SINGLE_COLUMNS = ("time", "status", "count", "group", "last_inspected", "start_date", "end_date")


def assign(table: Table, options: ReadingOptions) -> Columns:
    named = {
        name: table.named(getattr(options, f"{name}_column"), f"{name}_column")
        for name in SINGLE_COLUMNS
    }
    covariates = [table.named(name, "covariate_columns") for name in options.covariate_columns]
    columns = Columns(**named, covariates=[each for each in covariates if each], are_bounds=False)
    for name, roles in (
        ("status", _STATUS_ROLES),
        ("count", [Role.COUNT]),
        ("group", [Role.GROUP]),
    ):
        if getattr(options, f"{name}_column") is None:
            setattr(columns, name, table.recognised(f"{name}_column", *roles))
    _assign_times(table, options, columns)
    if columns.status is None and not columns.are_bounds and options.status_column is None:
        _refuse_unread_status(table)
    if options.failed_value is not None and columns.status is None:
        raise InputError(f"failed_value needs a status_column. {table.choices()}", "/status_column")
    return columns


def _assign_times(table: Table, options: ReadingOptions, columns: Columns) -> None:
    wants_dates = columns.start_date or columns.end_date
    if wants_dates and (columns.time or columns.last_inspected):
        raise InputError("Name columns of times or of dates, not both.", "/start_date_column")
    if not wants_dates:
        columns.time = columns.time or table.recognised("time_column", Role.TIME)
    if columns.time is None and not wants_dates and table.having(Role.UPPER):
        columns.time, columns.are_bounds = table.recognised("time_column", Role.UPPER), True
    if columns.time is None:
        _assign_start_and_end(table, columns)
    if columns.time and not columns.last_inspected and options.last_inspected_column is None:
        columns.last_inspected = table.recognised(
            "last_inspected_column", Role.LAST_INSPECTED, Role.LOWER
        )
    if columns.last_inspected is None or columns.status is None:
        columns.are_bounds = columns.last_inspected is not None


def _assign_start_and_end(table: Table, columns: Columns) -> None:
    are_dates = bool(
        columns.start_date or columns.end_date or table.having(Role.START_DATE, Role.END_DATE)
    )
    start = (
        columns.start_date
        or columns.last_inspected
        or table.recognised("start_date_column", Role.START_DATE, Role.START)
    )
    end = columns.end_date or table.recognised("end_date_column", Role.END_DATE, Role.END)
    if not (start and end):
        left = table.left_with_values()
        if start or end or len(left) != 1 or (columns.status and table.header.index is None):
            raise InputError(
                "No column of times was recognised. Set time_column, or start_date_column and "
                f"end_date_column. {table.choices()}",
                "/time_column",
            )
        columns.time = table.take(left[0])
    elif are_dates or any(map(dates.is_date, start.cells[:20] + end.cells[:20])):
        columns.start_date, columns.end_date, columns.last_inspected = start, end, None
    elif any(map(is_open, end.cells + start.cells)) or not (
        columns.status or all(map(dates.is_serial, start.cells))
    ):
        columns.last_inspected, columns.time, columns.are_bounds = start, end, True
    else:
        raise InputError(
            f"'{start.name}' and '{end.name}' could be dates, or the ages between which each unit "
            "failed. Set start_date_column and end_date_column, or last_inspected_column and "
            "time_column.",
            "/time_column",
        )


def _refuse_unread_status(table: Table) -> None:
    for column in map(table.column, table.left_with_values()[:200]):
        if looks_like_status(column):
            raise InputError(
                f"The column '{column.name}' may say which units failed. Set status_column to it, "
                "or to none if every unit failed.",
                "/status_column",
            )
