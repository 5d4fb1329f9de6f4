"""Acceleration: how many units of time in use one unit of time on the bench stands for."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifemodels.stress_laws import (
    BOLTZMANN_EV_PER_KELVIN,
    COLDEST_KELVIN,
    ZERO_CELSIUS,
    extreme_factor_warnings,
)
from zerofail.schema import Input, Notice, Positive, Request

_LARGEST_FACTOR = 1e12

Celsius = Annotated[float, Field(strict=True, gt=-ZERO_CELSIUS, le=10_000)]


class _Thermal(Input):
    activation_energy_ev: Positive
    """Activation energy of the failure mechanism, in electronvolts."""
    use_celsius: Celsius
    """Temperature in use, in degrees Celsius."""
    test_celsius: Celsius
    """Temperature on the bench, in degrees Celsius."""

    def _log_factor(self) -> float:
        use, test = self.use_celsius + ZERO_CELSIUS, self.test_celsius + ZERO_CELSIUS
        return self.activation_energy_ev / BOLTZMANN_EV_PER_KELVIN * (1 / use - 1 / test)

    def _phrase(self) -> str:
        return (
            f"Arrhenius, {self.activation_energy_ev:g} eV, {self.test_celsius:g} °C against "
            f"{self.use_celsius:g} °C in use"
        )


class Arrhenius(_Thermal):
    """Temperature: exp(Ea / k x (1 / T_use - 1 / T_test)), with T in kelvin."""

    kind: Literal["arrhenius"]
    """Names this model."""


class Peck(_Thermal):
    """Temperature and humidity: the Arrhenius factor x (test / use humidity)^exponent."""

    kind: Literal["peck"]
    """Names this model."""
    humidity_exponent: Positive
    """The power of the humidity ratio."""
    use_humidity: Positive
    """Relative humidity in use, on the same scale as `test_humidity`."""
    test_humidity: Positive
    """Relative humidity on the bench."""

    @model_validator(mode="after")
    def _check_scales(self) -> Self:
        low, high = sorted([self.use_humidity, self.test_humidity])
        if high > 100 or (low < 1 < high):
            raise InputError(
                "Give both relative humidities as fractions, or both as percentages up to 100.",
                "/test_humidity",
            )
        return self

    def _log_factor(self) -> float:
        humidity = self.humidity_exponent * math.log(self.test_humidity / self.use_humidity)
        return super()._log_factor() + humidity

    def _phrase(self) -> str:
        return (
            f"{super()._phrase()}; humidity {self.test_humidity:g} against {self.use_humidity:g}, "
            f"to the power {self.humidity_exponent:g}"
        )


class InversePower(Input):
    """Voltage, load or another stress: (test / use)^exponent."""

    kind: Literal["inverse_power"]
    """Names this model."""
    exponent: Positive
    """The power of the stress ratio."""
    use_stress: Positive
    """Stress in use."""
    test_stress: Positive
    """Stress on the bench, in the same unit."""

    def _log_factor(self) -> float:
        return self.exponent * math.log(self.test_stress / self.use_stress)

    def _phrase(self) -> str:
        return (
            f"a stress of {self.test_stress:g} against {self.use_stress:g} in use, to the power "
            f"{self.exponent:g}"
        )


class CoffinManson(Input):
    """Thermal cycling: (test / use temperature swing)^exponent, with time counted in cycles."""

    kind: Literal["coffin_manson"]
    """Names this model."""
    exponent: Positive
    """The power of the ratio of swings."""
    use_range: Positive
    """Temperature swing of a cycle in use, in degrees Celsius."""
    test_range: Positive
    """Temperature swing of a cycle on the bench, in degrees Celsius."""

    def _log_factor(self) -> float:
        return self.exponent * math.log(self.test_range / self.use_range)

    def _phrase(self) -> str:
        return (
            f"a swing of {self.test_range:g} °C against {self.use_range:g} °C in use, to the power "
            f"{self.exponent:g}"
        )


AccelerationModel = Annotated[
    Arrhenius | InversePower | Peck | CoffinManson, Field(discriminator="kind")
]


ACCELERATION_FIELDS = ("acceleration_factor", "acceleration_model")


class AcceleratedRequest(Request):
    acceleration_factor: Annotated[
        float, Field(strict=True, ge=1 / _LARGEST_FACTOR, le=_LARGEST_FACTOR)
    ] = 1.0
    """Time in use that one unit of bench time stands for. Test times are bench times."""
    acceleration_model: AccelerationModel | None = None
    """A physical model that gives the factor, instead of `acceleration_factor`."""

    @model_validator(mode="after")
    def _check_acceleration(self) -> Self:
        if self.acceleration_model is None:
            return self
        if self.acceleration_factor != 1:
            raise InputError(
                "Give acceleration_factor or acceleration_model, not both.", "/acceleration_model"
            )
        if abs(self.acceleration_model._log_factor()) > math.log(_LARGEST_FACTOR):
            raise InputError(
                f"The model gives a factor beyond {_LARGEST_FACTOR:g} either way. Check its "
                "units: temperatures are in Celsius and activation energy in eV.",
                "/acceleration_model",
            )
        return self


def factor_of(request: AcceleratedRequest) -> float:
    model = request.acceleration_model
    return request.acceleration_factor if model is None else math.exp(model._log_factor())


def acceleration_phrase(request: AcceleratedRequest) -> str:
    model, factor = request.acceleration_model, factor_of(request)
    source = f" ({model._phrase()})" if model else ""
    return "" if factor == 1 else f" at an acceleration factor of {wording.about(factor)}{source}"


def acceleration_warnings(request: AcceleratedRequest) -> list[Notice]:
    model = request.acceleration_model
    warnings = []
    if (factor := factor_of(request)) < 1:
        detail = (
            f"The acceleration factor is {wording.about(factor)}: the bench is milder than use. "
            "Check that the use and test conditions are not swapped."
        )
        warnings.append(Notice(code="test_milder_than_use", detail=detail))
    warnings += extreme_factor_warnings(factor)
    if isinstance(model, _Thermal) and min(model.use_celsius, model.test_celsius) > COLDEST_KELVIN:
        detail = (
            f"The temperatures were read as {model.use_celsius:g} °C in use and "
            f"{model.test_celsius:g} °C on the bench. If they are in kelvin, subtract 273.15."
        )
        warnings.append(Notice(code="temperatures_look_like_kelvin", detail=detail))
    return warnings
