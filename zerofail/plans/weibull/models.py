"""The request and the result of a Weibull demonstration plan."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.plans.demonstration import (
    AllowedFailures,
    DemonstrationPlan,
    Producer,
    TrueReliabilities,
    check_pass_rule,
)
from zerofail.plans.life_test import WeibullPassProbability
from zerofail.plans.priors.life import (
    Form,
    InverseGammaParameters,
    InverseGammaPrior,
    QuantilesPrior,
)
from zerofail.plans.solving import the_unknown
from zerofail.plans.weibull.claim import KnownShapeRequest
from zerofail.plans.weibull.cost import BenchCosts
from zerofail.schema import NonNegative, Output, Positive, PositiveCount, Probability, Shape


class WeibullPlanRequest(KnownShapeRequest):
    """Leave out one of the claim, `confidence`, `sample_size` and `test_time` to solve for it."""

    design_life: Positive | None = None
    """The time in use at which `reliability` is claimed."""
    reliability: Probability | None = None
    """The claim: the fraction of units that survive the design life."""
    mean_life: Positive | None = None
    """The claim as a mean life, instead of `reliability`."""
    scale: Positive | None = None
    """The claim as a Weibull scale (eta, the age by which 63.2% fail), instead of `reliability`."""
    confidence: Probability | None = None
    """The probability that the claim is true, given that the test passes."""
    sample_size: PositiveCount | None = None
    """The number of units on test."""
    test_time: Positive | None = None
    """Bench time for each unit, including any `already_run`."""
    allowed_failures: AllowedFailures = 0
    """The test passes with at most this many failures."""
    already_run: NonNegative = 0.0
    """Bench time that these same units survived before the test was interrupted."""
    trade_off_sample_sizes: Annotated[list[PositiveCount], Field(max_length=200)] | None = None
    """Sample sizes for which to tabulate the test time."""
    trade_off_shapes: Annotated[list[Shape], Field(min_length=1, max_length=20)] | None = None
    """Shapes for that table. Left out, it uses the plan's shape or range."""
    true_reliabilities: TrueReliabilities | None = None
    """Reliabilities at the design life for which to give the probability of passing."""
    producer: Producer | None = None
    """Solve for `allowed_failures` too, so that a design this good is likely to pass."""
    costs: BenchCosts | None = None
    """Find the cheapest plan. Leave out both `sample_size` and `test_time`."""

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if [self.reliability, self.mean_life, self.scale].count(None) < 2:
            raise InputError(
                "State the claim once: as reliability, mean_life or scale.", "/reliability"
            )
        unknown_of(self)
        check_pass_rule(self.allowed_failures, self.producer is not None, self.sample_size)
        self._check_design_life()
        self._check_interruption()
        if self.trade_off_shapes and not self.trade_off_sample_sizes:
            raise InputError(
                "Give trade_off_sample_sizes too: they are the table's rows.", "/trade_off_shapes"
            )
        if isinstance(self.prior, InverseGammaPrior) and (
            set(self.trade_off_shapes or []) - {self.shape}
        ):
            raise InputError(
                "An inverse_gamma prior is on scale^shape, so it holds for one shape only. "
                "Leave out trade_off_shapes, or use an earlier_tests or quantiles prior.",
                "/trade_off_shapes",
            )
        return self

    def _check_design_life(self) -> None:
        if self.design_life is not None:
            return
        speaks_of_reliability = {
            "reliability": self.reliability,
            "true_reliabilities": self.true_reliabilities,
            "producer": self.producer,
            "the prior": isinstance(self.prior, QuantilesPrior) and self.prior.of == "reliability",
        }
        for name, given in speaks_of_reliability.items():
            if given:
                raise InputError(
                    f"Give design_life: {name} refers to survival up to that time.", "/design_life"
                )

    def _check_interruption(self) -> None:
        if self.already_run and self.sample_size is None:
            raise InputError(
                "already_run is time that the units on test have survived, so give their "
                "sample_size. Units that were withdrawn belong in an earlier_tests prior.",
                "/already_run",
            )
        if self.test_time is not None and self.already_run > self.test_time:
            raise InputError(
                "test_time is the total, so it cannot be below already_run. Raise it.",
                "/already_run",
            )


def claimed_form(request: WeibullPlanRequest) -> Form:
    return "mean_life" if request.mean_life else "scale" if request.scale else "reliability"


def unknown_of(request: WeibullPlanRequest) -> str:
    claim = request.reliability or request.mean_life or request.scale
    if request.costs is None:
        return the_unknown(
            {
                "reliability": claim,
                "confidence": request.confidence,
                "sample_size": request.sample_size,
                "test_time": request.test_time,
            }
        )
    if request.sample_size or request.test_time or not (claim and request.confidence):
        raise InputError(
            "With costs, give the claim and the confidence, and leave out both sample_size and "
            "test_time: the cheapest pair is solved for.",
            "/costs",
        )
    return "cost"


class ClassicalWeibullPlan(Output):
    """The test that proves the same claim with no prior."""

    sample_size: int
    """The number of units."""
    test_time: float
    """Bench time for each unit."""
    allowed_failures: int
    """The failures that it allows."""


class TradeOff(Output):
    """Another test that proves the same claim."""

    shape: float
    """The shape; with a range, the one that governs this sample size."""
    sample_size: int
    """The number of units."""
    test_time: float | None
    """Bench time for each unit; null if the sample size does not exceed the allowed failures."""


class WeibullPlan(DemonstrationPlan):
    """A demonstration test. With a shape range, each figure is the worst over the range."""

    design_life: float
    """The time at which `reliability` holds. Where none was given, the claimed life."""
    reliability: float
    """The claim as the fraction that survives the design life."""
    mean_life: float
    """The claim as a mean life."""
    scale: float
    """The claim as a Weibull scale."""
    sample_size: int
    """The number of units to test; 0 means run no test."""
    test_time: float
    """Total bench time for each unit; 0 means run no test."""
    remaining_test_time: float
    """Bench time still to run, after `already_run`."""
    shape_used: float
    """The shape; with a range, the one that gives the lowest confidence."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    prior: InverseGammaParameters | None
    """The prior at `shape_used`; null without one."""
    classical: ClassicalWeibullPlan | None
    """The same plan with no prior; null where there is no prior to leave out."""
    cost: float | None
    """The plan's cost; null without `costs`."""
    trade_off: list[TradeOff] | None
    """Test times for `trade_off_sample_sizes`, shape by shape."""
    operating_characteristic: list[WeibullPassProbability] | None
    """The probability of passing at each of `true_reliabilities`."""
