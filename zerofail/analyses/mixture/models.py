"""The request and the result of a weibull-mixture job."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zerofail.analyses.curves import Curve, CurvePoint
from zerofail.analyses.models import (
    AnalysisRequest,
    AnalysisResult,
    ConcentrationPrior,
    CountProbability,
    Estimate,
)
from zerofail.errors import InputError
from zerofail.lifedata.rows import check_source
from zerofail.lifemodels.figures import BoundedParameter, FittedCurve
from zerofail.lifemodels.predict import Predict
from zerofail.lifemodels.stress_laws import Stresses
from zerofail.schema import Input, Output, Positive, Whole

# Without an upper limit, a spike on one tied time would beat any sensible model.
LEAST_SHAPE, MOST_SHAPE = 0.05, 50.0
_MOST_CONCENTRATION = 50

Spread = Annotated[float, Field(strict=True, ge=0.001, le=20)]


class LogShapePrior(Input):
    """A normal prior on the natural logarithm of a shape, cut to shapes from 0.05 to 50."""

    mean: Annotated[float, Field(strict=True, ge=math.log(LEAST_SHAPE), le=math.log(MOST_SHAPE))]
    """Its mean."""
    sd: Spread
    """Its standard deviation."""


class LogScalePrior(Input):
    """A normal prior on the natural logarithm of a scale, in your time unit."""

    mean: Annotated[float, Field(strict=True, ge=-250, le=250)]
    """Its mean."""
    sd: Annotated[float, Field(strict=True, ge=0.001, le=250)]
    """Its standard deviation."""


class MixturePrior(Input):
    """What to expect of a sub-population beforehand. The defaults need no tuning."""

    log_shape: LogShapePrior | None = None
    """The prior on ln shape. Left out, it is wide."""
    log_scale: LogScalePrior | None = None
    """The prior on ln scale at the mean covariates. Left out, it is set wide around the data."""
    coefficient_sd: Spread | None = None
    """The prior deviation of each coefficient, per standard deviation of its covariate. Left out,
    a wide prior is put on the effect on ln life instead, which leaves the shape free."""


class MixtureRequest(AnalysisRequest):
    """Life data in which sub-populations may hide."""

    subpopulations: Annotated[int, Field(strict=True, ge=1, le=20), Whole] | None = None
    """The number of sub-populations, if known. Left out, it is learned."""
    time_resolution: Positive | None = None
    """The step to which failure times were rounded. Left out, it is inferred where times tie."""
    concentration: ConcentrationPrior = ConcentrationPrior()
    """How readily new sub-populations are believed in. Unused with `subpopulations`."""
    stresses: Stresses = Field(default_factory=dict)
    """How covariates act on life, as in a life fit. Any other is linear."""
    prior: MixturePrior = MixturePrior()
    """The prior on each sub-population's parameters."""
    predict: Predict = Predict()
    """The times, covariates and B-lives to report."""

    @model_validator(mode="after")
    def _check_request(self) -> Self:
        check_source(self)
        shape, rate = self.concentration.shape, self.concentration.rate
        if max(shape, math.sqrt(shape)) / rate > _MOST_CONCENTRATION:
            raise InputError(
                f"A mean or deviation above {_MOST_CONCENTRATION} expects hundreds of clusters. "
                "Raise the rate.",
                "/concentration",
            )
        return self


class UsedNormal(Output):
    """A normal prior."""

    mean: float
    """Its mean."""
    sd: float
    """Its standard deviation."""


class UsedMixturePrior(Output):
    """The prior that was used."""

    log_shape: UsedNormal
    """On ln shape, cut to shapes from 0.05 to 50."""
    log_scale: UsedNormal
    """On ln scale at the mean covariates."""
    coefficient_sd: float
    """The deviation of each covariate's effect, per standard deviation of the covariate."""
    coefficient_sd_of: Literal["log_hazard", "log_life"] = "log_hazard"
    """Which effect that is. A coefficient is the effect on ln life times minus the shape."""


