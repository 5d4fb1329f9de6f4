"""Whether the prior yielded to the data, judged against the plain likelihood of one Weibull."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.mixture.models import LEAST_SHAPE, MOST_SHAPE, WeibullEstimates
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE, Problem
from zerofail.arrays import Floats
from zerofail.lifemodels.laws import SMALLEST_EXTREME
from zerofail.lifemodels.likelihood import PRECISION, SLOPES, Likelihood
from zerofail.lifemodels.maximum import deviance_at, maximise, starting_point
from zerofail.schema import Notice

_NEAR_LIMIT = 1.5


def prior_warnings(
    problem: Problem, single: Floats, described: Sequence[WeibullEstimates], level: float
) -> list[Notice]:
    """`single` holds the draws of one Weibull's parameters."""
    likelihood = Likelihood.of(SMALLEST_EXTREME, problem.observations)
    best = maximise(likelihood, starting_point(likelihood))
    shape = best.point[PRECISION] if best.is_attained else None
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
    if shape is None:
        return []
    critical = special.chdtri(1, 1 - level)
    overruled = [
        name
        for name, lever, target in _medians(problem, likelihood, single)
        if deviance_at(likelihood, best, lever, target) > critical
    ]
    detail = (
        f"The prior overrules the data: for one Weibull, it puts {wording.listed(overruled)} "
        f"outside the likelihood's own {wording.percent(level)} interval."
    )
    return [Notice(code="prior_dominates", detail=detail)] if overruled else []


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
    names = np.array(table.names)[problem.scaling.deviations > 0]
    return [
        ("the shape", axes[PRECISION], math.exp(np.median(single[:, LOG_SHAPE]))),
        ("the scale", likelihood.lever(likelihood.centre, typical), float(np.median(levels))),
        *(
            (f"the effect of '{name}'", axes[SLOPES + index], -float(np.median(column)))
            for index, (name, column) in enumerate(
                zip(names, single[:, COEFFICIENTS:].T, strict=True)
            )
        ),
    ]
