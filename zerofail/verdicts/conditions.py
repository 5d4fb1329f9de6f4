"""The conditions under which a test's rows ran: one bench for all, or each row's own."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np
from pydantic import Field
from scipy import special

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.lifedata.rows import LifeRow, is_informative, unused_field_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.stress_laws import ZERO_CELSIUS
from zerofail.plans import acceleration
from zerofail.plans.acceleration import Accelerated
from zerofail.plans.acceleration_models import Model, TestField, values_of
from zerofail.schema import SMALLEST, Name, Notice, Output
from zerofail.verdicts.steps import Schedule, Step, check_steps

StressCovariates = Annotated[dict[TestField, Name], Field(min_length=1)]
_MOST_CONDITIONS = 1000
# The names under which rows usually record each of a model's stresses.
_STRESS_NAMES = {
    "test_celsius": re.compile("celsius|temp|oven|°c", re.IGNORECASE),
    "test_humidity": re.compile(r"humid|\brh\b", re.IGNORECASE),
    "test_stress": re.compile("stress|volt|load", re.IGNORECASE),
}


class ConditionFactor(Output):
    """The acceleration at one of the rows' own conditions."""

    covariates: dict[str, float]
    """The condition."""
    factor: float
    """Time in use that one unit of time there stands for."""


class Stressed(Accelerated, Protocol):
    @property
    def time_unit(self) -> str | None: ...
    @property
    def stress_covariates(self) -> dict[TestField, str] | None: ...


def _steps_of(request: Stressed) -> list[Step] | None:
    """A verdict from a job takes none."""
    return getattr(request, "steps", None)


def check_stress_covariates(request: Stressed, has_rows: bool, has_rule: bool) -> None:
    model, names = request.acceleration_model, request.stress_covariates
    if steps := _steps_of(request):
        if model is None or not has_rows:
            raise InputError(
                "steps take each step's stresses into an acceleration_model. Give both the model "
                "and the rows.",
                "/steps",
            )
        if names or has_rule:
            other = "stress_covariates" if names else "An agreed plan or boundary"
            raise InputError(
                f"{other} is for units that each stay at one stress. Leave out that or steps.",
                "/steps",
            )
        check_steps(steps, model)
    if not names:
        return
    if model is None or not has_rows:
        raise InputError(
            "stress_covariates takes each row's stresses into an acceleration_model. Give both "
            "the model and the rows.",
            "/stress_covariates",
        )
    missing = [name for name, _ in model._missing()]
    for name in names:
        place = f"/stress_covariates/{name}"
        if name not in model._fields():
            own = sorted({each for each in model._fields() if each.startswith("test_")})
            raise InputError(f"The model has no {name}. It has {wording.listed(own)}.", place)
        if (missing.count(name) or model._fields().count(name)) > 1:
            raise InputError(
                f"Several models have {name}. Leave it out of just the one that the rows give.",
                place,
            )
    if has_rule and missing:
        raise InputError(
            f"An agreed test was planned for one bench. Give the model that bench's {missing[0]}, "
            "and each row is then counted as time on it.",
            f"/acceleration_model{model._missing()[0][1]}",
        )