class WeibullEstimates(Output):
    shape: Estimate
    """The Weibull shape: below 1 for early failures, above 1 for wear-out."""
    scale: Estimate
    """The Weibull scale with every covariate, or its stress law's x, at zero."""
    scale_at_mean_covariates: Estimate
    """The Weibull scale with every covariate at its mean in the data."""
    coefficients: dict[str, Estimate]
    """The change in ln hazard per unit of each covariate, or of its stress law's x. Divided by
    minus the shape, it is a life fit's coefficient, such as an activation energy."""


class Subpopulation(WeibullEstimates):
    """One sub-population, from the draws that have the most probable number of them."""

    share: Estimate
    """Its fraction of all units."""
    failure_share: Estimate
    """Its fraction of the observed failures."""


class Membership(Output):
    """Where the units of one row probably belong."""

    probabilities: list[float]
    """The probability of each sub-population, in their order."""
    remainder: float
    """The probability of none of them."""


class MixturePoint(CurvePoint):
    """Reliability, density and hazard at one time."""

    density: Estimate | None
    """Failures per unit of time, as a fraction of all units; null at time 0."""
    hazard: Estimate | None
    """Failures per unit of time, as a fraction of the survivors; null at time 0."""


class MixtureCurve(Curve):
    """Reliability, density and hazard against time."""

    points: list[MixturePoint]
    """Its points."""


class PredictiveComparison(Output):
    """How well the mixture would predict new units, beside one Weibull, by WAIC."""

    elpd_difference: float
    """The mixture's expected log predictive density, less that of one Weibull."""
    standard_error: float
    """The standard error of that difference."""
    preferred: Literal["mixture", "single_weibull", "neither"]
    """The better model, if the difference exceeds both 4 and two standard errors."""


class MaximumLikelihood(Output):
    """One Weibull as other tools print it, with likelihood-ratio bounds at `credible_level`."""

    shape: BoundedParameter
    """The shape."""
    scale: BoundedParameter
    """The scale, at the first curve's covariates."""
    log_likelihood: float
    """The greatest log likelihood. A rounded failure counts by its window."""
    curves: list[FittedCurve]
    """Its curves."""


class SingleWeibull(WeibullEstimates):
    """The fit that assumes one homogeneous population."""

    prior: UsedMixturePrior | None = None
    """Its prior, whose defaults are wider than the mixture's. Null in results of release 0.1.0."""
    curves: list[MixtureCurve]
    """Its curves."""
    comparison: PredictiveComparison
    """How it predicts beside the mixture."""
    mean_life: Estimate | None = None
    """At the first curve's covariates. Null in results of release 0.1.0."""
    maximum_likelihood: MaximumLikelihood | None = None
    """The same model with no prior. Null where its likelihood has no maximum, and in results of
    release 0.1.0."""


class MixtureResult(AnalysisResult):
    """The sub-populations in the data, and the reliability of the whole population."""

    kind: Literal["weibull-mixture"] = "weibull-mixture"
    """The kind of job."""
    subpopulation_count: list[CountProbability]
    """How many sub-populations there are: clusters with at least 5% of the failures, and at
    least three. The cluster with the most failures always counts."""
    cluster_count: list[CountProbability]
    """How many clusters hold any unit. Tiny clusters make this overstate the truth."""
    subpopulations: list[Subpopulation]
    """The sub-populations, shortest median life first. Where the data show no sign of a second
    population, the one entry is `single_weibull`, with a share of 1."""
    remainder_share: Estimate
    """The fraction of units in no sub-population, such as those that show no sign of failing."""
    membership: list[Membership | None]
    """One entry for each input row; null for a row that was dropped."""
    curves: list[MixtureCurve]
    """The whole population's curves, one for each of `predict.covariates`."""
    single_weibull: SingleWeibull
    """The fit that assumes one population."""
    prior: UsedMixturePrior
    """The prior, with its defaults filled in."""
    time_resolution: float | None
    """The rounding step that was given or inferred; null if times were taken as exact."""
