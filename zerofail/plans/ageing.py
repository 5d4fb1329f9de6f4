"""Specimens that are aged, often in an oven, and are then counted or measured.

No life distribution is assumed, so the claim holds at the age that the specimens reached. Ageing
them for longer earns nothing.
"""

from typing import NamedTuple, Self

from pydantic import model_validator

from zerofail import wording
from zerofail.errors import InputError
from zerofail.plans.acceleration import (
    ACCELERATION_FIELDS,
    AcceleratedRequest,
    acceleration_phrase,
    acceleration_warnings,
    factor_of,
)
from zerofail.plans.solving import checked_time
from zerofail.schema import Notice, Output, Positive

AGEING_FIELDS = ("design_life", *ACCELERATION_FIELDS)
# A time that a factor has converted may miss the life by a rounding error.
_ROUNDING = 1e-12


class AgedRequest(AcceleratedRequest):
    design_life: Positive | None = None
    """For specimens that are aged first: the age in use, or the shelf life, at which the claim is
    made. Left out, it is the age that `ageing_time` stands for."""
    ageing_time: Positive | None = None
    """The bench time for which each specimen is aged. A plan solves for it if it is left out."""

    @model_validator(mode="after")
    def _check_ageing(self) -> Self:
        is_accelerated = self.acceleration_model or self.acceleration_factor != 1
        if is_accelerated and not (self.design_life or self.ageing_time):
            raise InputError(
                "Acceleration here shortens the ageing before the test. Give design_life or "
                "ageing_time, or leave the acceleration out.",
                "/design_life",
            )
        return self


def check_ageing_was_told(request: AgedRequest) -> None:
    if request.design_life and not request.ageing_time:
        raise InputError(
            "A claim at a design_life needs aged specimens. Give the ageing_time that they had.",
            "/ageing_time",
        )


class AgeingResult(Output):
    """The ageing before the test."""

    ageing_time: float
    """The bench time for each specimen."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    equivalent_age: float
    """The time in use that the ageing stands for."""


class Ageing(NamedTuple):
    """All empty for specimens that are tested as new."""

    result: AgeingResult | None = None
    when: str = ""
    """As it reads after the claim."""
    how: str = ""
    """Such as "63 days at an acceleration factor of 11.3"."""
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, request: AgedRequest) -> Ageing:
        life, time, unit = request.design_life, request.ageing_time, request.time_unit
        if not (life or time):
            return cls()
        factor = factor_of(request)
        time = time or float(f"{checked_time((life or 0) / factor):.14g}")
        age, warnings = time * factor, acceleration_warnings(request)
        reached = wording.with_unit(wording.down(age * (1 + _ROUNDING)), unit)
        if life and age < life * (1 - _ROUNDING):
            needed = wording.with_unit(wording.up(life / factor), unit)
            detail = (
                f"The ageing stands for only {reached}, short of the design life. Age the "
                f"specimens for {needed}, or claim the shorter life."
            )
            warnings.append(Notice(code="ageing_too_short", detail=detail))
        length = wording.nearly(time) if request.ageing_time else wording.up(time)
        return cls(
            AgeingResult(ageing_time=time, acceleration_factor=factor, equivalent_age=age),
            f" at an age of {wording.exact_time(life, unit) if life else reached}",
            wording.with_unit(length, unit) + acceleration_phrase(request),
            tuple(warnings),
        )

    @property
    def instruction(self) -> str:
        return f"First age each specimen for {self.how}." if self.result else ""

    @property
    def record(self) -> str:
        return f"Each specimen was first aged for {self.how}." if self.result else ""

    @property
    def agreed(self) -> dict[str, float]:
        """For a plan's `verdict_request`."""
        return {"ageing_time": self.result.ageing_time} if self.result else {}