@dataclass(frozen=True)
class Conditions:
    factor: float = 1
    """That of the reference bench: the one that was agreed, or else the rows' mean."""
    phrase: str = ""
    """As it reads after the test's length."""
    warnings: Sequence[Notice] = ()
    own: list[ConditionFactor] | None = None
    row_factors: Floats | None = None
    """By each row's index in the request."""
    schedule: Schedule | None = None
    reference: str = ""
    """As it reads after a time on the reference bench, where no row's own would be assumed."""

    def paces(self, table: LifeTable) -> Floats:
        """Time on the reference bench that one unit of each row's own time stands for."""
        if self.row_factors is None:
            return np.ones(len(table.times))
        return self.row_factors[table.sources] / self.factor

    def on_bench(self, table: LifeTable) -> LifeTable:
        return (
            self.schedule.converted(table) if self.schedule else table.stretched(self.paces(table))
        )

    def as_run(self, table: LifeTable) -> LifeTable:
        return (
            self.schedule.as_run(table) if self.schedule else table.stretched(1 / self.paces(table))
        )

    def table_of(self, rows: Sequence[LifeRow], *, merged: bool = False) -> LifeTable:
        """In time on the reference bench."""
        table = LifeTable.of(rows, with_covariates=False)
        return self.on_bench(table.merged(self.paces(table)) if merged else table)

    def objections(self, table: LifeTable, worth: Callable[[Floats], Floats]) -> list[Notice]:
        """If the stated factors are right, failures fall on the lots in proportion to exposure.

        Too many in the milder lots means that the harsher ones earned too much. That is a binomial
        test at each cut between lots, with Bonferroni's correction. `worth` gives the exposure up
        to each time, with a line for each shape that is allowed. Steps count as lots.
        """
        paces = self.paces(table)
        if self.schedule:
            table, paces = self.schedule.split(table)
        factors, lots = np.unique(paces, return_inverse=True)
        if len(factors) < 2 or not table.failures:
            return []
        exposures, is_late = worth(table.times), table.entries > 0
        exposures[:, is_late] -= worth(table.entries[is_late])
        failures = np.cumsum(np.bincount(lots, table.counts * table.failed))[:-1]
        run = np.cumsum([np.bincount(lots, table.counts * each) for each in exposures], axis=1)
        shares = (run[:, :-1] / np.maximum(run[:, -1:], 1e-300)).max(axis=0)
        tails = special.betainc(np.maximum(failures, 1), table.failures - failures + 1, shares)
        tails = np.where(failures > 0, tails, 1)
        if (p_value := float(tails.min()) * len(tails)) >= REJECTION:
            return []
        detail = (
            "The milder conditions had too many failures for the stated acceleration "
            f"({wording.p_value(p_value)}), so it credits the harsher ones with too much. Estimate "
            "it with a life fit, or judge the mildest alone."
        )
        return [Notice(code="data_contradict_acceleration", detail=detail)]


def one_bench(request: Accelerated) -> Conditions:
    return Conditions(
        acceleration.factor_of(request),
        acceleration.acceleration_phrase(request),
        acceleration.acceleration_warnings(request),
    )


def conditions_of(request: Stressed, rows: Sequence[LifeRow], has_rule: bool) -> Conditions:
    model, names = request.acceleration_model, request.stress_covariates
    if model and (steps := _steps_of(request)):
        return _in_steps(model, steps, rows, request.time_unit)
    if not (model and names):
        return one_bench(request)
    factors: dict[tuple[float, ...], float] = {}
    row_factors, times = np.ones(len(rows)), np.zeros(len(rows))
    for index, row in enumerate(rows):
        if not is_informative(row):
            continue
        stresses = _stresses_of(row, names, f"/data/{index}/covariates")
        if (key := tuple(stresses.values())) not in factors:
            factors[key] = _factor_at(model._with(stresses), len(factors), index)
        row_factors[index] = factors[key]
        times[index] = row.count * (row.time - (row.entry_time or 0))
    low, high = min(factors.values()), max(factors.values())
    size = f"acceleration factors of {wording.about(low)} to {wording.about(high)}"
    if low == high:
        size = f"an acceleration factor of {wording.about(low)}"
    own = [
        ConditionFactor(covariates=dict(zip(names.values(), key, strict=True)), factor=factor)
        for key, factor in sorted(factors.items())
    ]
    unstated = model._with(dict.fromkeys(names))
    temperatures = values_of(unstated, "celsius")
    if "test_celsius" in names:
        temperatures += [each.covariates[names["test_celsius"]] for each in own]
    phrase = f" at {size}{acceleration.model_phrase(unstated)}"
    reference = float(np.average(row_factors, weights=times))
    if has_rule:
        reference = acceleration.factor_of(request)
        phrase += f", counted as time at the agreed factor of {wording.about(reference)}"
    warnings = acceleration.factor_warnings(high) + acceleration.model_warnings(model, temperatures)
    return Conditions(reference, phrase, warnings, own, row_factors)


