"""How each covariate acts on ln life, and the scaled design that the likelihood takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.predict import covariate_vector
from zerofail.limits import limited
from zerofail.schema import Name, Notice

StressLaw = Literal["arrhenius", "power", "linear"]
Stresses = Annotated[dict[Name, StressLaw], limited("covariates")]

BOLTZMANN_EV_PER_KELVIN = 8.617333262e-5
ZERO_CELSIUS = 273.15
# About -55 °C, the cold end of common ratings. Few products are used above as many degrees Celsius.
COLDEST_KELVIN = 218
_DOUBTFUL_FACTOR = 1e5
_LAW_WORDS = {"arrhenius": "the Arrhenius law", "power": "a power law", "linear": "ln life linear"}
_EFFECT_WORDS = {
    "arrhenius": ("activation energy of", " eV"),
    "power": ("power of", ""),
    "linear": ("change in ln life for each unit of", ""),
}


@dataclass(frozen=True)
class Design:
    names: list[str]
    laws: list[StressLaw]
    defaults: Floats
    """Each covariate's mean over the units, as it was given."""
    centres: Floats
    deviations: Floats
    """Of the transformed covariates. One that never varies has 0, and is left out."""

    @classmethod
    def of(cls, table: LifeTable, stresses: Mapping[str, StressLaw]) -> "Design":
        covariate_vector(dict.fromkeys(stresses, 0), table.names, table.covariates[0], "/stresses")
        laws = [stresses.get(name, "linear") for name in table.names]
        values = _transformed(table.names, laws, table.covariates, "/data")
        centres = values[0] + np.average(values - values[0], axis=0, weights=table.counts)
        deviations = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 0)
        return cls(table.names, laws, table.covariate_moments()[0], centres, deviations)

    @property
    def varying(self) -> list[str]:
        return [name for name, spread in zip(self.names, self.deviations, strict=True) if spread]

    @property
    def spreads(self) -> Floats:
        return self.deviations[self.deviations > 0]

    def scaled(self, covariates: Floats, pointer: str = "/predict/covariates") -> Floats:
        values = _transformed(self.names, self.laws, covariates, pointer) - self.centres
        return values[..., self.deviations > 0] / self.spreads

    def time_factors(self, covariates: Floats, setting: Floats, effects: Floats) -> Floats:
        """What converts times at each line of covariates to those at one setting."""
        return life_ratios(self.scaled(setting) - self.scaled(covariates), effects)

    def transformed(self, covariates: Floats) -> Floats:
        """Every covariate, on the scale in which ln life is linear."""
        return _transformed(self.names, self.laws, covariates, "/data")

    def reversal_warnings(
        self, intervals: Mapping[str, tuple[float | None, float | None]]
    ) -> list[Notice]:
        """From the coefficients' intervals. A linear covariate may act either way."""
        laws = dict(zip(self.names, self.laws, strict=True))
        rising = [
            name
            for name, (lower, upper) in intervals.items()
            if (laws[name] == "arrhenius" and (upper or 0) < 0)
            or (laws[name] == "power" and (lower or 0) > 0)
        ]
        detail = (
            f"The fitted life rises with {wording.quoted(rising)}. Some conditions do that, such "
            "as a cycling frequency; for a true stress, check the levels."
        )
        return [Notice(code="life_rises_with_stress", detail=detail)] if rising else []

    def effect_sentence(self, figures: Mapping[str, Callable[[str], str]]) -> str:
        """Each figure words a coefficient, given its unit."""
        laws, phrases = dict(zip(self.names, self.laws, strict=True)), []
        for name, figure in figures.items():
            title, unit = _EFFECT_WORDS[laws[name]]
            phrases.append(f"the {title} '{name}' is {figure(unit)}")
        return f"T{wording.listed(phrases, most=4)[1:]}." if phrases else ""

    def assumption(self) -> str:
        """Such as "the Arrhenius law in 'celsius'"."""
        laws = dict(zip(self.names, self.laws, strict=True))
        return wording.listed([f"{_LAW_WORDS[laws[name]]} in '{name}'" for name in self.varying])

    def kelvin_warnings(self, table: LifeTable) -> list[Notice]:
        return [
            Notice(
                code="temperatures_look_like_kelvin",
                detail=f"'{name}' was read in Celsius, from {lowest:g}. If it is in kelvin, "
                "subtract 273.15.",
            )
            for name, law, lowest in zip(
                self.names, self.laws, table.covariate_ranges()[0], strict=True
            )
            if law == "arrhenius" and lowest > COLDEST_KELVIN
        ]


def _transformed(names: list[str], laws: list[StressLaw], values: Floats, pointer: str) -> Floats:
    values = np.array(values, dtype=float)
    for index, (name, law) in enumerate(zip(names, laws, strict=True)):
        column = values[..., index]
        if law == "arrhenius":
            if column.min() <= -ZERO_CELSIUS:
                raise InputError(
                    f"'{name}' is {column.min():g}, at or below absolute zero. Give temperatures "
                    "in degrees Celsius.",
                    pointer,
                )
            values[..., index] = 1 / (BOLTZMANN_EV_PER_KELVIN * (column + ZERO_CELSIUS))
        elif law == "power":
            if column.min() <= 0:
                raise InputError(
                    f"A power law needs a positive stress, but '{name}' is {column.min():g}. "
                    "Correct it, or make that stress linear.",
                    pointer,
                )
            values[..., index] = np.log(column)
    return values


def life_ratios(changes: Floats, effects: Floats) -> Floats:
    """What each change of scaled covariates multiplies life by, short of overflow."""
    return np.exp(np.clip(changes @ effects, -200, 200))


def extreme_factor_warnings(factor: float) -> list[Notice]:
    """For a stated factor, or an estimated one from the mildest condition that was tested."""
    if factor <= _DOUBTFUL_FACTOR:
        return []
    detail = (
        f"An acceleration factor of {wording.about(factor)} is seldom real. Check its units "
        "(temperatures are in Celsius), and that the bench brings no new failure mode."
    )
    return [Notice(code="acceleration_extreme", detail=detail)]
