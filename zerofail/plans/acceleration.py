"""Acceleration: how many units of time in use one unit of time on the bench stands for."""

import math
from collections.abc import Collection
from typing import Annotated, Protocol, Self

from pydantic import Field, model_validator

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifemodels.stress_laws import COLDEST_KELVIN, extreme_factor_warnings
from zerofail.plans.acceleration_models import AccelerationModel, Lawson, Model, values_of
from zerofail.schema import Notice, Request
from zerofail.statements import as_note

_LARGEST_FACTOR = 1e12
# 20 °C, which is the likeliest temperature to be sent in kelvin by mistake.
_ROOM_KELVIN = 293
Factor = Annotated[float, Field(strict=True, ge=1 / _LARGEST_FACTOR, le=_LARGEST_FACTOR)]

ACCELERATION_FIELDS = ("acceleration_factor", "acceleration_model")
WHOLE_MIX = "every unit is taken to see the whole mix of conditions"


class Accelerated(Protocol):
    @property
    def acceleration_factor(self) -> float | None: ...
    @property
    def acceleration_model(self) -> Model | None: ...


class AcceleratedRequest(Request):
    acceleration_factor: Factor = 1.0
    """Time in use that one unit of bench time stands for. Test times are bench times."""
    acceleration_model: AccelerationModel | None = None
    """A physical model that gives the factor, instead of `acceleration_factor`."""

    @model_validator(mode="after")
    def _check_acceleration(self) -> Self:
        steps = getattr(self, "steps", None) or ()
        from_rows = getattr(self, "stress_covariates", None) or ()
        check_acceleration(self, {*from_rows, *(name for step in steps for name in step._values())})
        return self


def check_acceleration(request: Accelerated, from_rows: Collection[str] = ()) -> None:
    if request.acceleration_model and request.acceleration_factor != 1:
        raise InputError(
            "Give acceleration_factor or acceleration_model, not both.", "/acceleration_model"
        )
    check_model(request.acceleration_model, from_rows)


def check_model(model: Model | None, from_rows: Collection[str] = ()) -> None:
    """`from_rows` names the fields that each row or step of a test gives."""
    if model is None:
        return
    model._check("/acceleration_model")
    for name, pointer in model._missing():
        if name not in from_rows:
            other = ", or a use_profile" if name.startswith("use_") else ""
            raise InputError(f"Give {name}{other}.", f"/acceleration_model{pointer}")
    if not model._missing():
        checked_factor(model, "/acceleration_model")


def checked_factor(model: Model, pointer: str) -> float:
    """Of a model that has all its stresses."""
    humidities = values_of(model, "humidity")
    for each in model._members():
        if isinstance(each, Lawson) and min(humidities) <= 1:
            raise InputError(
                "The Lawson model takes relative humidities in percent. For 85%, send 85.",
                f"{pointer}/test_humidity" if each is model else pointer,
            )
    if humidities and (max(humidities) > 100 or min(humidities) < 1 < max(humidities)):
        raise InputError(
            "Give all relative humidities as fractions, or all as percentages up to 100.",
            f"{pointer}/test_humidity" if hasattr(model, "test_humidity") else pointer,
        )
    if not abs(log_factor := model._log_factor()) <= math.log(_LARGEST_FACTOR):
        raise InputError(
            f"The model gives a factor beyond {_LARGEST_FACTOR:g} either way. Check its "
            "units: temperatures are in Celsius and activation energy in eV.",
            pointer,
        )
    return math.exp(log_factor)


def factor_of(request: Accelerated) -> float:
    model = request.acceleration_model
    return math.exp(model._log_factor()) if model else request.acceleration_factor or 1.0


def model_phrase(model: Model | None, giver: str = "row") -> str:
    """As it reads after the factor. Each `giver` has its own value of a stress that is left out."""
    if model is None:
        return ""
    profiles = sum(bool(each.use_profile) for each in model._members())
    remarks = [model._phrase(giver)]
    if profiles:
        remarks.append(WHOLE_MIX)
    if profiles > 1:
        remarks.append("the profiles are taken to be independent")
    return f" ({'; '.join(remarks)})"


def acceleration_phrase(request: Accelerated) -> str:
    factor, source = factor_of(request), model_phrase(request.acceleration_model)
    return "" if factor == 1 else f" at an acceleration factor of {wording.about(factor)}{source}"


def acceleration_warnings(request: Accelerated) -> list[Notice]:
    model, factor = request.acceleration_model, factor_of(request)
    if model is None:
        return factor_warnings(factor)
    return factor_warnings(factor) + model_warnings(model, values_of(model, "celsius"))


def model_warnings(model: Model, temperatures: Collection[float]) -> list[Notice]:
    found, fields = _kelvin_warnings(temperatures), model._fields()
    # Two other stresses may well be different ones, unless they have the same values.
    others = [
        (getattr(each, "use_stress", 0), getattr(each, "test_stress", 0))
        for each in model._members()
    ]
    is_repeated = any(others.count(each) > 1 for each in others if each[1])
    for stress in ("celsius", "humidity", "range", "stress"):
        if fields.count(f"test_{stress}") > 1 and (stress != "stress" or is_repeated):
            detail = (
                f"Two of the combined models have test_{stress}, so that stress earns credit "
                "twice. Keep it in one."
            )
            found.append(Notice(code="stress_counted_twice", detail=detail))
    return found


def factor_warnings(greatest: float) -> list[Notice]:
    if greatest >= 1:
        return extreme_factor_warnings(greatest)
    detail = (
        f"The acceleration factor is {wording.about(greatest)}: the bench is milder than use. "
        "Check that the use and test conditions are not swapped."
    )
    return [Notice(code="test_milder_than_use", detail=detail)]


def _kelvin_warnings(temperatures: Collection[float]) -> list[Notice]:
    """Some benches really are very hot, so one such value among others is only a note."""
    are_all_high = min(temperatures, default=0) > COLDEST_KELVIN
    if not are_all_high and max(temperatures, default=0) < _ROOM_KELVIN:
        return []
    detail = (
        f"The temperatures were read as {min(temperatures):g} °C to {max(temperatures):g} °C. If "
        "any is in kelvin, subtract 273.15."
    )
    warning = Notice(code="temperatures_look_like_kelvin", detail=detail)
    return [warning if are_all_high else as_note(warning)]
