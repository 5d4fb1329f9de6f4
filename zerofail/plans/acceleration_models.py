"""Physical models of acceleration, each a product of stress laws with stated coefficients.

A term with law x and coefficient b gives ln factor = b (x(use) - x(test)). The models are those of
JEDEC JEP122, and of Escobar and Meeker (2006), "A review of accelerated test models".
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field
from scipy import special

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifemodels.stress_laws import STRESS_LAWS, ZERO_CELSIUS
from zerofail.schema import Input, NonNegative, Positive

Celsius = Annotated[float, Field(strict=True, gt=-ZERO_CELSIUS, le=10_000)]
TestField = Literal["test_celsius", "test_humidity", "test_stress", "test_range", "test_frequency"]


class UseCondition(Input):
    """One part of a mission profile. Give the `use_` fields that the model leaves out."""

    share: NonNegative
    """The part of its life that every unit spends here. Shares are weights, so hours will do."""
    use_celsius: Celsius | None = None
    """Temperature, in degrees Celsius."""
    use_humidity: Positive | None = None
    """Relative humidity."""
    use_stress: NonNegative | None = None
    """Voltage, load or another stress. It is 0 for time that is spent switched off."""
    use_range: Positive | None = None
    """Temperature swing of a cycle."""
    use_frequency: Positive | None = None
    """Cycles in a day."""

    def _values(self) -> dict[str, float]:
        return self.model_dump(exclude={"share"}, exclude_none=True)


class Term(NamedTuple):
    stress: str
    """What follows `use_` and `test_` in the names of its two fields."""
    law: str
    coefficient: float
    wording: str
    """With places for {use}, {test} and {size}, the coefficient without its sign."""
    unit: str = ""
    size: float | None = None
    """Where that is not the number that was given."""


def _temperature(energy: float) -> Term:
    return Term("celsius", "arrhenius", energy, "Arrhenius, {size} eV, {test} against {use}", " °C")


def _power(stress: str, power: float, lead: str, unit: str = "") -> Term:
    return Term(stress, "power", power, lead + " {test} against {use}, to the power {size}", unit)


class Model(Input):
    use_profile: Annotated[list[UseCondition], Field(min_length=1, max_length=200)] | None = None
    """A mix of conditions that every unit sees, in place of the `use_` fields that vary."""

    def _terms(self) -> list[Term]:
        """Its own. A combination has only those of its models."""
        return []

    def _fields(self) -> list[str]:
        """Those that hold a stress."""
        return [f"{side}_{term.stress}" for term in self._terms() for side in ("use", "test")]

    def _missing(self) -> list[tuple[str, str]]:
        """Each stress that is not given, and the pointer to it from the model."""
        profiled = self.use_profile[0]._values() if self.use_profile else {}
        absent = [name for name in self._fields() if getattr(self, name) is None]
        return [(name, f"/{name}") for name in absent if name not in profiled]

    def _with(self, values: Mapping[str, Any]) -> Self:
        return self.model_copy(update=values)

    def _log_factor(self) -> float:
        """Damage adds up over a profile (Miner 1945): factor = 1 / sum(share / own factor)."""
        if not self.use_profile:
            return self._log_factor_at_one_condition()
        steady = self._with({"use_profile": None})
        logs = np.array([steady._with(each._values())._log_factor() for each in self.use_profile])
        shares = np.array([each.share for each in self.use_profile])
        return -float(special.logsumexp(-logs[shares > 0], b=shares[shares > 0] / shares.sum()))

    def _log_factor_at_one_condition(self) -> float:
        total = 0.0
        for term in self._terms():
            stresses = [getattr(self, f"{side}_{term.stress}") for side in ("use", "test")]
            with np.errstate(divide="ignore"):  # No stress does no damage.
                use, test = STRESS_LAWS[term.law].x(np.array(stresses))
            total += term.coefficient * float(use - test)
        return total

    def _phrase(self, giver: str) -> str:
        def stress(name: str, unit: str, otherwise: str) -> str:
            value = getattr(self, name)
            return otherwise if value is None else f"{value:g}{unit}"

        return "; ".join(
            term.wording.format(
                size=f"{term.size or abs(term.coefficient):g}",
                test=stress(f"test_{term.stress}", term.unit, f"each {giver}'s value"),
                use=stress(f"use_{term.stress}", term.unit, "the mission profile") + " in use",
            )
            for term in self._terms()
        )

    def _members(self) -> list[Model]:
        """Itself, and any that it combines."""
        return [self]

    def _check(self, pointer: str) -> None:
        """That the profile suits the model."""
        if not self.use_profile:
            return
        if not math.fsum(each.share for each in self.use_profile):
            raise InputError(
                "Every share is 0. Give each condition its part of the life.",
                f"{pointer}/use_profile/0/share",
            )
        steady = self._with({"use_profile": None})
        open_fields = [name for name, _ in steady._missing() if name.startswith("use_")]
        for index, condition in enumerate(self.use_profile):
            place, given = f"{pointer}/use_profile/{index}", condition._values()
            for name in given:
                if name not in self._fields():
                    complaint = f"This model does not use {name}. Leave it out."
                elif name not in open_fields:
                    complaint = f"Give {name} in the model or in its use_profile, not in both."
                elif open_fields.count(name) > 1:
                    complaint = f"Several models lack {name}. Give each its own."
                else:
                    continue
                raise InputError(complaint, f"{place}/{name}")
            if lacking := [name for name in open_fields if name not in given]:
                raise InputError(
                    f"This condition lacks {wording.listed(lacking)}. Give the same fields in "
                    "each, and those that never change in the model itself.",
                    f"{place}/{lacking[0]}",
                )
            if not given:
                raise InputError(
                    "This condition has only a share. Move the model's use_ fields into it.", place
                )


class _Thermal(Model):
    activation_energy_ev: Positive
    """Activation energy of the failure mechanism, in electronvolts."""
    use_celsius: Celsius | None = None
    """Temperature in use, in degrees Celsius."""
    test_celsius: Celsius | None = None
    """Temperature on the bench, in degrees Celsius."""

    def _terms(self) -> list[Term]:
        return [_temperature(self.activation_energy_ev)]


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
    use_humidity: Positive | None = None
    """Relative humidity in use, on the same scale as `test_humidity`."""
    test_humidity: Positive | None = None
    """Relative humidity on the bench."""

    def _terms(self) -> list[Term]:
        return [*super()._terms(), _power("humidity", -self.humidity_exponent, "humidity")]


class Lawson(_Thermal):
    """Temperature and humidity: the Arrhenius factor x exp(humidity_coefficient x (test humidity^2
    - use humidity^2)), with humidities in percent."""

    kind: Literal["lawson"]
    """Names this model."""
    humidity_coefficient: Positive
    """For each squared percent of relative humidity, such as 0.000557."""
    use_humidity: Positive | None = None
    """Relative humidity in use, in percent."""
    test_humidity: Positive | None = None
    """Relative humidity on the bench, in percent."""

    def _terms(self) -> list[Term]:
        words = "Lawson, {size}, humidity {test} against {use}"
        return [
            *super()._terms(),
            Term("humidity", "square", -self.humidity_coefficient, words, "%"),
        ]


class Q10(Model):
    """Ageing that is q10 times faster for each 10 degrees: q10^((test - use) / 10)."""

    kind: Literal["q10"]
    """Names this model."""
    q10: Annotated[float, Field(strict=True, gt=1, le=100)]
    """The factor for each 10 degrees Celsius. 2 is customary for sterile packaging."""
    use_celsius: Celsius | None = None
    """Temperature in use or in storage, in degrees Celsius."""
    test_celsius: Celsius | None = None
    """Temperature on the bench, in degrees Celsius."""

    def _terms(self) -> list[Term]:
        words = "a Q10 of {size}, {test} against {use}"
        return [Term("celsius", "linear", -math.log(self.q10) / 10, words, " °C", self.q10)]


class Exponential(Model):
    """Voltage or another stress: exp(coefficient x (test - use))."""

    kind: Literal["exponential"]
    """Names this model."""
    coefficient: Positive
    """For each unit of stress, such as for each volt."""
    use_stress: NonNegative | None = None
    """Stress in use."""
    test_stress: Positive | None = None
    """Stress on the bench, in the same unit."""

    def _terms(self) -> list[Term]:
        words = "a stress of {test} against {use}, exponential at {size} for each unit"
        return [Term("stress", "linear", -self.coefficient, words)]


class InversePower(Model):
    """Voltage, load or another stress: (test / use)^exponent."""

    kind: Literal["inverse_power"]
    """Names this model."""
    exponent: Positive
    """The power of the stress ratio."""
    use_stress: Positive | None = None
    """Stress in use."""
    test_stress: Positive | None = None
    """Stress on the bench, in the same unit."""

    def _terms(self) -> list[Term]:
        return [_power("stress", -self.exponent, "a stress of")]


class _Cycling(Model):
    kind: str  # It comes first, since the order of the fields enters request_sha256.
    exponent: Positive
    """The power of the ratio of swings."""
    use_range: Positive | None = None
    """Temperature swing of a cycle in use, in degrees Celsius."""
    test_range: Positive | None = None
    """Temperature swing of a cycle on the bench, in degrees Celsius."""

    def _terms(self) -> list[Term]:
        return [_power("range", -self.exponent, "a swing of", " °C")]


class CoffinManson(_Cycling):
    """Thermal cycling: (test / use temperature swing)^exponent, with time counted in cycles."""

    kind: Literal["coffin_manson"]
    """Names this model."""


class NorrisLandzberg(_Cycling):
    """Solder joints, with time counted in cycles: the Coffin-Manson factor x (use / test
    frequency)^frequency_exponent x the Arrhenius factor between the peak temperatures."""

    kind: Literal["norris_landzberg"]
    """Names this model."""
    frequency_exponent: NonNegative
    """The power of the frequency ratio. Slow cycles do more harm, because solder creeps."""
    use_frequency: Positive | None = None
    """Cycles in a day in use."""
    test_frequency: Positive | None = None
    """Cycles in a day on the bench."""
    activation_energy_ev: NonNegative
    """Activation energy, in electronvolts."""
    use_celsius: Celsius | None = None
    """The peak temperature of a cycle in use, in degrees Celsius."""
    test_celsius: Celsius | None = None
    """The peak temperature of a cycle on the bench, in degrees Celsius."""

    def _terms(self) -> list[Term]:
        return [
            *super()._terms(),
            _power("frequency", self.frequency_exponent, "a frequency of"),
            _temperature(self.activation_energy_ev),
        ]


_Single = (
    Arrhenius | InversePower | Peck | CoffinManson | NorrisLandzberg | Q10 | Exponential | Lawson
)


class Combined(Model):
    """Several stresses that drive one failure mechanism. Their factors multiply."""

    kind: Literal["combined"]
    """Names this model."""
    models: Annotated[
        list[Annotated[_Single, Field(discriminator="kind")]], Field(min_length=1, max_length=10)
    ]
    """One for each stress."""

    def _fields(self) -> list[str]:
        return [name for model in self.models for name in model._fields()]

    def _missing(self) -> list[tuple[str, str]]:
        profiled = self.use_profile[0]._values() if self.use_profile else {}
        return [
            (name, f"/models/{index}{pointer}")
            for index, model in enumerate(self.models)
            for name, pointer in model._missing()
            if name not in profiled
        ]

    def _with(self, values: Mapping[str, Any]) -> Self:
        """A stress goes to the model that lacks it, or else to the one that has such a field."""
        models, own = list(self.models), {}
        for name, value in values.items():
            lacking = [i for i, each in enumerate(models) if name in dict(each._missing())]
            having = [i for i, each in enumerate(models) if name in each._fields()]
            if having:
                index = (lacking or having)[0]
                models[index] = models[index]._with({name: value})
            else:
                own[name] = value
        return self.model_copy(update=own | {"models": models})

    def _log_factor_at_one_condition(self) -> float:
        return sum(model._log_factor() for model in self.models)

    def _phrase(self, giver: str) -> str:
        return "; ".join(model._phrase(giver) for model in self.models)

    def _members(self) -> list[Model]:
        return [self, *self.models]

    def _check(self, pointer: str) -> None:
        for index, model in enumerate(self.models):
            model._check(f"{pointer}/models/{index}")
        super()._check(pointer)


AccelerationModel = Annotated[_Single | Combined, Field(discriminator="kind")]


def values_of(model: Model, stress: str) -> list[float]:
    """Every value of one stress, such as "celsius": in use, in a profile and on the bench."""
    holders = [part for each in model._members() for part in (each, *(each.use_profile or ()))]
    found = [
        getattr(each, f"{side}_{stress}", None) for each in holders for side in ("use", "test")
    ]
    return [value for value in found if value is not None]