def _in_steps(
    model: Model, steps: list[Step], rows: Sequence[LifeRow], unit: str | None
) -> Conditions:
    schedule = Schedule.of(steps, model)
    for index, row in enumerate(rows):
        schedule.check_time(row.time, f"/data/{index}/time")
    high, last = schedule.factors.max(), float(schedule.factors[-1])
    each = [
        f"{wording.exact_time(step.duration, unit)} at {step._phrase()} for a factor of "
        f"{wording.about(factor)}"
        for step, factor in zip(steps, schedule.factors, strict=True)
    ]
    phrase = f" in steps of {wording.listed(each)}{acceleration.model_phrase(model, 'step')}"
    temperatures = values_of(model, "celsius")
    temperatures += [step.test_celsius for step in steps if step.test_celsius is not None]
    warnings = acceleration.factor_warnings(high) + acceleration.model_warnings(model, temperatures)
    own = [
        ConditionFactor(covariates=step._values(), factor=factor)
        for step, factor in zip(steps, schedule.factors.tolist(), strict=True)
    ]
    return Conditions(last, phrase, warnings, own, None, schedule, f" at {steps[-1]._phrase()}")


def _stresses_of(row: LifeRow, names: dict[TestField, str], pointer: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for field, name in names.items():
        if (value := (row.covariates or {}).get(name)) is None:
            raise InputError(
                f"This row lacks '{name}', which gives its {field}. Add it to its covariates.",
                pointer,
            )
        floor = -ZERO_CELSIUS if field == "test_celsius" else 0
        if value < floor + SMALLEST or value == floor:
            raise InputError(
                f"'{name}' is {value:g}, and {field} must be above {floor:g}. Correct it.", pointer
            )
        found[field] = value
    return found


def _factor_at(model: Model, known: int, index: int) -> float:
    if known >= _MOST_CONDITIONS:
        raise InputError(
            f"The rows have over {_MOST_CONDITIONS:,} different conditions. Round them.", "/data"
        )
    pointer = f"/data/{index}/covariates"
    try:
        return acceleration.checked_factor(model, pointer)
    except InputError as error:
        raise InputError(error.detail, pointer) from None


def without_stresses(request: Stressed, rows: Sequence[LifeRow]) -> Sequence[LifeRow]:
    """The rows with only those covariates that the acceleration model did not use."""
    if not (used := set((request.stress_covariates or {}).values())):
        return rows
    return [
        row.model_copy(
            update={
                "covariates": {k: v for k, v in (row.covariates or {}).items() if k not in used}
            }
        )
        for row in rows
    ]


def pooling_warnings(request: Stressed, rows: Sequence[LifeRow]) -> list[Notice]:
    found = unused_field_warnings(without_stresses(request, rows), "group", "covariates")
    names = sorted({name for row in rows for name in row.covariates or ()})
    if names and request.acceleration_model and not request.stress_covariates:
        detail = (
            f"The model's own test_ fields were used, and not the rows' {wording.quoted(names)}. "
            "To use those, give stress_covariates."
        )
        found.append(Notice(code="covariates_ignored", detail=detail, effect="note"))
    return found + milder_row_warnings(request, rows)


def milder_row_warnings(request: Stressed, rows: Sequence[LifeRow]) -> list[Notice]:
    """For rows whose own record of a stress is below the one that the model credits them with."""
    model, lowest = request.acceleration_model, dict[str, float]()
    for row in without_stresses(request, rows) if model else ():
        for name, value in (row.covariates or {}).items():
            lowest[name] = min(value, lowest.get(name, value))
    return [
        Notice(
            code="covariates_ignored",
            detail=f"The model takes every unit to have run at {stated:g}, but some rows have "
            f"'{name}' at {value:g}. Correct {field}, or give stress_covariates.",
        )
        for member in (model._members() if model else ())
        for field, pattern in _STRESS_NAMES.items()
        for name, value in lowest.items()
        if (stated := getattr(member, field, None)) and pattern.search(name) and value < stated
    ]


def stresses_key(request: Stressed, row: LifeRow) -> tuple[float | None, ...]:
    """What sets a row apart from another of the same age."""
    return tuple(map((row.covariates or {}).get, (request.stress_covariates or {}).values()))
