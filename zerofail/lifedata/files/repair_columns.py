"""Whether a table is a log of repairs, and which of its columns say what."""

import numpy as np

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifedata.files import reading_columns, vocabulary
from zerofail.lifedata.files.cells import Column
from zerofail.lifedata.files.columns import Columns
from zerofail.lifedata.files.histories import Histories
from zerofail.lifedata.files.models import ReadingOptions
from zerofail.lifedata.files.status_words import FAILURES, SURVIVALS
from zerofail.lifedata.files.table import Table
from zerofail.lifedata.files.units import UNITS
from zerofail.lifedata.files.vocabulary import Role

CUMULATIVE = {
    "cumulative",
    "cum",
    "cumulated",
    "accumulated",
    "odometer",
    "meter",
    "age",
    "mileage",
}
BETWEEN = {"between", "tbf", "interarrival", "gap", "interval", "since"}
_COUNTS = {"events", "repairs", "replacements", "failures"}
STARTS = {
    "start",
    "started",
    "new",
    "install",
    "installed",
    "installation",
    "commissioned",
    "begin",
}
ENDS = SURVIVALS | {
    "end of watch",
    "end of test",
    "end of observation",
    "ended",
    "retired",
    "current",
}
REPAIRS = FAILURES | {"replace", "replaced", "replacement", "breakdown", "fault", "corrective"}
_STATUS_ROLES = (Role.STATUS, Role.FAILED, Role.CENSORED)
ROUTINE = {"pm", "preventive", "service", "serviced", "inspection", "inspected", "maintenance"}
_AGE_WORDS = {"age", "time", *UNITS}


def is_recognised(table: Table, options: ReadingOptions) -> bool:
    """Cumulative times; or systems that recur, each with a row that ends its watch, or with
    dates."""
    if options.repair_times or options.end_time:
        return True
    if options.time_column or options.status_column or options.start_date_column:
        return bool(
            options.unit_column
            and (options.status_column or options.start_date_column or _counting(table))
        )
    times, units = reading_columns.time_candidates(table), reading_columns.identities(table)
    if options.unit_column:
        return bool(_counting(table) or table.having(*_STATUS_ROLES))
    cumulative = [
        each
        for each in table.open()
        if vocabulary.all_words(table.name_of(each)) & {"cumulative", "cum"}
    ]
    if len(times) == 1 and len(cumulative) == len(table.open()) == 2 and _counting(table):
        return True
    if len(times) == 1 and vocabulary.all_words(table.name_of(times[0])) & {"cumulative", "cum"}:
        is_alone = all(
            table.profile(each).is_serial(len(table.numbers))
            for each in set(table.open()) - set(times)
        )
        if is_alone and (np.diff(table.profile(times[0]).values) >= 0).all():
            return True
    if (
        len(units) != 1
        or len(table.profile(units[0]).distinct) == len(table.sampled)
        or table.having(Role.ENTRY)
    ):
        return False
    statuses = [
        each
        for each in map(table.profile, table.open())
        if each.distinct <= REPAIRS | ENDS | STARTS | ROUTINE
    ]
    if not times:
        return len(_dates(table)) == 1 and bool(statuses)
    if len(statuses) != 1 or not statuses[0].distinct & (
        REPAIRS - FAILURES | {"repair", "repaired", "end"}
    ):
        return False
    histories = Histories.of(table.profile(units[0]), table.profile(times[0]).values)
    return histories.are_repairs("unit", ~np.isin(statuses[0].codes, list(ENDS)))


def _counting(table: Table) -> list[int]:
    return [
        index
        for index in table.open()
        if table.profile(index).is_whole
        and set(vocabulary.words_of(table.name_of(index))) & _COUNTS
        and vocabulary.role_of(table.name_of(index)) in (None, Role.FAILURE_COUNT, Role.COUNT)
    ]


def _age_columns(table: Table) -> list[int]:
    words = {each: vocabulary.all_words(table.name_of(each)) for each in table.open()}
    found = [
        each
        for each, own in words.items()
        if own & _AGE_WORDS
        and not own & {"down", "downtime", "duration", "labour", "labor"}
        and table.profile(each).is_numeric
    ]
    # The times between repairs only repeat what their ages say.
    for each in found if any(words[each] & CUMULATIVE for each in found) else ():
        if words[each] & BETWEEN:
            table.set_aside(each)
    return [each for each in found if each in table.open()]


def _dates(table: Table) -> list[int]:
    return [
        index
        for index in table.open()
        if table.profile(index).holds_dates
        and (
            not table.profile(index).is_numeric
            or "date" in vocabulary.all_words(table.name_of(index))
        )
    ]


def columns_of(table: Table, options: ReadingOptions) -> tuple[Columns, Column | None]:
    columns, unit = Columns(), table.named(options.unit_column, "unit_column")
    for name in ("time", "status", "count", "start_date", "end_date"):
        setattr(columns, name, table.named(getattr(options, f"{name}_column"), f"{name}_column"))
    for index in table.open():
        is_serial = (
            len(table.numbers) > 1 and (np.diff(table.profile(index).values[:50]) == 1).all()
        )
        if is_serial and vocabulary.role_of(table.name_of(index)) is Role.FAILED:
            table.set_aside(index)
    if options.count_column is None:
        counting = _counting(table) or table.having(Role.COUNT)
        # A column that runs 1, 2, 3 numbers the repairs.
        counting = [
            each
            for each in counting
            if len(table.numbers) < 3 or not (np.diff(table.profile(each).values[:50]) == 1).all()
        ]
        columns.count = table.take(counting[0]) if counting else None
    if options.status_column is None:
        worded = [
            each for each in table.open() if table.profile(each).distinct & ENDS - {"c", "p", "s"}
        ]
        columns.status = table.recognised("status_column", *_STATUS_ROLES) or (
            table.take(worded[0]) if worded else None
        )
    if not (columns.time or columns.end_date):
        if _dates(table) and not set(reading_columns.time_candidates(table)) - set(_dates(table)):
            columns.start_date = columns.start_date or table.recognised(
                "start_date_column", Role.START_DATE, Role.START
            )
            if len(found := _dates(table)) != 1:
                raise InputError(
                    f"Set end_date_column to the dates of the repairs. {table.choices()}",
                    "/end_date_column",
                )
            columns.end_date = table.take(found[0])
        elif len(found := _age_columns(table)) > 1:
            raise InputError(
                f"Any of the columns {wording.quoted(list(map(table.name_of, found)))} could hold "
                f"the ages at repair. Set time_column to one. An age at which a watch ended needs "
                f"a row of its own, with the event End.",
                "/time_column",
            )
        else:
            columns.time = (
                table.take(table.open()[0])
                if len(table.open()) == 1
                else reading_columns.time_column(table)
            )
    if options.unit_column is None:
        named = reading_columns.identities(table)
        unit = (
            table.take(named[0])
            if len(named) == 1
            else reading_columns.unit_column(table, is_repeated=True)
            if named
            else None
        )
    return columns, unit
