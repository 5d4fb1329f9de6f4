"""What the life-model and degradation jobs both know of their one population."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from zerofail.analyses.analysis import Draws, JobRows
from zerofail.arrays import Floats
from zerofail.claims.determinacy import open_effects_under, undetermined_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.predict import Predict
from zerofail.lifemodels.stress_laws import extreme_factor_warnings
from zerofail.schema import Notice


class Asked(Protocol):
    """The part of either request that says what to report."""

    @property
    def predict(self) -> Predict: ...
    @property
    def credible_level(self) -> float: ...
    @property
    def time_unit(self) -> str | None: ...

    @property
    def stresses(self) -> Mapping[str, str]: ...


class Population(NamedTuple):
    request: Asked
    table: LifeTable
    design: Design
    settings: Floats
    ranged: Collection[str] | None
    """The covariates whose coefficients were given a range."""
    evidence: str = "failures"
    is_shape_open: bool = False

    def open_at(self, setting: Floats) -> list[str]:
        """The covariates whose effect the data leave open, of those on which a setting depends."""
        return open_effects_under(self.design, self.table, setting, self.ranged)

    def undetermined(self, setting: Floats) -> list[Notice]:
        return undetermined_warnings(self.open_at(setting), self.is_shape_open, of=self.evidence)

    def factor_conditions(self) -> Floats:
        """The tested conditions that are given an acceleration factor to the first curve."""
        first = self.settings[0]
        if self.request.stresses and not self.open_at(first):
            return self.table.conditions()
        return np.zeros((0, len(first)))

    def factors_to(self, setting: Floats, draws: Draws) -> Floats:
        """What converts each row's times to these conditions, at the median effects."""
        return self.design.time_factors(self.table.covariates, setting, draws["life_effects"])

    def rows_at(self, setting: Floats, draws: Draws) -> JobRows:
        factors = self.factors_to(setting, draws)
        findings = self.undetermined(setting) or extreme_factor_warnings(factors.min())
        return JobRows(self.table.at(setting), self.table.stretched(factors), findings)
