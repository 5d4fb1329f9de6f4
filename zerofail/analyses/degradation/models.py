"""The request and the result of a degradation job."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.analyses.life_model.models import (
    RISING,
    TWO,
    CoefficientRanges,
    LifeCurve,
    ModelEstimate,
)
from zerofail.analyses.models import AnalysisResult, Estimate, JobRequest
from zerofail.errors import InputError
from zerofail.lifedata.readings import DegradationReading
from zerofail.lifemodels.predict import Predict
from zerofail.lifemodels.stress_laws import Stresses
from zerofail.limits import limited
from zerofail.schema import Input, Number, Output, Positive, ValueUnit

PathDistribution = Literal["weibull", "lognormal", "loglogistic"]
_USUAL: list[PathDistribution] = ["weibull", "lognormal"]
_Power = Annotated[float, Field(strict=True, ge=0.05, le=10)]
_Sigma = Annotated[float, Field(strict=True, ge=0.001, le=20)]


class DegradationPrior(Input):
    """Ranges that you are 99% sure of. Whatever is left out yields to the data."""

    power_range: Annotated[list[_Power], TWO, RISING] | None = None
    """For the power of time."""
    sigma_range: Annotated[list[_Sigma], TWO, RISING] | None = None
    """For the standard deviation of ln life between units."""
    coefficient_ranges: CoefficientRanges | None = None
    """For each covariate's effect on ln life: an energy in eV, a power, or a change per unit."""


class DegradationRequest(JobRequest):
    """Readings of units over time, and one of `failure_change`, `failure_level` and
    `failure_ratio`."""

    readings: (
        Annotated[list[DegradationReading], Field(min_length=1, fail_fast=True), limited("rows")]
        | None
    ) = None
    """The readings, in any order. Give these or `dataset_id`."""
    failure_change: Number | None = None
    """A unit fails at this change from its own start, in the values' unit. Negative for a fall."""
    failure_level: Number | None = None
    """A unit fails on reaching this value."""
    failure_ratio: Positive | None = None
    """A unit fails at this multiple of its own start: 0.7 for a loss of three tenths."""
    start_value: Number | None = None
    """The value at time 0, if it is exactly the same for every unit, as for a change from new. Left
    out, each unit's start is estimated."""
    value_unit: ValueUnit | None = None
    """The unit of the values, such as "mm". Only a label: nothing is converted."""
    scale: Literal["linear", "log"] = "linear"
    """Whether the path and the noise act on the value or on its logarithm. Choose `log` for an
    exponential decay or growth."""
    power: _Power | None = None
    """An agreed path: the change grows as time to this power. Left out, it is estimated."""
    distributions: Annotated[list[PathDistribution], Field(min_length=1, max_length=10)] = _USUAL
    """The distributions of life to average over, each as likely as another beforehand."""
    stresses: Stresses = Field(default_factory=dict)
    """How covariates act on ln life. Any other is linear. `arrhenius` takes Celsius, and
    its coefficient is the activation energy in eV."""
    prior: DegradationPrior = DegradationPrior()
    """What you know beforehand."""
    predict: Predict = Predict()
    """The times, covariates and B-lives to report."""
    dataset_kind = "degradation"

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        if (self.readings is None) == (self.dataset_id is None):
            raise InputError("Give readings or dataset_id, and not both.", "/readings")
        if [self.failure_change, self.failure_level, self.failure_ratio].count(None) != 2:
            raise InputError(
                "Say when a unit has failed: give exactly one of failure_change, failure_level "
                "and failure_ratio.",
                "/failure_change",
            )
        if self.failure_change == 0 or self.failure_ratio == 1:
            name = "failure_change" if self.failure_change == 0 else "failure_ratio"
            raise InputError(
                "Every unit would fail at once. Give the change that ends its life.", f"/{name}"
            )
        if self.power and self.prior.power_range:
            raise InputError("Give power or prior.power_range, not both.", "/power")
        return self


class UnitLife(Output):
    """When one of the tested units fails."""

    unit: str
    """Its name."""
    life: Estimate
    """The time at which its path reaches failure, under its own test conditions."""


class DegradationResult(AnalysisResult):
    """The life of a population, from its units' paths."""

    kind: Literal["degradation"] = "degradation"
    """The kind of job."""
    models: list[ModelEstimate]
    """The distributions, most probable first. Their `parameters` include the `power` of time, and
    the `noise`: a reading's standard deviation, on the chosen scale."""
    curves: list[LifeCurve]
    """One for each of `predict.covariates`."""
    units: list[UnitLife]
    """The tested units, in the order of their first readings."""
    reading_correlation: float
    """The correlation between a unit's successive residuals."""
    value_unit: str | None
    """The request's unit."""
