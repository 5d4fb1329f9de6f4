"""The requests and results of a system's verdict and plan."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from zerofail.errors import InputError
from zerofail.lifedata.rows import Rows, check_source
from zerofail.limits import limited
from zerofail.plans.acceleration import Factor, check_acceleration
from zerofail.plans.acceleration_models import AccelerationModel
from zerofail.plans.demonstration import VerdictRequest
from zerofail.plans.priors.life import EarlierLifeTests
from zerofail.schema import (
    Count,
    Input,
    Name,
    Output,
    Positive,
    PositiveCount,
    Probability,
    Request,
    Result,
    Shape,
    Whole,
    require_distinct,
)

Copies = Annotated[int, Field(strict=True, ge=1, le=10**6), Whole]
Ratio = Annotated[float, Field(strict=True, ge=1e-12, le=1e12)]
Cost = Annotated[float, Field(strict=True, ge=1e-12, le=1e15)]
# The convolution cannot tell smaller chances apart.
Fraction = Annotated[Probability, Field(ge=1e-6, le=1 - 1e-12)]
MOST_UNITS = 10**9


class AgreedPartTest(Input):
    """The test that was agreed. It passes with no failure."""

    sample_size: PositiveCount
    """The units, or the trials."""
    test_time: Positive | None = None
    """The bench time for each unit. Left out for trials."""


class Tested(Input):
    name: Name
    """Its rows have this as their `group`."""
    acceleration_factor: Factor = 1.0
    """Its own time in use that one unit of time on its bench stands for."""
    acceleration_model: AccelerationModel | None = None
    """A physical model that gives the factor, instead of `acceleration_factor`."""
    earlier_trials: Count = 0
    """Pass/fail trials from before this test."""
    earlier_failures: Count = 0
    """How many of those failed."""

    @property
    def _is_accelerated(self) -> bool:
        return bool(self.acceleration_model or self.acceleration_factor != 1)

    @model_validator(mode="after")
    def _check_test(self) -> Self:
        check_acceleration(self)
        for age in ("earlier_", ""):
            trials, failures = (getattr(self, age + name, 0) for name in ("trials", "failures"))
            if failures > trials:
                raise InputError(
                    f"'{self.name}' has more failures than trials. Give {age}trials as the number "
                    "of all its trials.",
                    f"/{age}failures",
                )
        return self


class Part(Tested):
    shape: Shape | None = None
    """The Weibull shape, for a part that is tested by its life. Left out, the part is tested by
    pass/fail trials."""
    quantity: Copies = 1
    """How many copies of it the system has."""
    k: Copies | None = None
    """How many of the copies must work. Left out, all of them."""
    duty: Ratio = 1.0
    """With `shape`: its own running for each unit of the system's, such as 0.25 for a part that
    runs a quarter of the time."""
    demands: Ratio = 1.0
    """Without `shape`: how many times each copy must work in the system's design life."""

    @property
    def _is_redundant(self) -> bool:
        return (self.k or self.quantity) < self.quantity

    @model_validator(mode="after")
    def _check_part(self) -> Self:
        if (self.k or 1) > self.quantity:
            raise InputError(
                f"'{self.name}' needs more copies than it has. Raise its quantity.", "/k"
            )
        plan, used = getattr(self, "plan", None), self.model_dump(exclude_defaults=True)
        of_lives = ["duty", "test_time", "acceleration_factor", "acceleration_model"]
        of_trials = ["demands", "trials", "earlier_trials"]
        for name in of_trials if self.shape else of_lives:
            if name in used:
                kind = "trials. Leave out its shape" if self.shape else "lives. Give its shape"
                raise InputError(
                    f"'{self.name}' has {name}, which is for a part that is tested by {kind}, or "
                    f"leave out {name}.",
                    f"/{name}",
                )
        if plan and bool(plan.test_time) != bool(self.shape):
            raise InputError(
                f"The plan of '{self.name}' has a test_time if, and only if, the part has a shape.",
                "/plan/test_time",
            )
        return self


class _Run(Input):
    trials: Count = 0
    """Pass/fail trials in this test."""
    failures: Count = 0
    """How many of them failed."""
    plan: AgreedPartTest | None = None
    """The test that was agreed for it."""


class TestedPart(_Run, Part):
    """A part, and any trials of it. The system needs every part."""


class TestedSystems(_Run, Tested):
    """Runs of whole systems. Each trial is one whole design life."""

    name: Name = "system"
    """Rows of whole systems have this as their `group`. A failure's `mode` names the part."""
    failed_parts: Annotated[list[Name], Field(max_length=10_000)] | None = None
    """The part that caused each failure among `trials`, as far as that is known."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if len(self.failed_parts or ()) > self.failures:
            raise InputError(
                "This names more parts than there were failures. Give one for each failure.",
                "/failed_parts",
            )
        return self


class PlannedPart(Part):
    """A part, and what it costs to test. The system needs every part."""

    unit_cost: Cost = 1.0
    """The cost of one more unit on test, or of one more trial."""
    test_time: Positive | None = None
    """With `shape`: the bench time for each unit. Left out, that which stands for its own running
    in the design life."""
    max_sample_size: Count | None = None
    """The most units, or trials, that can be had."""


class PlannedSystems(Tested):
    """Runs of whole systems, each for one design life."""

    name: Name = "system"
    """Rows of whole systems have this as their `group`. A failure's `mode` names the part."""
    unit_cost: Cost | None = None
    """The cost of running one more system. Left out, none is planned."""
    max_sample_size: Count | None = None
    """The most systems that can be had."""


