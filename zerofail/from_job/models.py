"""The requests and the results of a plan and of a verdict from a job."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from zerofail import wording
from zerofail.analyses.models import Estimate
from zerofail.errors import InputError
from zerofail.lifedata.rows import Covariates, Rows, check_source
from zerofail.plans.acceleration import Factor, check_model
from zerofail.plans.acceleration_models import AccelerationModel
from zerofail.plans.demonstration import VerdictRequest
from zerofail.plans.solving import the_unknown
from zerofail.schema import (
    Input,
    Name,
    NonNegative,
    Output,
    Positive,
    PositiveCount,
    Probability,
    Request,
    Result,
)
from zerofail.verdicts.agreed import AgreedPlan
from zerofail.verdicts.conditions import ConditionFactor, StressCovariates, check_stress_covariates
from zerofail.verdicts.models import check_distinct_rows, check_test_rows


class ProfilePart(Input):
    """One part of a mission profile."""

    share: NonNegative
    """The part of its life that every unit spends here. Shares are weights, so hours will do."""
    covariates: Covariates
    """The conditions there."""


class JobClaim(Request):
    job_id: Name
    """A job that has succeeded."""
    group: Name | None = None
    """The population or element to be tested. For a system, the top element by default."""
    covariates: Covariates | None = None
    """The conditions of the claim. The default is the job's reference."""
    test_covariates: Covariates | None = None
    """The bench's conditions, where they differ from the claim's."""
    acceleration_factor: Factor | None = None
    """Time in use that one unit of bench time is known to stand for, instead of
    `test_covariates`."""
    design_life: Positive
    """The time at which `reliability` is claimed."""
    reliability: Probability | None = None
    """The claim: the fraction of units that survive the design life. Left out, the answer is the
    reliability that is proved."""
    confidence: Probability
    """The probability that the claim is true, given that the test passes."""
    acceleration_model: AccelerationModel | None = None
    """A physical model that gives a known factor, instead of `acceleration_factor`."""
    use_profile: Annotated[list[ProfilePart], Field(min_length=1, max_length=30)] | None = None
    """A mix of conditions that every unit sees, instead of `covariates`."""

    @model_validator(mode="after")
    def _check_bench(self) -> Self:
        if self.test_covariates and self.acceleration_factor:
            raise InputError(
                "Give test_covariates or acceleration_factor, not both.", "/acceleration_factor"
            )
        if self.acceleration_model and (self.test_covariates or self.acceleration_factor):
            raise InputError(
                "acceleration_model takes the place of test_covariates and acceleration_factor. "
                "Give only one of the three.",
                "/acceleration_model",
            )
        check_model(self.acceleration_model, getattr(self, "stress_covariates", None) or ())
        return self

    @model_validator(mode="after")
    def _check_profile(self) -> Self:
        if not (parts := self.use_profile):
            return self
        if self.covariates is not None:
            raise InputError("Give covariates or use_profile, not both.", "/use_profile")
        if not any(each.share for each in parts):
            raise InputError(
                "Every share is 0. Give each condition its part of the life.",
                "/use_profile/0/share",
            )
        names = {name for each in parts for name in each.covariates}
        for index, each in enumerate(parts):
            if lacking := sorted(names - set(each.covariates)):
                raise InputError(
                    f"This condition lacks {wording.quoted(lacking)}. Give the same covariates in "
                    "each.",
                    f"/use_profile/{index}/covariates",
                )
        return self


class JobPlanRequest(JobClaim):
    """Leave out `sample_size` or `test_time` to solve for it."""

    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    sample_size: PositiveCount | None = None
    """The number of units on test."""
    test_time: Positive | None = None
    """Bench time for each unit."""
    allow_extrapolation: StrictBool = False
    """Give the figures, as a prediction, even for a life more than twice the longest that any unit
    ran or would run in this test."""

    @model_validator(mode="after")
    def _check_unknown(self) -> Self:
        the_unknown({"sample_size": self.sample_size, "test_time": self.test_time})
        return self


class JobVerdictRequest(JobClaim):
    """A claim, a job, and any test that was run since."""

    data: Rows | None = None
    """What happened to each new unit, in bench time. Left out, the job is judged alone."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    plan: AgreedPlan | None = None
    """The agreed pass rule. Once the plan has been run, failures are counted but not timed."""
    stress_covariates: StressCovariates | None = None
    """For rows that ran at several conditions: the covariate that gives each `test_` field of
    `acceleration_model`, as in {"test_celsius": "oven"}."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_source(self, is_needed=self.plan is not None)
        check_test_rows(self.data, self.plan)
        has_rows = self.data is not None or self.dataset_id is not None
        check_stress_covariates(self, has_rows, self.plan is not None)
        check_distinct_rows(self, self.data, "run the job again with these rows among its data")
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


class JobAnswer(Result):
    job_id: str
    """The job."""
    group: str | None
    """The population or element to be tested."""
    covariates: dict[str, float]
    """The conditions of the claim; with `use_profile`, those that are the same throughout."""
    test_covariates: dict[str, float]
    """The conditions of the test."""
    acceleration_factor: Estimate | None
    """Time at the claim's conditions that one unit of bench time stands for. Null where the
    conditions are the same, or where the job's model has no one factor."""
    design_life: float
    """The time at which `reliability` is claimed."""
    confidence: float
    """The confidence asked for."""
    confidence_mcse: float
    """The Monte Carlo standard error of `achieved_confidence`."""
    effective_draws: float
    """How many independent draws the reweighted posterior is worth."""
    own_lower_mean_life: float | None = None
    """Where other populations carry the job's bound on this one's mean life: the bound from its own
    data."""


class JobVerdict(JobAnswer):
    """What a job, and any test since, demonstrated."""

    demonstrated: bool
    """Whether `outcome` is `demonstrated`."""
    reliability: float | None
    """The claim, if there is one."""
    confidence_before_test: float | None
    """The confidence that the job gives the claim with no test."""
    achieved_confidence: float | None
    """The least under any probable distribution. To meet the claim, it must exceed the target by
    two standard errors. Null with no claim."""
    demonstrated_reliability: float
    """The reliability at the design life that is proved at the required confidence."""
    further_test_time: float | None
    """The further bench time for each survivor that would finish the agreed plan."""
    units: int
    """The new units."""
    failures: int
    """Their failures; with a `plan` that has been run, those within it."""
    acceleration_factors: list[ConditionFactor] | None = None
    """With `stress_covariates`, the factor at each of the rows' conditions."""


class JobPlan(JobAnswer):
    """The next demonstration test, with credit for all that a job learned."""

    reliability: float
    """The claim."""
    confidence_before_test: float
    """The confidence that the job gives with no test."""
    solved_for: str
    """The quantity that was left out and solved for."""
    sample_size: int
    """The number of units to test; 0 means run no test."""
    test_time: float
    """The time for each unit; 0 means run no test."""
    achieved_confidence: float
    """The confidence after passing. It exceeds the target by two standard errors or more, under
    every probable distribution."""
    consumer_risk: float | None = None
    """How often a design just at the claim would pass this test; null with no test. It can be far
    above 1 - `confidence`, because the job's data supply part of the proof."""
    assurance: float
    """The probability of passing, on what the job learned."""
    classical: SuccessRun
    """The test that proves the same claim without the job."""
    confidence_curve: list[ConfidencePoint]
    """The confidence for smaller and larger values of the solved quantity."""
    verdict_request: VerdictRequest | None = None
    """What to post once the test has been run; null where no test is needed."""
