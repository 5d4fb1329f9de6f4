"""The requests and results of a variables plan and its verdict."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.lifemodels.laws import SMALLEST_EXTREME
from zerofail.limits import limited
from zerofail.measured.families import FAMILIES
from zerofail.plans.ageing import AgedRequest, AgeingResult, check_ageing_was_told
from zerofail.plans.attribute import ClassicalAttributePlan
from zerofail.plans.demonstration import (
    PassProbability,
    Producer,
    TrueReliabilities,
    VerdictRequest,
    check_producer_is_better,
)
from zerofail.schema import (
    Input,
    Label,
    Name,
    NonNegative,
    Number,
    Output,
    Probability,
    Result,
    ValueUnit,
    Whole,
)

MOST_VALUES = 10**6
# Past these, the noncentral t loses its digits.
_LEAST, _MOST = 1e-3, 1 - 1e-12

ValueDistribution = Literal[
    "normal", "lognormal", "weibull", "smallest_extreme_value", "largest_extreme_value"
]
# A client that was generated for 0.3.0 can read no other name in `tolerance_limits`.
FIRST_DISTRIBUTIONS: tuple[str, ...] = ("normal", "lognormal", "weibull")
SampleSize = Annotated[int, Field(strict=True, ge=2, le=MOST_VALUES), Whole]


class _Specification(AgedRequest):
    lower_limit: Number | None = None
    """The least value that is acceptable."""
    upper_limit: Number | None = None
    """The greatest value that is acceptable."""
    value_unit: ValueUnit | None = None
    """The unit of the values and limits, such as "MPa". Only a label: nothing is converted."""

    def _check_specification(
        self, distribution: str | None, reliability: float | None, confidence: float
    ) -> None:
        lower, upper = self.lower_limit, self.upper_limit
        if lower is not None and upper is not None and lower >= upper:
            raise InputError(
                f"lower_limit ({lower:g}) must be below upper_limit ({upper:g}). Swap them, or "
                "leave one out.",
                "/lower_limit",
            )
        for name, limit in (("lower_limit", lower), ("upper_limit", upper)):
            if (
                distribution
                and FAMILIES[distribution].has_origin
                and limit is not None
                and limit <= 0
            ):
                raise InputError(
                    f"This distribution has only positive values, so a limit of {limit:g} tests "
                    f"nothing. Leave out {name}, or choose the normal.",
                    f"/{name}",
                )
        for name, fraction in (("reliability", reliability), ("confidence", confidence)):
            if fraction is not None and not _LEAST <= fraction <= _MOST:
                raise InputError(
                    f"Tolerance limits need a {name} from {_LEAST} to 1 - 1e-12.", f"/{name}"
                )


class VariablesPlanRequest(_Specification):
    """Give `sample_size`, or `producer` to solve for it."""

    reliability: Probability
    """The claim: the fraction of all units whose value is within the limits."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    sides: Annotated[int, Field(strict=True, ge=1, le=2), Whole] | None = None
    """1 for a lower or an upper limit, and 2 for both. Left out, it is 2 only if both are given."""
    distribution: ValueDistribution = "normal"
    """The distribution that is agreed for the values. A Weibull or extreme value plan has one
    side."""
    sample_size: SampleSize | None = None
    """The number of specimens to measure."""
    producer: Producer | None = None
    """Solve for `sample_size`, so that a design this good is likely to pass."""
    true_reliabilities: TrueReliabilities | None = None
    """Reliabilities for which to give the probability of passing. Left out, some are chosen."""

    @property
    def side_count(self) -> int:
        return self.sides or (1 if None in (self.lower_limit, self.upper_limit) else 2)

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        self._check_specification(self.distribution, self.reliability, self.confidence)
        if self.sample_size is None and self.producer is None:
            raise InputError("Give sample_size, or producer to solve for it.", "/sample_size")
        if self.producer:
            check_producer_is_better("reliability", self.producer.reliability, self.reliability)
        limits = 2 - [self.lower_limit, self.upper_limit].count(None)
        if limits not in (0, self.side_count):
            raise InputError("sides must be the number of limits given. Leave it out.", "/sides")
        if self.side_count == 2 and FAMILIES[self.distribution].law is SMALLEST_EXTREME:
            raise InputError(
                "A Weibull or extreme value plan has one side. Plan each limit by itself, or "
                "choose the normal.",
                "/sides",
            )
        return self


class VariablesPlan(Result):
    """How many specimens to measure, and the rule by which they pass."""

    reliability: float
    """The claim."""
    confidence: float
    """Its confidence."""
    sides: int
    """The number of limits."""
    distribution: ValueDistribution
    """The distribution that is agreed."""
    sample_size: int
    """The number of specimens."""
    k: float | None
    """The test passes if the mean lies k standard deviations inside each limit; for the lognormal,
    in logarithms. Null for the Weibull and the extreme value distributions, whose limits depend on
    all the values."""
    producer_risk: float | None
    """The probability that the producer's design fails the test; null without `producer`. With two
    sides, that design is centred between the limits."""
    operating_characteristic: list[PassProbability]
    """The probability of passing, against the true reliability."""
    attribute: ClassicalAttributePlan | None
    """The pass/fail plan with the same risks; null if there is none."""
    verdict_request: VerdictRequest
    """What to post once the specimens have been measured. Add `values`, and any limit it lacks."""
    ageing: AgeingResult | None = None
    """The ageing before the test; null for specimens that are tested as new."""


