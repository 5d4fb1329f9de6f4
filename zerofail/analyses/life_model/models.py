"""The request and the result of a life-model job."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from zerofail.analyses.curves import Curve
from zerofail.analyses.models import AnalysisRequest, AnalysisResult, Estimate
from zerofail.lifedata.rows import check_source
from zerofail.lifemodels.distributions import LogLocationScaleName
from zerofail.lifemodels.predict import Predict
from zerofail.lifemodels.stress_laws import Stresses
from zerofail.limits import limited
from zerofail.schema import Input, Name, Number, Output, Shape

_USUAL: list[LogLocationScaleName] = ["weibull", "lognormal"]


def _rising(ends: list[float]) -> list[float]:
    if ends[0] > ends[1]:
        raise ValueError("Give the lower end first.")
    return ends


TWO, RISING = Field(min_length=2, max_length=2), AfterValidator(_rising)
CoefficientRanges = Annotated[
    dict[Name, Annotated[list[Number], TWO, RISING]], limited("covariates")
]


class LifeModelPrior(Input):
    """Ranges that you are 99% sure of. Whatever is left out yields to the data."""

    shape_range: Annotated[list[Shape], TWO, RISING] | None = None
    """For the Weibull shape. The other distributions get the same spread of ln life."""
    coefficient_ranges: CoefficientRanges | None = None
    """For each covariate's effect on ln life: an energy in eV, a power, or a change per unit."""


class LifeModelRequest(AnalysisRequest):
    """Life data of one population, perhaps at several stresses."""

    distributions: Annotated[list[LogLocationScaleName], Field(min_length=1, max_length=10)] = (
        _USUAL
    )
    """The distributions to average over, each as likely as another beforehand."""
    stresses: Stresses = Field(default_factory=dict)
    """How covariates act on ln life. Any other is linear. `arrhenius` takes Celsius, and
    its coefficient is the activation energy in eV."""
    prior: LifeModelPrior = LifeModelPrior()
    """What you know beforehand."""
    predict: Predict = Predict()
    """The times, covariates and B-lives to report."""

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        check_source(self)
        return self


class EstimatedFactor(Output):
    """The acceleration at a condition that was tested."""

    covariates: dict[str, float]
    """The condition."""
    factor: Estimate
    """Time at the first curve's covariates that one unit of time there stands for."""


class ModelEstimate(Output):
    """What was learned, if this distribution is the true one."""

    distribution: LogLocationScaleName
    """Its name."""
    probability: float
    """The posterior probability that it is."""
    parameters: dict[str, Estimate]
    """`shape` and `scale`, or `mu` and `sigma` of ln life, at the first curve's covariates."""
    coefficients: dict[str, Estimate]
    """Each covariate's effect on ln life: an energy in eV, a power, or a change per unit."""
    acceleration_factors: list[EstimatedFactor] = Field(default_factory=list)
    """With `stresses`, one for each tested condition, up to the 50 with most units. There are none
    where the data leave an effect open."""


class LifeCurve(Curve):
    """Reliability against time, averaged over the distributions."""

    mean_life: Estimate | None
    """Its mean life; null if there is most probably none, as for a wide loglogistic."""


class UsedLifeModelPrior(Output):
    """The prior, with its defaults filled in. Each range holds 99% of a normal."""

    shape_range: list[float]
    """For the Weibull shape, in logarithms."""
    coefficient_ranges: dict[str, list[float]]
    """For the coefficients."""
    fraction: float
    """The fraction failed at whose time the prior on life is placed."""
    life_range: list[float]
    """For the natural logarithm of that time, at the failures' mean conditions."""
    half_failure_by: float | None
    """For a test of fixed length: the time by which the prior counts half a failure."""


class LifeModelResult(AnalysisResult):
    """One population's life, and the effect of its stresses."""

    kind: Literal["life-model"] = "life-model"
    """The kind of job."""
    models: list[ModelEstimate]
    """The distributions, most probable first."""
    curves: list[LifeCurve]
    """One for each of `predict.covariates`."""
    prior: UsedLifeModelPrior
    """The prior that was used."""
