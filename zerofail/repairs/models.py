"""The request and the result of a fit to repair histories."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from zerofail.errors import InputError
from zerofail.lifedata.systems import RepairedSystem
from zerofail.lifemodels.figures import Bounded, BoundedParameter
from zerofail.lifemodels.forecasts import CountForecast
from zerofail.limits import Limits, limited
from zerofail.schema import Input, Name, Output, Positive, Probability, Request, Result

Trend = Literal["rising", "falling", "unclear"]
_Level = Annotated[Probability, Field(ge=0.001, le=0.999999)]


class MtbfClaim(Input):
    """A claim on the MTBF that has been reached."""

    mtbf: Positive
    """The least mean time between failures of one system, at the greatest age."""
    confidence: _Level
    """The confidence at which it must be demonstrated."""


class RepairsFitRequest(Request):
    """The repairs of one system or several, or the failures of a growth test."""

    systems: (
        Annotated[list[RepairedSystem], Field(min_length=1, fail_fast=True), limited("rows")] | None
    ) = None
    """Each system's history, including those with no repair. Give these or `dataset_id`."""
    dataset_id: Name | None = None
    """An uploaded data set of repairs, instead of `systems`."""
    interval_level: _Level = 0.9
    """The probability between a figure's `lower` and `upper`."""
    horizons: Annotated[list[Positive], Field(max_length=120)] = Field(default_factory=list)
    """Further running times of each system, by which to count the repairs to come."""
    claim: MtbfClaim | None = None
    """A claim to judge."""
    model: Literal["power_law"] | None = None
    """Give it if the power law (Crow-AMSAA) was agreed. Left out, a claim must also hold by the
    last half of the ages alone."""
    bounds: Literal["exact", "likelihood_ratio"] = "exact"
    """For one system's shape and MTBF. Several systems have only likelihood-ratio bounds."""
    dataset_kind = "repairs"

    @model_validator(mode="after")
    def _check_systems(self, info: ValidationInfo) -> Self:
        if (self.systems is None) == (self.dataset_id is None):
            raise InputError("Give systems or dataset_id, and not both.", "/systems")
        if isinstance(info.context, Limits):
            info.context.check(
                "rows", sum(len(each.failure_times) for each in self.systems or ()), "/systems"
            )
        seen = set()
        for index, system in enumerate(self.systems or ()):
            if system.name is not None and str(system.name) in seen:
                raise InputError(
                    f"The name '{system.name}' is used twice. Give each system once, with all its "
                    f"repairs.",
                    f"/systems/{index}/name",
                )
            seen.add(str(system.name))
        return self


class McfPoint(Output):
    """The mean cumulative function at one age."""

    time: float
    """The age."""
    mean: BoundedParameter
    """The mean number of repairs of one system by then. Its standard error is Lawless and Nadeau's,
    and null for one system."""


class RepairTest(Output):
    """One statistical test."""

    name: str
    """`laplace`, `mil_hdbk_189` or `lewis_robinson` for a trend; `cramer_von_mises` for the power
    law's fit; `systems_differ` for the likelihood ratio of a gamma factor."""
    statistic: float
    """Its statistic."""
    p_value: float
    """The chance of one so extreme if there is no trend, misfit or difference."""


class PowerLaw(Output):
    """A system's mean number of repairs by age t is (t / scale)^shape."""

    shape: Bounded
    """Below 1 the rate of repairs falls with age, and above 1 it rises."""
    scale: Bounded
    """The age by which one repair is expected."""
    log_likelihood: float
    """Its greatest value."""


class GammaFactor(PowerLaw):
    """The power law, with each system's rate multiplied by a factor of its own."""

    variance: float
    """That of the factors, whose mean is 1."""


class RepairsVerdict(Output):
    """What became of the claim."""

    demonstrated: bool
    """True exactly when `outcome` is `demonstrated`."""
    achieved_confidence: float
    """The confidence that the data give the claim."""
    demonstrated_mtbf: float
    """The MTBF that they prove at the required confidence."""
    power_law_mtbf: float | None
    """The lower bound under the power law; null if that could not be fitted."""
    last_half_mtbf: float
    """The lower bound at a constant rate, over the last half of the ages."""
    rising_rate_mtbf: float | None
    """The same at a rate that rises; null where there is no sign of a rise."""


class RepairsFit(Result):
    """How the rate of repairs changes with age, and where it stands now."""

    system_count: int
    """The number of systems."""
    repairs: int
    """Their repairs."""
    greatest_age: float
    """The age of the oldest."""
    interval_level: float
    """The probability between a figure's `lower` and `upper`."""
    trend: Trend
    """That of the rate of repairs: unclear while the shape's interval holds 1."""
    mcf: list[McfPoint]
    """The mean cumulative function, at each age with a repair; above 2,000 of them, at an even
    selection."""
    tests: list[RepairTest]
    """Those for which there are enough repairs."""
    power_law: PowerLaw | None
    """The fit with all systems taken as alike; null if there are too few repairs."""
    gamma_factor: GammaFactor | None
    """Given if the systems differ at the 5% level. The trend, MTBF and forecasts then come from
    it."""
    current_mtbf: Bounded
    """One over a typical system's rate of repairs at the greatest age."""
    forecasts: list[CountForecast]
    """The repairs of all the systems together, for each horizon."""
    verdict: RepairsVerdict | None
    """Null with no claim."""