class ValueSummary(Input):
    """A sample of which only these figures are known."""

    count: SampleSize
    """The number of values."""
    mean: Number
    """Their mean."""
    sd: NonNegative
    """Their standard deviation, with count - 1 as the divisor."""


class AgreedVariablesPlan(Input):
    """The test that was agreed beforehand."""

    sample_size: SampleSize
    """The specimens that were to be measured. The first so many values are judged."""


class VariablesVerdictRequest(_Specification):
    """Give one of `values`, `dataset_id` and `summary`. With no limit, no claim is made."""

    reliability: Probability | None = None
    """The claim: the fraction of all units whose value is within the limits. Left out, the answer
    is the fraction that the values prove."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    values: Annotated[list[Number], Field(min_length=1, fail_fast=True), limited("rows")] | None = (
        None
    )
    """One measurement of each specimen, in the order in which they were tested."""
    batches: Annotated[list[Label], Field(fail_fast=True), limited("rows")] | None = None
    """The batch of each value. With them, the claim covers batches that are yet to be made."""
    dataset_id: Name | None = None
    """An uploaded data set of measurements, instead of `values` and `batches`."""
    summary: ValueSummary | None = None
    """Instead of `values`, for the normal alone."""
    distribution: ValueDistribution | None = None
    """The distribution that was agreed. Left out, the claim must hold under every plausible one."""
    plan: AgreedVariablesPlan | None = None
    """The agreed plan."""
    dataset_kind = "measurements"

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        self._check_specification(self.distribution, self.reliability, self.confidence)
        check_ageing_was_told(self)
        if [self.values, self.dataset_id, self.summary].count(None) != 2:
            raise InputError("Give exactly one of values, dataset_id and summary.", "/values")
        if self.reliability is None and self.lower_limit is None and self.upper_limit is None:
            raise InputError("Give reliability, or a limit, or both.", "/reliability")
        if self.batches is not None and len(self.batches) != len(self.values or ()):
            raise InputError(
                f"There are {len(self.batches):,} batches for {len(self.values or ()):,} values. "
                "Give one label for each value.",
                "/batches",
            )
        if self.distribution is None or self.distribution == "normal":
            return self
        if self.summary:
            raise InputError(
                "A mean and a deviation give limits only under the normal. Send the values.",
                "/summary",
            )
        if FAMILIES[self.distribution].has_origin and (least := min(self.values or [1])) <= 0:
            raise InputError(
                f"This distribution has only positive values, and one is {least:g}. Correct it, or "
                "choose the normal.",
                f"/values/{(self.values or []).index(least)}",
            )
        return self


class OtherToleranceLimits(Output):
    """What the values prove under one distribution."""

    distribution: str
    """Its name. Later releases may add others."""
    lower: float | None
    """`reliability` of all units lie above this. Null if only `upper_limit` was given."""
    upper: float | None
    """So many lie below this. With both limits given, so many lie between the two."""
    k: float | None
    """Their distance from the mean, in standard deviations; for the lognormal, in logarithms. Null
    for the other distributions."""
    is_plausible: bool
    """Whether the values allow this distribution."""
    demonstrated_reliability: float | None
    """The fraction that it proves to be within the limits; null with no limit."""


class ToleranceLimits(OtherToleranceLimits):
    """What the values prove under one distribution."""

    distribution: ValueDistribution
    """Its name."""


class VariablesVerdict(Result):
    """What measured values demonstrated."""

    demonstrated: bool
    """True exactly when `outcome` is `demonstrated`."""
    reliability: float | None
    """The claim, if there is one."""
    confidence: float
    """The confidence that was required."""
    achieved_confidence: float | None
    """The confidence that the values give the claim; null with no claim."""
    demonstrated_reliability: float | None
    """The fraction that they prove to be within the limits; null with no limit."""
    lower_tolerance_limit: float | None = None
    """The lower limit to quote: the lowest among the distributions that have a say."""
    upper_tolerance_limit: float | None = None
    """The upper limit to quote: the highest among them."""
    tolerance_limits: list[ToleranceLimits]
    """Those of the normal, the lognormal, the Weibull and any stated distribution, where each could
    be fitted. The stated one comes first, or else the plausible one of these that proves least."""
    other_tolerance_limits: list[OtherToleranceLimits] = Field(default_factory=list)
    """Those of the other distributions that were tried. With none stated, each plausible one has
    a say too."""
    count: int
    """The number of values that were judged."""
    mean: float
    """Their mean."""
    sd: float | None
    """Their standard deviation, taking them all together; null for one value."""
    values_outside: int | None
    """How many are outside the limits; null with no limit, or with only a summary."""
    batch_count: int | None
    """The number of batches; null if none were given."""
    effective_count: float
    """How many independent values they are worth. It is below `count` where batches differ."""
    value_unit: str | None
    """The request's unit."""
    ageing: AgeingResult | None = None
    """The ageing before the test; null for specimens that are tested as new."""