class SystemClaim(Request):
    design_life: Positive | None = None
    """The system's time in use at which `reliability` is claimed. Leave it out for a system that
    is used once, and whose parts are all tested by trials."""
    confidence: Fraction
    """The confidence at which the claim must be demonstrated."""
    prior: EarlierLifeTests | None = None
    """Earlier life tests, with each part's name as the `group`, and in its own time in use."""
    listed_parts_only: StrictBool = False
    """It is agreed that only the listed parts can fail. Otherwise any runs of whole systems must
    also prove all that is not listed, such as the interfaces."""

    def _check_system(self, parts: list[Part], whole: Tested) -> None:
        require_distinct((each.name for each in parts), "/parts")
        for index, part in enumerate(parts):
            if part.name == whole.name:
                raise InputError(
                    f"'{part.name}' is the name of the whole system. Give the part another.",
                    f"/parts/{index}/name",
                )
            if part.shape and not self.design_life:
                raise InputError(
                    f"'{part.name}' is tested by its life, so give the design_life.", "/design_life"
                )
        if whole._is_accelerated and not self.design_life:
            raise InputError("An acceleration needs the design_life. Give it.", "/design_life")
        if self.listed_parts_only and not parts:
            raise InputError("List the parts, or leave out listed_parts_only.", "/parts")


class SystemVerdictRequest(SystemClaim):
    """A claim on a system, and the tests of its parts or of whole systems."""

    reliability: Fraction | None = None
    """The claim: the fraction of systems that survive the design life. Left out, the answer is the
    reliability that the tests prove."""
    parts: Annotated[list[TestedPart], limited("elements")] = Field(default_factory=list)
    """The parts, which fail independently."""
    data: Rows | None = None
    """Life tests in bench time, with each part's name as the `group`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    whole_systems: TestedSystems = TestedSystems()
    """Any runs of whole systems, besides those in `data`."""

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        check_source(self, is_needed=False)
        self._check_system(list(self.parts), self.whole_systems)
        return self


class SystemPlanRequest(SystemClaim):
    """A claim on a system, and what each of its parts costs to test."""

    reliability: Fraction
    """The claim: the fraction of systems that survive the design life."""
    parts: Annotated[list[PlannedPart], Field(min_length=1), limited("elements")]
    """The parts, which fail independently."""
    whole_systems: PlannedSystems = PlannedSystems()
    """What a run of a whole system costs, if there may be any."""

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        self._check_system(list(self.parts), self.whole_systems)
        return self


class PartEvidence(Output):
    """What is known of one part."""

    name: str
    """Its name. The whole system's stands for all that only runs of whole systems cover."""
    units: int
    """The units or trials in its own tests, earlier ones included."""
    failures: int
    """Its failures, in its own tests and in whole systems."""
    demonstrated_reliability: float | None
    """What the evidence proves of all its copies together, by themselves. Null for a part whose
    own tests were not needed, since whole systems cover it."""
    is_limiting: bool
    """The system's bound rests on an unseen failure of this part."""


class SystemVerdict(Result):
    """What the tests demonstrated of the system."""

    demonstrated: bool
    """Whether `outcome` is `demonstrated`."""
    reliability: float | None
    """The claim, if there is one."""
    confidence: float
    """The required confidence."""
    achieved_confidence: float | None
    """The confidence that the tests give to the claim. Null with no claim."""
    demonstrated_reliability: float
    """The system's reliability that the tests prove at the required confidence."""
    design_life: float | None
    """The time in use at which it is claimed."""
    covers_unlisted: bool
    """Whether whole systems also proved what is not listed. Otherwise the claim is for the listed
    parts alone."""
    parts: list[PartEvidence]
    """Each part, and then the whole system if it has a say."""


class PartTest(Output):
    """One test of a plan. It passes with no failure."""

    name: str
    """The part's, or the whole system's."""
    sample_size: int
    """The units, or the trials; 0 means run no test."""
    test_time: float | None
    """The bench time for each unit; null for trials."""
    cost: float
    """That of this test."""


class SystemPlan(Result):
    """The cheapest tests that prove the system."""

    reliability: float
    """The claim."""
    confidence: float
    """Its confidence."""
    achieved_confidence: float
    """The confidence once every test has passed."""
    tests: list[PartTest]
    """One for each part, and then one for whole systems if they have a cost."""
    total_cost: float
    """That of all the tests."""
    verdict_request: VerdictRequest | None
    """What to post once the tests have run. Add `data`, and each part's `trials` and `failures`.
    Null where no test is needed."""
