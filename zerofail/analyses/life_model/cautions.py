"""The warnings of a life-model result."""

import math
from functools import partial

import numpy as np

from zerofail import wording
from zerofail.analyses.life_model.models import LifeCurve, LifeModelRequest, ModelEstimate
from zerofail.analyses.life_model.population import Asked, Population
from zerofail.analyses.life_model.posterior import EFFECTS, LOG_SIGMA, Posterior
from zerofail.analyses.life_model.problem import Problem
from zerofail.arrays import Floats, Mask
from zerofail.lifemodels import comparisons
from zerofail.lifemodels.distributions import DISTRIBUTIONS, title_of
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, SLOPES, Observations
from zerofail.lifemodels.maximum import deviance_at
from zerofail.lifemodels.misfit import misfit_warnings
from zerofail.lifemodels.model import LogLocationScale, NoMaximumError, fit_location_scale
from zerofail.lifemodels.predict import (
    extrapolation_warnings,
    headline_fraction,
)
from zerofail.schema import Notice

# The prior decides a parameter when the data have not halved its variance.
_KEPT_SPREAD = math.sqrt(0.5)
# Conventions, for a note only. The distribution decides the answer if two that are each this
# probable have lower bounds that differ by more than this ratio.
_CREDIBLE, _NOTABLE_RATIO = 0.05, 1.5


def checks(request: LifeModelRequest, problem: Problem, best: Posterior) -> list[Notice]:
    names = ["the shape", *(f"the effect of '{name}'" for name in problem.design.varying)]
    plain, found = plain_checks(problem.rows, best, names, request.credible_level), []
    draws = np.delete(best.points, 1, axis=1)
    is_kept = draws.std(axis=0) > _KEPT_SPREAD * np.delete(problem.deviations, 1)
    if decided := [name for name, kept in zip(names, is_kept, strict=True) if kept]:
        detail = f"The prior, more than the data, decides {wording.listed(decided)}."
        found.append(Notice(code="prior_dominates", detail=detail))
    if plain is None:
        detail = "The data alone cannot fix this model, so the answer leans on the prior."
        return [*found, Notice(code="prior_dominates", detail=detail)]
    return plain + found


def plain_checks(
    rows: Observations, best: Posterior, names: list[str] | None, level: float
) -> list[Notice] | None:
    """What the plain likelihood of the most probable distribution says; None if it has no maximum.

    With the `names` of the shape and the effects, it also checks that no prior overrules it.
    """
    refit = partial(fit_location_scale, DISTRIBUTIONS[best.distributions[0]])
    varies = np.ptp(rows.covariates, axis=0) > 0
    rows = rows._replace(covariates=rows.covariates[:, varies])
    try:
        plain = refit(rows)
    except NoMaximumError:
        return None
    tests = comparisons.stress_tests(refit, plain, rows)
    found = misfit_warnings(plain, rows) + comparisons.objections(tests)
    if names is None:
        return found
    fitted = np.array(names)[np.append(True, varies)].tolist()
    deviances = dict(zip(fitted, _deviances(plain, best, varies), strict=True))
    return found + comparisons.overruling_warnings(deviances, level)


def _deviances(plain: LogLocationScale, best: Posterior, varies: Mask) -> list[float]:
    """The likelihood-ratio statistic of the posterior median of the shape, and of each effect."""
    medians, axes = np.median(best.points, axis=0), np.eye(plain.likelihood.size)
    constraints = [(axes[INVERSE_SIGMA], math.exp(-medians[LOG_SIGMA]))] + [
        (axes[SLOPES + index] - effect * axes[INVERSE_SIGMA], 0.0)
        for index, effect in enumerate(medians[EFFECTS:][varies])
    ]
    return [deviance_at(plain.likelihood, plain.best, *each) for each in constraints]


def disagreement(
    request: Asked, setting: Floats, models: list[ModelEstimate], each: list[Posterior]
) -> list[Notice]:
    fraction, tail = headline_fraction(request.predict), (1 - request.credible_level) / 2
    bounds = {
        model.distribution: float(np.quantile(own.b_lives(setting, fraction), tail, method="lower"))
        for model, own in zip(models, each, strict=True)
        if model.probability >= _CREDIBLE
    }
    if max(bounds.values()) <= _NOTABLE_RATIO * min(bounds.values()):
        return []
    unit = wording.with_unit("", request.time_unit)
    listed = [
        f"{wording.roughly_down(min(bound, 1e300))}{unit} under the {title_of(name)}"
        for name, bound in bounds.items()
    ]
    detail = (
        f"The distribution decides {wording.b_life(fraction)}, which is above "
        f"{wording.listed(listed)}."
    )
    return [Notice(code="distribution_decides", detail=detail)]


def on_the_conditions(
    population: Population, models: list[ModelEstimate], first: LifeCurve, factors: Floats
) -> list[Notice]:
    """`factors` convert the rows' times to the first curve's."""
    table, design, settings = population.table, population.design, population.settings
    reach, last_time = (table.times * factors).max(), max(point.time for point in first.points)
    lives = [(wording.b_life(life.fraction), life.time.median) for life in first.b_lives]
    intervals = {name: (each.lower, each.upper) for name, each in models[0].coefficients.items()}
    return [
        *design.reversal_warnings(intervals),
        *extrapolation_warnings(table, settings, reach, last_time, lives),
        *table.covariate_warnings(),
        *design.doubts(table.covariates, settings),
    ]
