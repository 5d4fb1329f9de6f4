"""The request and the result of an estimation plan."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.lifemodels.distributions import Distribution
from zerofail.lifemodels.stress_laws import STRESS_LAWS
from zerofail.plans.demonstration import VerdictRequest
from zerofail.schema import (
    Input,
    Name,
    Number,
    OneOf,
    Output,
    Positive,
    Probability,
    Request,
    Result,
    Whole,
)

MOST_UNITS = 10**6
Units = Annotated[int, Field(strict=True, ge=1, le=MOST_UNITS), Whole]
Fraction = Annotated[Probability, Field(ge=1e-9, le=1 - 1e-9)]
Spread = Annotated[float, Field(strict=True, ge=0.05, le=20)]


class StressRange(Input):
    """The stress that accelerates the test."""

    name: Name = "stress"
    """The covariate under which the test's rows will record it."""
    law: Annotated[str, OneOf(lambda: STRESS_LAWS)]
    """How it acts on ln life. `arrhenius` takes Celsius."""
    use: Number
    """Its level in use."""
    highest: Number
    """The highest level that brings no new failure mode."""
    lowest: Number | None = None
    """The lowest level that can be run. Left out, that of use."""
    coefficient: Number | None = None
    """A guess at its effect on ln life: an energy in eV, a power, or a change per unit. Left out,
    it follows from guesses at two levels."""


class Guess(Input):
    """So many units would fail by this time."""

    time: Positive
    """The time."""
    fraction: Fraction
    """The fraction that would have failed by then."""
    stress: Number | None = None
    """The level at which they would. Left out, that of use."""


class Level(Input):
    """Units at one level of the stress."""

    stress: Number
    """The level."""
    sample_size: Units
    """The units."""


class EstimationClaim(Input):
    """A claim in use, which the fit is to judge."""

    design_life: Positive
    """The time at which `reliability` is claimed."""
    reliability: Probability
    """The fraction of units that survive the design life."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""


class EstimationPlanRequest(Request):
    """Give `sample_size` or `precision` for a layout to be proposed, or your own `layout`."""

    shape: Spread | None = None
    """A guess at the Weibull shape. Give this or `sigma`."""
    sigma: Spread | None = None
    """A guess at the standard deviation of ln life, for lognormal lives."""
    guesses: Annotated[list[Guess], Field(min_length=1, max_length=20)]
    """Guesses at the life. A stress with no `coefficient` needs them at two levels."""
    stress: StressRange | None = None
    """Left out, every unit runs as in use."""
    test_time: Positive
    """When the test stops."""
    sample_size: Units | None = None
    """The units in all."""
    precision: Annotated[float, Field(strict=True, gt=1, le=1000)] | None = None
    """Solve for the units that give this precision. At 1.5, the B-life's interval runs from about
    the estimate over 1.5 to the estimate times 1.5."""
    layout: Annotated[list[Level], Field(min_length=2, max_length=20)] | None = None
    """Your own layout, to be scored. With `precision`, its units are taken as shares."""
    levels: Annotated[int, Field(strict=True, ge=2, le=3), Whole] = 3
    """The levels to propose, where there is a stress and no `layout`. Two are a little more
    precise, but only three can check the law."""
    b_life: Fraction = 0.1
    """The life to estimate in use, as the fraction failed: 0.1 is the B10 life."""
    interval_level: Annotated[Probability, Field(ge=0.5, le=0.9999)] = 0.9
    """The confidence of that life's interval."""
    claim: EstimationClaim | None = None
    """Also give the chance that the fit demonstrates this claim."""
    distributions: Annotated[list[Distribution], Field(min_length=1, max_length=20)] | None = None
    """Those that the fit will try. Left out, the Weibull and the lognormal."""
    max_sample_size: Units = 10_000
    """The most units that may be solved for."""
    replicates: Annotated[int, Field(strict=True, ge=0, le=100_000), Whole] = 200
    """The tests to simulate and fit. With 0, the answer has only the large-sample precision."""

    @property
    def _distribution(self) -> str:
        return "weibull" if self.shape else "lognormal"

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        if (self.shape is None) == (self.sigma is None):
            raise InputError("Give shape for Weibull lives or sigma for lognormal ones.", "/shape")
        if self.sample_size and (self.precision or self.layout):
            other = "precision" if self.precision else "layout"
            raise InputError(f"Give sample_size or {other}, and not both.", "/sample_size")
        if not (self.sample_size or self.precision or self.layout):
            raise InputError("Give sample_size, or precision to solve for it.", "/sample_size")
        if self.layout and not self.stress:
            raise InputError("A layout has levels of a stress. Describe the stress.", "/stress")
        if self._distribution not in (self.distributions or [self._distribution]):
            raise InputError(
                f"The guesses are of the {self._distribution}. Add it to these.", "/distributions"
            )
        if self.claim and not self.replicates:
            raise InputError(
                "The chance of passing comes from simulated tests. Raise replicates, or leave out "
                "the claim.",
                "/replicates",
            )
        return self


class PlannedLevel(Output):
    """The units at one level, and what the guesses expect of them."""

    stress: float | None
    """The level; null for a test with no stress."""
    sample_size: int
    """The units."""
    failure_probability: float
    """The chance that each fails within the test."""
    expected_failures: float
    """How many of them will, on average."""


class Simulation(Output):
    """What came of simulating the test, and giving each result to the life fit."""

    replicates: int
    """The tests that were simulated. A chance p has a standard error of sqrt(p (1 - p) / this)."""
    no_estimate_probability: float
    """The chance that the fit gives no interval for the B-life."""
    median_precision: float | None
    """Half the tests give this precision or better. Null if half give no estimate."""
    poor_precision: float | None
    """One test in ten does worse than this. Null if so many give no estimate."""
    pass_probability: float | None
    """The chance that the fit demonstrates the claim; null with no claim."""
    predicted_probability: float | None
    """The chance that it only predicts the claim."""


class EstimationPlan(Result):
    """How to run a test that estimates a life. Every figure rests on the guesses."""

    sample_size: int
    """The units in all."""
    layout: list[PlannedLevel]
    """Where they run, from the mildest level."""
    guessed_life: float
    """The B-life in use that the guesses imply."""
    coefficient: float | None
    """The stress's effect on ln life that they imply."""
    large_sample_precision: float
    """The precision by large-sample theory, which flatters a small test."""
    simulation: Simulation | None
    """Null with no replicates."""
    verdict_request: VerdictRequest
    """The fit to post once the test has run. Add `data`, with each row's level as its covariate."""
