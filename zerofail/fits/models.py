"""The request and the result of a life fit."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.lifedata.rows import Covariates, Rows, check_source
from zerofail.lifemodels.comparisons import LikelihoodRatioTest
from zerofail.lifemodels.distributions import Distribution
from zerofail.lifemodels.figures import BoundedParameter, FittedCurve, FittedFactor
from zerofail.lifemodels.predict import Predict
from zerofail.lifemodels.stress_laws import Stresses
from zerofail.plans.acceleration import AcceleratedRequest
from zerofail.schema import Input, Name, Output, Positive, Probability, Result, Shape
from zerofail.verdicts.conditions import StressCovariates, check_stress_covariates
from zerofail.verdicts.steps import Steps

USUAL_DISTRIBUTIONS: list[Distribution] = ["weibull", "lognormal", "loglogistic", "exponential"]


class FitClaim(Input):
    """A claim to judge by the fit."""

    design_life: Positive
    """The time at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    covariates: Covariates | None = None
    """The conditions of the claim. Left out, those of the first curve."""


class LifeFitRequest(AcceleratedRequest):
    """Life data, and the distributions to fit to them."""

    data: Rows | None = None
    """The observations. Give these or `dataset_id`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    distributions: Annotated[list[Distribution], Field(min_length=1, max_length=20)] | None = None
    """Left out: Weibull, lognormal, loglogistic and exponential; with `shape`, Weibull alone."""
    stresses: Stresses = Field(default_factory=dict)
    """How covariates act on ln life. Any other is linear. `arrhenius` takes Celsius, and
    its coefficient is the activation energy in eV."""
    shape: Shape | None = None
    """A known Weibull shape (Weibayes). It also works with no failure."""
    split_by: Literal["mode", "group"] | None = None
    """`mode` fits each cause with the others as survivors, and puts all in series. `group` fits
    each group, and tests whether they differ."""
    method: Literal["maximum_likelihood", "rank_regression"] = "maximum_likelihood"
    """Rank regression matches older reports, and gives no bounds."""
    bounds: Literal["likelihood_ratio", "corrected"] = "likelihood_ratio"
    """Likelihood-ratio bounds are what other tools print, and are too narrow with few failures.
    A claim is judged by corrected bounds either way."""
    interval_level: Annotated[Probability, Field(le=1 - 1e-9)] = 0.9
    """The confidence between a figure's `lower` and `upper`."""
    predict: Predict = Predict()
    """The times, covariates and B-lives to report."""
    claim: FitClaim | None = None
    """A claim to judge under every distribution that the data allow."""
    stress_covariates: StressCovariates | None = None
    """For rows that ran at several conditions: the covariate that gives each `test_` field of
    `acceleration_model`, as in {"test_celsius": "oven"}."""
    steps: Steps | None = None
    """For a step-stress test: the stresses that every unit went through, in turn. The rows' times
    count from the start of the first."""

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        check_stress_covariates(self, has_rows=True, has_rule=False)
        stated = (self.stress_covariates or {}).values()
        if name := next((each for each in stated if each in self.stresses), None):
            raise InputError(
                f"The effect of '{name}' is stated by acceleration_model, so it cannot be fitted "
                "too. Leave it out of stresses or of stress_covariates.",
                "/stresses",
            )
        check_source(self)
        if self.shape and "weibull" not in (self.distributions or ["weibull"]):
            raise InputError("shape is the Weibull's. Add weibull to distributions.", "/shape")
        if self.claim and self.method == "rank_regression":
            raise InputError(
                "Rank regression gives no bounds to judge a claim by. Leave out method.", "/claim"
            )
        if self.bounds == "corrected" and self.method == "rank_regression":
            raise InputError("Rank regression gives no bounds. Leave out method.", "/bounds")
        return self


class DistributionFit(Output):
    """One distribution's fit."""

    distribution: Distribution
    """Its name."""
    parameters: dict[str, BoundedParameter]
    """`shape` and `scale`, and `threshold`; `mu` and `sigma` of ln life for the lognormal; `mean`,
    and `sd` for the normal. They hold at the first curve's covariates. Modes in series have theirs
    in `parts`."""
    coefficients: dict[str, BoundedParameter]
    """Each covariate's effect on ln life: an energy in eV, a power, or a change per unit."""
    acceleration_factors: list[FittedFactor] = Field(default_factory=list)
    """With `stresses`, one for each tested condition, up to the 50 with most units. Modes in series
    have theirs in `parts`."""
    log_likelihood: float
    """Of the times themselves, so that all distributions compare."""
    aicc: float
    """Akaike's criterion, corrected for the number of units. Lower is better."""
    weight: float
    """Its share of the support among these distributions."""
    is_plausible: bool
    """Whether its AICc is within 4 of the best. An exponential that a likelihood-ratio test
    rejects is ranked by that test instead."""
    curves: list[FittedCurve]
    """One for each of `predict.covariates`."""


class EmpiricalPoint(Output):
    """A step of the curve that assumes no distribution."""

    time: float
    """When failures came, or were found."""
    reliability: float
    """The reliability just after."""


class FitPart(Output):
    """One failure mode or one group."""

    name: str
    """Its name."""
    failures: int
    """Its failures."""
    fits: list[DistributionFit]
    """Its own fits, best first; none if it cannot be fitted alone."""
    curves_if_removed: list[FittedCurve] | None
    """For one of several modes: the other modes in series, under the best distribution."""


class DistributionVerdict(Output):
    """What one distribution makes of the claim."""

    distribution: Distribution
    """Its name."""
    demonstrated: bool
    """Whether its bound meets the claim."""
    demonstrated_reliability: float
    """Its corrected lower bound on the reliability, at the claim's confidence; 0 if it has none."""
    achieved_confidence: float | None = None
    """The corrected confidence that it gives the claim."""


class FitVerdict(Output):
    """Whether the claim survives the choice of distribution."""

    demonstrated: bool
    """Whether the fit's `outcome` is `demonstrated`."""
    achieved_confidence: float | None = None
    """The least over those distributions; or that of counting the failures, where that decides."""
    demonstrated_reliability: float | None = None
    """The reliability that the data prove at the claim's confidence, on the same grounds."""
    by_distribution: list[DistributionVerdict]
    """The distributions that had a say. Each figure is corrected for the sample's size."""


class LifeFit(Result):
    """Which distribution fits, and what life it gives."""

    interval_level: float
    """The confidence between a figure's `lower` and `upper`."""
    bounds: Literal["likelihood_ratio", "corrected"] = "likelihood_ratio"
    """How those ends were found."""
    units: int
    """The units in the data."""
    failures: int
    """How many of them failed."""
    fits: list[DistributionFit]
    """Best first. With `split_by`, the modes in series, or the groups pooled."""
    empirical: list[EmpiricalPoint]
    """Kaplan-Meier, or Turnbull for inspections; at most 2,000 steps. With covariates, the best fit
    first converts each time to the first curve's."""
    parts: list[FitPart] | None
    """With `split_by`: each mode or group."""
    tests: list[LikelihoodRatioTest]
    """Of the groups and the stresses, where the data allow."""
    verdict: FitVerdict | None
    """On the `claim`."""
    acceleration_factor: float = 1
    """The stated factor by which the rows' times were converted to time in use. With
    `stress_covariates` it is the mean over the time that was run, and with `steps` the last's."""
