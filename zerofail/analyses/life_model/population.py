"""What the life-model and degradation jobs both know of their one population."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from zerofail.arrays import Floats
from zerofail.claims.determinacy import undetermined_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.predict import Predict
from zerofail.schema import Notice


class Asked(Protocol):
    """The part of either request that says what to report."""

    @property
    def predict(self) -> Predict: ...
    @property
    def credible_level(self) -> float: ...
    @property
    def time_unit(self) -> str | None: ...


class Population(NamedTuple):
    request: Asked
    table: LifeTable
    design: Design
    settings: Floats
    open_at: Callable[[Floats], list[str]]
    """The covariates whose effect the data leave open, of those on which a setting depends."""
    evidence: str = "failures"
    is_shape_open: bool = False

    def undetermined(self, setting: Floats) -> list[Notice]:
        return undetermined_warnings(self.open_at(setting), self.is_shape_open, of=self.evidence)
