"""The one table of stress laws, for plans, fits and every job. A new one is a record here.

Each law makes ln life linear in some function x of the stress (Nelson 1990, chapter 2).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.lifemodels.predict import covariate_vector
from zerofail.limits import limited
from zerofail.schema import Name, Notice, OneOf

BOLTZMANN_EV_PER_KELVIN = 8.617333262e-5
ZERO_CELSIUS = 273.15
# About -55 °C, the cold end of common ratings. Few products are used above as many degrees Celsius.
COLDEST_KELVIN = 218
# A convention. At this factor an hour on the bench stands for over eleven years.
_DOUBTFUL_FACTOR = 1e5


@dataclass(frozen=True)
class StressLaw:
    x: Callable[[Floats], Floats]
    title: str
    """As it reads before "in 'celsius'"."""
    coefficient: str = "coefficient of"
    """As it reads before the covariate's name."""
    unit: str = ""
    harmful_sign: int = 0
    """That of the coefficient, where more stress shortens life. 0 if it may act either way."""
    floor: float = -np.inf
    """Every stress must be above this."""
    refusal: str = ""
    """Why, and the remedy."""
    zero_celsius: float | None = None
    """Where the stress is a temperature under the Arrhenius law: what it reads at 0 °C."""
    doubts: Callable[[str, Floats], list[Notice]] = lambda _name, _values: []


def _kelvin_doubts(name: str, values: Floats) -> list[Notice]:
    if values.min() <= COLDEST_KELVIN:
        return []
    detail = (
        f"'{name}' was read in Celsius, from {values.min():g}. If it is in kelvin, use the law "
        "arrhenius_kelvin. If it is not, add 273.15 and use that law."
    )
    return [Notice(code="temperatures_look_like_kelvin", detail=detail)]


def _celsius_doubts(name: str, values: Floats) -> list[Notice]:
    if values.min() >= COLDEST_KELVIN:
        return []
    detail = (
        f"'{name}' was read in kelvin, from {values.min():g}. If it is in Celsius, use the law "
        "arrhenius. If it is not, subtract 273.15 and use that law."
    )
    return [Notice(code="temperatures_look_like_celsius", detail=detail)]


STRESS_LAWS = {
    "arrhenius": StressLaw(
        lambda celsius: 1 / (BOLTZMANN_EV_PER_KELVIN * (celsius + ZERO_CELSIUS)),
        "the Arrhenius law",
        "activation energy of",
        " eV",
        harmful_sign=1,
        floor=-ZERO_CELSIUS,
        refusal="at or below absolute zero. Give temperatures in degrees Celsius.",
        zero_celsius=0,
        doubts=_kelvin_doubts,
    ),
    "power": StressLaw(
        np.log,
        "a power law",
        "power of",
        harmful_sign=-1,
        floor=0,
        refusal="but a power law needs a positive stress. Correct it, or make that stress linear.",
    ),
    "linear": StressLaw(
        lambda value: value, "ln life linear", "change in ln life for each unit of"
    ),
    "arrhenius_kelvin": StressLaw(
        lambda kelvin: 1 / (BOLTZMANN_EV_PER_KELVIN * kelvin),
        "the Arrhenius law",
        "activation energy of",
        " eV",
        harmful_sign=1,
        floor=1e-50,
        refusal="at or below absolute zero. For degrees Celsius, use the law arrhenius.",
        zero_celsius=ZERO_CELSIUS,
        doubts=_celsius_doubts,
    ),
    "reciprocal": StressLaw(
        lambda value: 1 / value,
        "a reciprocal law",
        "coefficient of the reciprocal of",
        harmful_sign=1,
        floor=1e-50,
        refusal="but a reciprocal law needs a positive stress. Correct it, or choose another law.",
    ),
    "square": StressLaw(
        np.square,
        "a square law",
        "coefficient of the square of",
        harmful_sign=-1,
        floor=-1e-300,
        refusal="but a square law needs a stress of 0 or more. Correct it, or choose another law.",
    ),
}

Stresses = Annotated[dict[Name, Annotated[str, OneOf(lambda: STRESS_LAWS)]], limited("covariates")]


@dataclass(frozen=True)
class Laws:
    """The law of each of some covariates."""

    names: list[str]
    laws: list[str]

    @classmethod
    def of(cls, names: Sequence[str], stresses: Mapping[str, str]) -> Laws:
        """A covariate that is not among the stresses is linear."""
        covariate_vector(dict.fromkeys(stresses, 0), names, np.zeros(len(names)), "/stresses")
        return cls(list(names), [stresses.get(name, "linear") for name in names])

    def law_of(self, name: str) -> StressLaw:
        return STRESS_LAWS[self.laws[self.names.index(name)]]

    def transformed(self, covariates: Floats, pointer: str = "/data") -> Floats:
        """Each covariate as its law's x. They run along the last axis."""
        values = np.array(covariates, dtype=float)
        for index, name in enumerate(self.names):
            law, column = self.law_of(name), values[..., index]
            if column.min(initial=np.inf) <= law.floor:
                raise InputError(f"'{name}' is {column.min():g}, {law.refusal}", pointer)
            values[..., index] = law.x(column)
        return values

    def doubts(self, covariates: Floats, settings: Floats | None = None) -> list[Notice]:
        """From rows of covariates as they were given, or else from those of the curves."""
        columns = zip(self.names, covariates.T, strict=True)
        found = [each for name, own in columns for each in self.law_of(name).doubts(name, own)]
        return found if found or settings is None else self.doubts(settings)

    def doubts_at(self, setting: Mapping[str, float]) -> list[Notice]:
        """For conditions that are asked about, which may be on another scale than the rows."""
        return [
            each
            for name, value in setting.items()
            for each in self.law_of(name).doubts(name, np.array([value]))
        ]

    def phrase(self, names: Sequence[str]) -> str:
        """Such as "the Arrhenius law in 'celsius'"."""
        return wording.listed([f"{self.law_of(name).title} in '{name}'" for name in names])


def extreme_factor_warnings(factor: float) -> list[Notice]:
    """For a stated factor, or an estimated one from the mildest condition that was tested."""
    if factor <= _DOUBTFUL_FACTOR:
        return []
    detail = (
        f"An acceleration factor of {wording.about(factor)} is seldom real. Check the units of its "
        "stresses, and that the bench brings no new failure mode."
    )
    return [Notice(code="acceleration_extreme", detail=detail)]
