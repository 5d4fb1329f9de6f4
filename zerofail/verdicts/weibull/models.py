"""The request and the result of a verdict on a Weibull test."""

from typing import Self

from pydantic import model_validator

from zerofail.errors import InputError
from zerofail.lifedata.rows import Rows, check_source, require_information
from zerofail.plans.demonstration import AllowedFailures
from zerofail.plans.priors.life import InverseGammaParameters
from zerofail.plans.weibull.claim import KnownShapeRequest
from zerofail.schema import Input, Name, Positive, Probability, Result

_MOST_WINDOWS = 200


class AgreedPlan(Input):
    """The pass rule that was agreed before the test."""

    test_time: Positive
    """The bench time that each unit was to run."""
    allowed_failures: AllowedFailures = 0
    """The most failures by that time with which the test passes."""


class WeibullVerdictRequest(KnownShapeRequest):
    """A claim, and the test that was run to prove it."""

    data: Rows | None = None
    """What happened to each unit, in bench time. Give these or `dataset_id`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    design_life: Positive
    """The time in use at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    plan: AgreedPlan | None = None
    """The agreed pass rule. Once the plan has been run, failures are counted but not timed."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_source(self)
        if self.data is not None:
            require_information(self.data)
        found = (row for row in self.data or [] if row.last_inspected is not None)
        if len({(row.last_inspected, row.time) for row in found}) > _MOST_WINDOWS:
            raise InputError(
                f"The failures lie in over {_MOST_WINDOWS} different windows. "
                "Use POST /v1/fits/life with a shape.",
                "/data",
            )
        if self.plan and any(row.entry_time for row in self.data or []):
            raise InputError(
                "A plan's pass rule is for units that were watched from new. Leave out plan, and "
                "rows with entry_time are judged by their exact times.",
                "/plan",
            )
        return self


class WeibullVerdict(Result):
    """What a test demonstrated. With a shape range, each figure is the worst over the range."""

    demonstrated: bool
    """Whether the claim is demonstrated."""
    achieved_confidence: float
    """The confidence that the data give to the claim; by the pass rule, if there is one."""
    demonstrated_reliability: float
    """The reliability at the design life that the data prove at the required confidence."""
    further_test_time: float | None
    """When short: further failure-free bench time for each survivor that would close the gap."""
    consumer_risk_with_extension: float | None
    """With `further_test_time`: how often a design just at the claim passes, if a test may be
    extended after each failure up to this many."""
    exact_time_confidence: float | None
    """With `plan`: the confidence when the failures' exact times are used instead."""
    design_life: float
    """The time in use at which the reliability is claimed."""
    reliability: float
    """The claimed reliability."""
    confidence: float
    """The required confidence."""
    units: int
    """The units tested."""
    failures: int
    """The failures; with `plan`, those by its test time."""
    shape_used: float
    """The shape; with a range, the one that gives the lowest confidence."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    prior: InverseGammaParameters | None
    """The prior at `shape_used`; null without one."""
    prior_share: float | None
    """The part of the evidence, measured as -ln(1 - confidence), that the prior supplies."""
    confidence_without_prior: float | None
    """The confidence that the data give with no prior."""
