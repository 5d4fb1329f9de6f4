"""Tables of something other than lives, which are refused by their own name."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.files.sheets.cells import key_of, text_of
from zerofail.files.tables import vocabulary
from zerofail.files.tables.columns import Columns
from zerofail.files.tables.histories import Histories, repairs_phrase
from zerofail.files.tables.profile import Profile
from zerofail.files.tables.stresses import is_varied_stress
from zerofail.files.tables.table import Table
from zerofail.files.tables.units import UNITS
from zerofail.files.tables.vocabulary import Role
from zerofail.lifedata.kinds import DataKind

_AGE_HEADING = re.compile(r"(?:t ?=? ?)?(\d+(?:\.\d+)?) ?([a-z]*)")
_UNIT_HEADING = re.compile(r"(\D*)\d+\D*")
_STEPS = {"step", "steps", "stufe", "escalon", "palier"}
_EVENTS = {"events", "repairs", "replacements"}
_LEAST_COLUMNS, _MOST_TRIED = 3, 12


class OtherKindError(InputError):
    """A table that is no life data, but that another layout reads."""

    kind: DataKind


class DegradationError(OtherKindError):
    kind = "degradation"


class RepairsError(OtherKindError):
    kind = "repairs"


def age_in(heading: str) -> tuple[float, str] | None:
    """The age and its unit, from a heading such as "500 h"."""
    found = _AGE_HEADING.fullmatch(re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", key_of(heading)))
    return (float(found[1]), found[2]) if found and found[2] in ("", *UNITS) else None


def refuse_by_header(table: Table, columns: Columns) -> None:
    """Before any column is recognised, but after the options have had their say."""
    left = [table.profile(index) for index in table.open()]
    covariates = map(table.sample_of, columns.covariates)
    stresses = [each.name for each in [*covariates, *left] if is_varied_stress(each)]
    for column in left:
        is_step = vocabulary.all_words(column.name) & _STEPS and len(column.distinct) > 1
        if is_step and stresses:
            raise _step_stresses(stresses[0], column.name, "ignore_columns")
    ages = [found[0] for each in left if each.is_numeric and (found := age_in(each.name))]
    has_times = columns.time or table.having(Role.TIME)
    if len(ages) >= _LEAST_COLUMNS and ages == sorted(set(ages)) and not has_times:
        raise _as_degradation(table, len(table.numbers), "a column for each age")


def refuse_by_cells(table: Table, columns: Columns, *, seeks_status: bool) -> None:
    """Once the times are known."""
    if not columns.time:
        return
    times, left = table.sample_of(columns.time).values, list(map(table.profile, table.open()))
    for column in filter(is_varied_stress, left):
        if _rises_in_steps(column, times):
            raise _step_stresses(column.name, column.name, "covariate_columns")
    if columns.failures or columns.last_inspected or columns.count:
        return
    values = [each for each in left if _could_be_readings(each, len(table.numbers))]
    if seeks_status and not columns.status:
        _refuse_repair_counts(table, times)
    if seeks_status and (not columns.status or 0 in times):
        _refuse_readings(table, times, values)
    for column in values:
        if _is_destructive(column, times, has_status=columns.status is not None):
            for index in _identities(table):  # Specimens that recur were not broken.
                if 3 * (units := len(table.column(index).distinct())) <= len(table.numbers):
                    raise _as_degradation(table, units, f"in '{column.name}'")
            raise InputError(
                f"This looks like destructive measurements{_conditions(table)}: each specimen was "
                f"aged, and then broken to measure '{column.name}'. Those ages are not lives, and "
                "no method here takes such a test. If they are lives, add that column to "
                "ignore_columns.",
                column=column.name,
            )


def _step_stresses(stress: str, column: str, option: str) -> InputError:
    return InputError(
        f"This looks like a table of step stresses: '{stress}' rises while the units run. Upload "
        "one row for each unit, and give the request its steps. If each stayed at one stress, add "
        f"'{column}' to {option}.",
        column=column,
    )


def _rises_in_steps(stress: Profile, times: Floats) -> bool:
    """At constant stresses, the harshest fail first. Only in steps do they always come last."""
    if not stress.is_numeric or len(times) < 6:
        return False
    ages = [times[stress.values == level] for level in np.unique(stress.given)]
    return len(ages) >= 3 and all(low.max() < high.min() for low, high in pairwise(ages))


def _could_be_readings(column: Profile, rows: int) -> bool:
    is_other = vocabulary.role_of(column.name) or vocabulary.all_words(column.name) & {"cost"}
    return (
        column.is_numeric
        and len(column.distinct) > 2
        and not (is_other or column.holds_dates)
        and (vocabulary.is_measurement(column.name) or not column.is_serial(rows))
    )


def _identities(table: Table) -> list[int]:
    return [index for index in table.open() if vocabulary.is_identity(table.name_of(index))]


def _refuse_repair_counts(table: Table, times: Floats) -> None:
    """A column counts each row's repairs, and a 0 ends the system's watch."""
    for index in table.open():
        counts = table.profile(index)
        if not (counts.is_whole and _EVENTS & set(vocabulary.words_of(counts.name))):
            continue
        for unit in _identities(table):
            if Histories.of(table.profile(unit), times).are_repairs("unit", counts.values > 0):
                repairs = int(np.nansum(Profile("", table.column(index).cells).values))
                units = list(map(text_of, table.column(unit).cells))
                raise RepairsError(
                    f"This looks like a history of repairs: {repairs_phrase(units, repairs)}. "
                    "Those ages are not lives. Read it with kind set to repairs; or if each row "
                    f"is a life after all, set status_column to '{counts.name}'.",
                    "/status_column",
                    counts.name,
                )


def _refuse_readings(table: Table, times: Floats, values: list[Profile]) -> None:
    if not values:
        return
    for index in table.open()[:_MOST_TRIED]:
        units = table.profile(index)
        if vocabulary.is_measurement(units.name) or 2 * len(units.distinct) > len(times):
            continue
        histories = Histories.of(units, times)
        for column in values[:_MOST_TRIED]:
            is_setting = vocabulary.is_stress(column.name) and column.has_levels
            is_other = column.name == units.name or vocabulary.is_label(column.name) or is_setting
            if not is_other and histories.are_readings(units.name, column.values):
                count = len(table.column(index).distinct())
                raise _as_degradation(table, count, f"in '{column.name}'")
    headings = (_UNIT_HEADING.fullmatch(key_of(each.name)) for each in values)
    stems = Counter(each[1] for each in headings if each)
    most = max(stems.values(), default=0)
    is_schedule = bool((np.diff(times) > 0).all())
    if is_schedule and most >= (2 if times[0] == 0 else _LEAST_COLUMNS):
        raise _as_degradation(table, most, "a column for each")


def _as_degradation(table: Table, units: int, where: str) -> InputError:
    return DegradationError(
        f"This looks like repeated measurements of {wording.counted(units, 'unit')}, {where}"
        f"{_conditions(table)}. That is degradation data, and its ages are not lives. "
        "Read it with kind set to degradation."
    )


def _is_destructive(column: Profile, times: Floats, *, has_status: bool) -> bool:
    """A few ages, with several specimens at each, and a measurement of each specimen."""
    is_scheduled = 2 <= len(set(times)) <= len(times) / 2
    if not is_scheduled or column.has_levels or vocabulary.is_label(column.name):
        return False
    is_strength = bool(vocabulary.all_words(column.name) & vocabulary.STRENGTHS)
    has_unaged = bool((times == 0).any())
    return (is_strength and has_unaged) if has_status else (is_strength or has_unaged)


def _conditions(table: Table) -> str:
    left = map(table.profile, table.open())
    stresses = [each.name for each in left if each.has_levels and is_varied_stress(each)]
    return f", at several levels of {wording.quoted(stresses)}" if stresses else ""
