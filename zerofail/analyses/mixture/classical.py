"""One Weibull by its plain likelihood: its figures, and whether the prior yielded to it."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from zerofail import wording
from zerofail.analyses.mixture.models import (
    LEAST_SHAPE,
    MOST_SHAPE,
    MaximumLikelihood,
    MixtureRequest,
    WeibullEstimates,
)
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE, Problem
from zerofail.arrays import Floats
from zerofail.lifemodels.comparisons import overruling_warnings
from zerofail.lifemodels.families import WEIBULL
from zerofail.lifemodels.figures import Figures
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, SLOPES, Likelihood
from zerofail.lifemodels.maximum import deviance_at
from zerofail.lifemodels.model import LogLocationScale, NoMaximumError, fit_location_scale
from zerofail.lifemodels.predict import named
from zerofail.schema import Notice

_NEAR_LIMIT = 1.5


def plain_fit(problem: Problem) -> LogLocationScale | None:
    with suppress(NoMaximumError):
        return fit_location_scale(WEIBULL, problem.observations)
    return None


def plain_figures(
    request: MixtureRequest, problem: Problem, plain: LogLocationScale
) -> MaximumLikelihood:
    figures, design = Figures(plain, request.credible_level), problem.design
    varies, fractions = design.deviations > 0, np.array(request.predict.b_lives)
    parameters, _ = figures.parameters(
        design.scaled(problem.settings[0]),
        list(np.array(design.names)[varies]),
        design.deviations[varies],
    )
    curves = [
        figures.curve(named(design.names, each), design.scaled(each), problem.times, fractions)
        for each in problem.settings
    ]
    return MaximumLikelihood(**parameters, log_likelihood=plain.best.value, curves=curves)


def prior_warnings(
    problem: Problem,
    plain: LogLocationScale | None,
    single: Floats,
    described: Sequence[WeibullEstimates],
    level: float,
) -> list[Notice]:
    """`single` holds the draws of one Weibull's parameters."""
    shape = plain.best.point[INVERSE_SIGMA] if plain else None
    if (shape or 1) > MOST_SHAPE or any(map(_is_at_limit, described)):
        beyond = shape and not LEAST_SHAPE <= shape <= MOST_SHAPE
        detail = (
            f"A shape is held by its limits, {LEAST_SHAPE:g} and {MOST_SHAPE:g}, so the figures "
            "misstate the spread of the lives"
            + (
                f": the likelihood gives a shape of {wording.roughly(shape or 0)}."
                if beyond
                else "."
            )
        )
        return [Notice(code="shape_at_limit", detail=detail)]
    if plain is None:
        return []
    deviances = {
        name: deviance_at(plain.likelihood, plain.best, design_row, target)
        for name, design_row, target in _medians(problem, plain.likelihood, single)
    }
    return overruling_warnings(deviances, level)


def _is_at_limit(estimates: WeibullEstimates) -> bool:
    return not LEAST_SHAPE * _NEAR_LIMIT < (estimates.shape.median or 1) < MOST_SHAPE / _NEAR_LIMIT


def _medians(
    problem: Problem, likelihood: Likelihood, single: Floats
) -> list[tuple[str, Floats, float]]:
    """Each posterior median, as a linear constraint on the likelihood's parameters."""
    shapes, axes, table = np.exp(single[:, LOG_SHAPE]), np.eye(likelihood.size), problem.table
    typical = np.average(problem.observations.covariates, 0, table.counts * table.failed)
    levels = (
        shapes * (likelihood.centre - single[:, LOG_SCALE]) + single[:, COEFFICIENTS:] @ typical
    )
    names = np.array(table.names)[problem.design.deviations > 0]
    return [
        ("the shape", axes[INVERSE_SIGMA], math.exp(np.median(single[:, LOG_SHAPE]))),
        ("the scale", likelihood.design_row(likelihood.centre, typical), float(np.median(levels))),
        *(
            (f"the effect of '{name}'", axes[SLOPES + index], -float(np.median(column)))
            for index, (name, column) in enumerate(
                zip(names, single[:, COEFFICIENTS:].T, strict=True)
            )
        ),
    ]
