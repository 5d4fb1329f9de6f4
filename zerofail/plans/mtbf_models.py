"""The request and the result of an MTBF plan."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from zerofail.errors import InputError
from zerofail.plans import demonstration
from zerofail.plans.acceleration import (
    AcceleratedRequest,
)
from zerofail.plans.demonstration import (
    AllowedFailures,
    DemonstrationPlan,
)
from zerofail.plans.failure_rates import FIT_HOURS, check_fit
from zerofail.plans.priors.life import (
    InverseGammaParameters,
    LifePrior,
    QuantilesPrior,
)
from zerofail.plans.sequential import design
from zerofail.plans.sequential.models import SequentialPlan
from zerofail.plans.solving import (
    the_unknown,
)
from zerofail.schema import (
    Input,
    Output,
    Positive,
    PositiveCount,
    Probability,
)


class MtbfProducer(Input):
    """A design good enough that it should pass."""

    mtbf: Positive
    """Its true MTBF, which must be above the claim."""
    risk: Probability
    """The greatest acceptable probability that it fails the test."""


class MtbfPlanRequest(AcceleratedRequest):
    """Leave out one of `mtbf`, `confidence` and `total_time` to solve for it."""

    mtbf: Positive | None = None
    """The claim: the mean time between failures in use."""
    confidence: Probability | None = None
    """The probability that the claim is true, given that the test passes."""
    total_time: Positive | None = None
    """Bench time summed over all units."""
    allowed_failures: AllowedFailures = 0
    """The test passes with at most this many failures."""
    prior: LifePrior | None = None
    """Earlier evidence to take credit for; quantiles are of `mean_life`. Left out, the plan is
    the classical chi-squared one."""
    producer: MtbfProducer | None = None
    """Solve for `allowed_failures` too, so that a design this good is likely to pass."""
    true_mtbfs: Annotated[list[Positive], Field(max_length=200)] | None = None
    """MTBFs for which to give the probability of passing."""
    sequential: StrictBool = False
    """Also give a test that stops as soon as it has decided. It needs `producer`, and no prior."""
    fit: Positive | None = None
    """The claim as a failure rate in FIT, which are failures in 10^9 hours, instead of `mtbf`."""
    sample_size: PositiveCount | None = None
    """The units that share the total time. The answer then gives each one's `test_time`."""
    test_time: Positive | None = None
    """Bench time for each unit. The answer then gives the `sample_size`. Together, the two stand
    in for `total_time`."""

    @property
    def _claim(self) -> float | None:
        return FIT_HOURS / self.fit if self.fit else self.mtbf

    @property
    def _total_time(self) -> float | None:
        return self.total_time or (self.sample_size or 0) * (self.test_time or 0) or None

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        check_fit(self.fit, self.mtbf, self.time_unit)
        if self.total_time and self.sample_size and self.test_time:
            raise InputError(
                "sample_size and test_time make the total_time. Leave out one of the three.",
                "/total_time",
            )
        design.check_request(self, unknown_of(self), "total_time")
        demonstration.check_pass_rule(self.allowed_failures, self.producer is not None, None)
        if self.producer and self._claim:
            demonstration.check_producer_is_better("mtbf", self.producer.mtbf, self._claim)
        check_prior(self.prior)
        return self


def check_prior(prior: LifePrior | None) -> None:
    if isinstance(prior, QuantilesPrior) and prior.of != "mean_life":
        raise InputError("For an MTBF, give quantiles of mean_life.", "/prior/of")


class ClassicalMtbfPlan(Output):
    """The test that proves the same claim with no prior."""

    total_time: float
    """Bench time summed over all units."""
    allowed_failures: int
    """The failures that it allows."""


class MtbfPassProbability(Output):
    """A point of the operating characteristic."""

    mtbf: float
    """A true MTBF."""
    pass_probability: float
    """The probability that such a design passes."""


class MtbfPlan(DemonstrationPlan):
    """An MTBF demonstration test."""

    mtbf: float
    """The claim: the mean time between failures in use."""
    total_time: float
    """Bench time summed over all units; 0 means run no test."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    prior: InverseGammaParameters | None
    """The prior on the MTBF that was used; null without one."""
    classical: ClassicalMtbfPlan | None
    """The same plan with no prior; null where there is no prior to leave out."""
    sequential: SequentialPlan | None
    """The sequential test with the same risks; null unless asked for."""
    operating_characteristic: list[MtbfPassProbability] | None
    """The probability of passing at each of `true_mtbfs`."""
    fit: float | None = None
    """The claim as a failure rate in FIT. Null unless `time_unit` is hours."""
    sample_size: int | None = None
    """The units to run; null unless it or `test_time` was given."""
    test_time: float | None = None
    """Bench time for each of them."""


def unknown_of(request: MtbfPlanRequest) -> str:
    quantities = {
        "mtbf": request._claim,
        "confidence": request.confidence,
        "total_time": request._total_time,
    }
    if all(quantities.values()) and not (request.mtbf and request.total_time):
        claim, size = (
            "fit" if request.fit else "mtbf",
            "total_time" if request.total_time else "sample_size",
        )
        raise InputError(
            f"Nothing is left to solve for. Leave out one of {claim}, confidence and {size}.",
            f"/{claim}",
        )
    return the_unknown(quantities)
