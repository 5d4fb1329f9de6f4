"""A step-stress test, in which every unit goes through the same stresses in turn.

Under a stated law, each step uses up life at its own pace, and a unit remembers only how much it
has used. That is the cumulative exposure model (Nelson 1980).
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.lifedata.table import LifeTable
from zerofail.plans.acceleration import checked_factor
from zerofail.plans.acceleration_models import Celsius, Model
from zerofail.schema import LARGEST, Input, Positive

# A row's time may pass the sum of the steps by a rounding error.
_ROUNDING = 1e-9
_WORDS = {
    "test_celsius": "{} °C",
    "test_humidity": "a humidity of {}",
    "test_stress": "a stress of {}",
    "test_range": "a swing of {} °C",
    "test_frequency": "{} cycles a day",
}


class Step(Input):
    """One step. Give the `test_` fields that `acceleration_model` leaves out."""

    duration: Positive
    """How long it lasted, in bench time."""
    test_celsius: Celsius | None = None
    """Temperature, in degrees Celsius."""
    test_humidity: Positive | None = None
    """Relative humidity."""
    test_stress: Positive | None = None
    """Voltage, load or another stress."""
    test_range: Positive | None = None
    """Temperature swing of a cycle."""
    test_frequency: Positive | None = None
    """Cycles in a day."""

    def _values(self) -> dict[str, float]:
        return self.model_dump(exclude={"duration"}, exclude_none=True)

    def _phrase(self) -> str:
        return " with ".join(
            _WORDS[name].format(f"{value:g}") for name, value in self._values().items()
        )


Steps = Annotated[list[Step], Field(min_length=1, max_length=200)]


def check_steps(steps: list[Step], model: Model) -> None:
    missing = [name for name, _ in model._missing()]
    for index, step in enumerate(steps):
        place, given = f"/steps/{index}", step._values()
        for name in given:
            if name not in model._fields():
                raise InputError(f"The model does not use {name}. Leave it out.", f"{place}/{name}")
            if missing.count(name) != 1:
                raise InputError(
                    f"Leave {name} out of just the one model that the steps give it to.",
                    f"{place}/{name}",
                )
        if lacking := [name for name in missing if name not in given]:
            raise InputError(
                f"This step lacks {lacking[0]}. Give the same fields in each, and those that "
                "never change in the model itself.",
                f"{place}/{lacking[0]}",
            )
        if not given:
            raise InputError("This step has no stress. Move the model's test_ fields here.", place)
    Schedule.of(steps, model)


@dataclass(frozen=True)
class Schedule:
    """Converts the rows' own times to time at the last step's stress, and back."""

    factors: Floats
    ends: Floats
    """0, and then the time at which each step ended."""

    @classmethod
    def of(cls, steps: list[Step], model: Model) -> Schedule:
        factors = []
        for index, step in enumerate(steps):
            try:
                factors.append(checked_factor(model._with(step._values()), ""))
            except InputError as error:
                raise InputError(error.detail, f"/steps/{index}") from None
        return cls(np.array(factors), np.cumsum([0, *(step.duration for step in steps)]))

    @property
    def converted_ends(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.ends) * self.factors / self.factors[-1]))

    def check_time(self, time: float, pointer: str) -> None:
        if time > self.ends[-1] * (1 + _ROUNDING):
            raise InputError(
                f"This row's time is past the end of the last step, {self.ends[-1]:g}. Count "
                "times from the start of the first step, and give each step's own duration.",
                pointer,
            )

    def converted(self, table: LifeTable) -> LifeTable:
        return _mapped(table, self.ends, self.converted_ends)

    def split(self, table: LifeTable) -> tuple[LifeTable, Floats]:
        """Converted rows, cut into a piece for each step that they ran in; and each piece's factor.

        A failure counts in the step in which it was found.
        """
        ends, pieces = self.converted_ends, []
        for start, end in zip(ends[:-1], [*ends[1:-1], np.inf], strict=True):
            times, entries = np.minimum(table.times, end), np.maximum(table.entries, start)
            failed = table.failed & (table.times <= end)
            piece = replace(
                table, times=times, last_inspected=times, entries=entries, failed=failed
            )
            pieces.append(piece.where(times > entries))
        return LifeTable.joined(pieces), np.repeat(
            self.factors, [len(each.times) for each in pieces]
        )

    def as_run(self, table: LifeTable) -> LifeTable:
        return _mapped(table, self.converted_ends, self.ends)


def _mapped(table: LifeTable, before: Floats, after: Floats) -> LifeTable:
    """Time after the last step goes on at that step's pace."""

    def mapped(times: Floats) -> Floats:
        return np.interp(times, before, after) + np.clip(times - before[-1], 0, LARGEST)

    return replace(
        table,
        times=mapped(table.times),
        last_inspected=mapped(table.last_inspected),
        entries=mapped(table.entries),
    )
