"""The priors: the mixture's base, and the far wider default of one Weibull."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses.mixture.models import (
    LEAST_SHAPE,
    MOST_SHAPE,
    MixtureRequest,
    UsedMixturePrior,
    UsedNormal,
)
from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable

LOG_SHAPE_RANGE = (math.log(LEAST_SHAPE), math.log(MOST_SHAPE))
_TYPICAL_LOG_SHAPE = math.log(1.5)
_WIDE_LOG_SHAPE_SD = 2.0


class Prior(NamedTuple):
    means: Floats
    deviations: Floats
    log_normaliser: float
    concentration_shape: float
    concentration_rate: float
    is_on_life: bool
    """The coefficients' deviations are multiplied by the shape."""


def base_prior(request: MixtureRequest, table: LifeTable) -> UsedMixturePrior:
    """Scales near the data are what keep a mixture wary of wear-out that has not begun."""
    last = math.log(table.times.max())
    spread = max(2, (last - math.log(table.times[table.failed].min())) / 2)
    return _overridden(
        request,
        UsedNormal(mean=_TYPICAL_LOG_SHAPE, sd=1),
        UsedNormal(mean=(_typical_log_time(table) + last) / 2, sd=spread),
        spread,
    )


def single_prior(request: MixtureRequest, table: LifeTable) -> UsedMixturePrior:
    """Practically flat in ln scale, however far past heavily censored data that lies.

    Flat in ln scale gives exact bounds for a test that ends at a failure. For few failures by a
    fixed time it takes one from the shape's evidence, which the shifted mean gives back.
    """
    base = base_prior(request, table)
    if request.prior.log_scale is not None:
        return base
    fraction = table.failures / table.counts.sum()
    level = math.log(-math.log1p(-fraction / 2))
    shift = _WIDE_LOG_SHAPE_SD**2 * (1 - fraction) * table.ends_with_survivors
    return _overridden(
        request,
        UsedNormal(mean=_TYPICAL_LOG_SHAPE + shift, sd=_WIDE_LOG_SHAPE_SD),
        UsedNormal(mean=_typical_log_time(table) - level, sd=10 * (1 - level)),
        2.5 * base.log_scale.sd,
    )


def _typical_log_time(table: LifeTable) -> float:
    return float(np.average(np.log(table.times[table.failed]), weights=table.counts[table.failed]))


def _overridden(
    request: MixtureRequest, log_shape: UsedNormal, log_scale: UsedNormal, effect_sd: float
) -> UsedMixturePrior:
    given = request.prior
    return UsedMixturePrior(
        log_shape=UsedNormal(**dict(given.log_shape or log_shape)),
        log_scale=UsedNormal(**dict(given.log_scale or log_scale)),
        coefficient_sd=given.coefficient_sd or effect_sd,
        coefficient_sd_of="log_hazard" if given.coefficient_sd else "log_life",
    )


def inner_prior(request: MixtureRequest, used: UsedMixturePrior, covariates: int) -> Prior:
    shape, scale = used.log_shape, used.log_scale
    deviations = np.array([shape.sd, scale.sd] + [used.coefficient_sd] * covariates)
    below, above = special.ndtr((np.array(LOG_SHAPE_RANGE) - shape.mean) / shape.sd)
    return Prior(
        means=np.array([shape.mean, scale.mean] + [0.0] * covariates),
        deviations=deviations,
        log_normaliser=math.log(above - below) + np.log(deviations * math.sqrt(2 * math.pi)).sum(),
        concentration_shape=request.concentration.shape,
        concentration_rate=request.concentration.rate,
        is_on_life=used.coefficient_sd_of == "log_life",
    )
