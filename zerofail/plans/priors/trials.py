"""Earlier knowledge of pass/fail reliability, as a Beta prior."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.schema import (
    LARGEST_COUNT,
    SMALLEST,
    Count,
    Input,
    Output,
    PositiveCount,
    Probability,
    Weight,
)

_LEAST_PSEUDO_FAILURES, _MOST_PSEUDO_FAILURES = 1e-6, 1e9


class BetaParameters(Output):
    """The Beta prior that was used."""

    pseudo_failures: float
    """The failures that it is worth."""
    pseudo_successes: float
    """The successes that it is worth."""


# The prior under which a Bayesian plan equals the classical one.
NO_PRIOR = BetaParameters(pseudo_failures=1, pseudo_successes=0)


class Trials(Input):
    """The outcome of pass/fail trials."""

    trials: PositiveCount
    """The number of trials."""
    failures: Count
    """How many of them failed."""

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        check_counts(self.trials, self.failures)
        return self


def check_counts(trials: int, failures: int) -> None:
    if failures > trials:
        raise InputError(
            f"There are {failures:,} failures but only {trials:,} trials. Count the failed trials "
            "in trials too.",
            "/failures",
        )


class EarlierTrials(Trials):
    """Earlier pass/fail trials of this design or a similar one."""

    kind: Literal["earlier_tests"]
    """Names this prior."""
    weight: Weight = 1.0
    """How much an earlier trial counts beside a new one. Below 1 discounts an older design."""


class ExpertPrior(Input):
    """An expert's three estimates of the reliability."""

    kind: Literal["expert"]
    """Names this prior."""
    low: Probability
    """The lowest plausible reliability."""
    likely: Probability
    """The most likely reliability."""
    high: Probability
    """The highest plausible reliability."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not (self.low <= self.likely <= self.high and self.low < self.high):
            raise InputError("Give low <= likely <= high, with low below high.", "/likely")
        return self


class SubsystemsPrior(Input):
    """Separate trials of subsystems that must all work."""

    kind: Literal["subsystems"]
    """Names this prior."""
    tests: Annotated[list[Trials], Field(min_length=1, max_length=500)]
    """One entry for each subsystem."""

    @model_validator(mode="after")
    def _check_successes(self) -> Self:
        for index, test in enumerate(self.tests):
            if test.failures == test.trials:
                raise InputError(
                    "This subsystem never passed, so the system has no prior reliability. Test "
                    "it further, or leave out the prior.",
                    f"/tests/{index}/failures",
                )
        return self


class BetaPrior(Input):
    """An explicit Beta prior. Sources disagree on which of alpha and beta counts failures."""

    kind: Literal["beta"]
    """Names this prior."""
    pseudo_failures: Annotated[
        float, Field(strict=True, ge=_LEAST_PSEUDO_FAILURES, le=_MOST_PSEUDO_FAILURES)
    ]
    """The failures that it is worth. The classical plan has 1."""
    pseudo_successes: Annotated[float, Field(strict=True, ge=0, le=LARGEST_COUNT)]
    """The successes that it is worth. The classical plan has 0."""


TrialPrior = Annotated[
    EarlierTrials | ExpertPrior | SubsystemsPrior | BetaPrior, Field(discriminator="kind")
]


def beta_of(prior: TrialPrior | None, pointer: str = "/prior") -> BetaParameters:
    match prior:
        case None:
            return NO_PRIOR
        case BetaPrior():
            failures, successes = prior.pseudo_failures, prior.pseudo_successes
        case EarlierTrials():
            failures = 1 + prior.weight * prior.failures
            successes = prior.weight * (prior.trials - prior.failures)
        case ExpertPrior():  # PERT's mean, and its deviation of a sixth of the range.
            mean = (prior.low + 4 * prior.likely + prior.high) / 6
            complement = ((1 - prior.low) + 4 * (1 - prior.likely) + (1 - prior.high)) / 6
            failures, successes = _match(
                mean, complement, ((prior.high - prior.low) / 6 / mean) ** 2
            )
        case SubsystemsPrior():
            failures, successes = _match_series(prior.tests)
    if not _LEAST_PSEUDO_FAILURES <= failures <= _MOST_PSEUDO_FAILURES or successes > LARGEST_COUNT:
        raise InputError(
            f"This prior is worth {failures:.3g} failures and {successes:.3g} successes, too many "
            "to compute with. Weaken it.",
            pointer,
        )
    successes = successes if successes >= SMALLEST else 0
    return BetaParameters(pseudo_failures=failures, pseudo_successes=successes)


def _match_series(tests: list[Trials]) -> tuple[float, float]:
    """Each subsystem is Beta(successes, failures + 1); their product's moments are products."""
    log_mean = log_relative_square = 0.0
    for test in tests:
        passed, failed = test.trials - test.failures, test.failures + 1
        log_mean -= math.log1p(failed / passed)
        log_relative_square += math.log1p(failed / (passed * (passed + failed + 1)))
    return _match(math.exp(log_mean), -math.expm1(log_mean), math.expm1(log_relative_square))


def _match(mean: float, complement: float, relative_variance: float) -> tuple[float, float]:
    """Failures and successes of the Beta with this mean and variance / mean^2."""
    successes = complement / max(relative_variance, 1e-300) - mean
    return (successes * complement / mean if mean else math.inf), successes
