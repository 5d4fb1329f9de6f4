"""The request and the result of a forecast."""

from typing import Annotated

from pydantic import Field

from zerofail.lifedata.rows import Covariates, Shipment
from zerofail.lifemodels.forecasts import CountForecast
from zerofail.limits import limited
from zerofail.schema import (
    Count,
    Input,
    Name,
    NonNegative,
    Output,
    Positive,
    Probability,
    Request,
    Result,
)


class Cohort(Input):
    """Working units of one age."""

    age: NonNegative
    """How long they have run."""
    count: Count
    """How many there are."""


class ForecastRequest(Request):
    """How many of the units in service will fail?"""

    job_id: Name
    """A job that has succeeded, other than a system's."""
    group: Name | None = None
    """The population. For the other jobs, the group whose survivors to count."""
    covariates: Covariates | None = None
    """The conditions in service. Left out: each survivor's own, or for a `fleet` the job's mean."""
    horizons: Annotated[list[Positive], Field(min_length=1, max_length=120)]
    """Further running times by which to count the failures."""
    fleet: Annotated[list[Cohort], Field(min_length=1, fail_fast=True), limited("rows")] | None = (
        None
    )
    """The units in service. Left out, they are the job's survivors."""
    warranty_limit: Positive | None = None
    """Failures past this age do not count."""
    interval_level: Probability = 0.9
    """The probability that a count falls from its `lower` to its `upper`."""
    shipments: Annotated[list[Shipment], Field(max_length=120)] | None = None
    """New units, beside those in service. Left out with no `fleet`, they are the newest and planned
    shipments of the Nevada chart that the job's data set was read from."""


class CohortForecast(Output):
    """The outlook for working units of one age."""

    age: float
    """Their age. Above 300 distinct ages, neighbours are merged at their mean."""
    count: int
    """How many there are."""
    covariates: dict[str, float]
    """Their conditions."""
    failure_probabilities: list[float]
    """Each one's chance of failing by each horizon."""
    start: float = 0
    """For a shipment, how long from now it enters service."""


class Forecast(Result):
    """The failures to come among the units in service."""

    job_id: str
    """The job."""
    group: str | None
    """The population or group."""
    units: int
    """The units in service, and those still to be shipped."""
    interval_level: float
    """The probability of each interval."""
    forecasts: list[CountForecast]
    """One for each horizon, in the request's order."""
    cohorts: list[CohortForecast]
    """The units in service, by age."""
    own_lower_mean_life: float | None = None
    """Where other populations carry the job's bound on this one's mean life: the bound from its own
    data."""
    farthest_age_ratio: float | None = None
    """The greatest age that a unit will reach, over the longest that any has run in the job."""
