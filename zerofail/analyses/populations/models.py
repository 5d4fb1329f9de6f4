"""The request and the result of an exponential-populations job."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.analyses.models import (
    AnalysisRequest,
    AnalysisResult,
    ConcentrationPrior,
    CountProbability,
    Estimate,
)
from zerofail.errors import InputError
from zerofail.limits import limited
from zerofail.schema import Count, Input, Name, Output, Positive, PositiveCount, require_distinct


class Population(Input):
    """One population: `failure_times` with `units`, or `failures` with `total_time`."""

    name: Name
    """Its name, unique in the request."""
    failure_times: Annotated[list[Positive], Field(fail_fast=True), limited("rows")] | None = None
    """The failure times of a test that stopped at the last of them (type II censoring)."""
    units: PositiveCount | None = None
    """The units on that test. Those that did not fail survived to the last failure."""
    failures: Count | None = None
    """The number of failures, under any right censoring. It may be 0."""
    total_time: Positive | None = None
    """The summed running time of all units, failed or not."""

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = [
            value is not None
            for value in (self.failure_times, self.units, self.failures, self.total_time)
        ]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise InputError("Give failure_times with units, or failures with total_time.")
        if self.failure_times == []:
            raise InputError(
                "With no failure there is no last failure to stop at. Give failures: 0 and "
                "total_time instead.",
                "/failure_times",
            )
        if self.failure_times and self.units and len(self.failure_times) > self.units:
            raise InputError(
                f"There are {len(self.failure_times)} failures but only {self.units} units. "
                "Count the failed units in units too.",
                "/units",
            )
        return self


class BaseDistribution(Input):
    """The inverse gamma distribution from which distinct mean lives are drawn."""

    a: Annotated[float, Field(strict=True, ge=1e-3, le=1e9)]
    """Its shape (the paper's lambda 1): the failures that it is worth."""
    b: Positive
    """Its scale (lambda 2): the running time that it is worth."""


class PopulationsRequest(AnalysisRequest):
    """Give rows, which are split by `group`, or `populations`."""

    populations: (
        Annotated[list[Population], Field(min_length=1, fail_fast=True), limited("populations")]
        | None
    ) = None
    """Each population's summary, instead of rows."""
    base: BaseDistribution | None = None
    """What mean lives to expect beforehand. Left out, it is learned from the data."""
    concentration: ConcentrationPrior = ConcentrationPrior()
    """How readily populations are believed to differ."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if [self.data, self.dataset_id, self.populations].count(None) != 2:
            raise InputError("Give exactly one of data, dataset_id and populations.", "/data")
        require_distinct((population.name for population in self.populations or []), "/populations")
        return self


class DensityPoint(Output):
    """The probability density of a mean life."""

    mean_life: float
    """A mean life."""
    posterior: float
    """Its posterior density."""
    baseline: float | None
    """Its density if the population stood alone under the base; null with a learned base."""


class PopulationEstimate(Output):
    """What was learned about one population."""

    name: str
    """Its name or group."""
    failures: int
    """Its failures."""
    total_time: float
    """Its summed running time."""
    mle: float | None
    """The maximum likelihood mean life, total time over failures; null with no failure."""
    baseline_mean: float | None
    """Its posterior mean life if it stood alone under the base; null with a learned base."""
    mean_life: Estimate
    """Its mean life, borrowing from the populations that resemble it."""
    own_lower_bound: float | None = None
    """The chi-squared bound on its mean life from its own data alone, to set beside
    `mean_life.lower`. Null in results of release 0.1.0."""
    density: list[DensityPoint]
    """The posterior density of its mean life."""


class PopulationsResult(AnalysisResult):
    """Mean lives, and which populations share one."""

    kind: Literal["exponential-populations"] = "exponential-populations"
    """The kind of job."""
    populations: list[PopulationEstimate]
    """The populations, in input order."""
    cluster_count: list[CountProbability]
    """How many distinct mean lives there are."""
    same_cluster: list[list[float]] | None
    """For each pair of populations, the probability that they share a mean life; null above
    200 populations."""
    concentration: Estimate
    """The Dirichlet process's concentration."""
    new_population: Estimate
    """The mean life of one more population of the same kind, not yet tested."""
