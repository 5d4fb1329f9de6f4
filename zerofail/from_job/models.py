"""The request and the result of a plan from a job."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from zerofail.analyses.models import Estimate
from zerofail.errors import InputError
from zerofail.lifedata.rows import Covariates
from zerofail.plans.solving import the_unknown
from zerofail.schema import Name, Output, Positive, PositiveCount, Probability, Request, Result


class JobPlanRequest(Request):
    """Leave out `sample_size` or `test_time` to solve for it."""

    job_id: Name
    """A job that has succeeded."""
    group: Name | None = None
    """The population or element to be tested. For a system, the top element by default."""
    covariates: Covariates | None = None
    """The conditions of the claim. The default is the job's reference."""
    test_covariates: Covariates | None = None
    """The bench's conditions, where they differ from the claim's."""
    acceleration_factor: Annotated[float, Field(strict=True, ge=1e-12, le=1e12)] | None = None
    """Time in use that one unit of bench time is known to stand for, instead of
    `test_covariates`."""
    design_life: Positive
    """The time at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The probability that the claim is true, given that the test passes."""
    sample_size: PositiveCount | None = None
    """The number of units on test."""
    test_time: Positive | None = None
    """Bench time for each unit."""
    allow_extrapolation: StrictBool = False
    """Give the figures, as a prediction, even where no test would be planned for a life more than
    twice the longest that any unit ran."""

    @model_validator(mode="after")
    def _check_unknown(self) -> Self:
        the_unknown({"sample_size": self.sample_size, "test_time": self.test_time})
        if self.test_covariates and self.acceleration_factor:
            raise InputError(
                "Give test_covariates or acceleration_factor, not both.", "/acceleration_factor"
            )
        return self


class ConfidencePoint(Output):
    """The confidence that passing another test would give."""

    sample_size: int
    """Its units."""
    test_time: float
    """Its time."""
    confidence: float
    """Its confidence."""


class SuccessRun(Output):
    """The classical test: no prior, no model, and no failure allowed."""

    sample_size: int
    """Its units."""
    test_time: float
    """The time for each: the design life."""


class JobPlan(Result):
    """The next demonstration test, with credit for all that a job learned."""

    job_id: str
    """The job."""
    group: str | None
    """The population or element to be tested."""
    covariates: dict[str, float]
    """The conditions of the claim."""
    test_covariates: dict[str, float]
    """The conditions of the test."""
    acceleration_factor: Estimate | None
    """Time at the claim's conditions that one unit of bench time stands for. Null where the
    conditions are the same, or where the job's model has no one factor."""
    solved_for: str
    """The quantity that was left out and solved for."""
    design_life: float
    """The time at which `reliability` is claimed."""
    reliability: float
    """The claim."""
    confidence: float
    """The confidence asked for."""
    sample_size: int
    """The number of units to test; 0 means run no test."""
    test_time: float
    """The time for each unit; 0 means run no test."""
    achieved_confidence: float
    """The confidence after passing. It exceeds the target by two standard errors or more."""
    confidence_mcse: float
    """Its Monte Carlo standard error."""
    confidence_before_test: float
    """The confidence that the job gives with no test."""
    assurance: float
    """The probability of passing, on what the job learned."""
    effective_draws: float
    """How many independent draws the reweighted posterior is worth."""
    classical: SuccessRun
    """The test that proves the same claim without the job."""
    confidence_curve: list[ConfidencePoint]
    """The confidence for smaller and larger values of the solved quantity."""
