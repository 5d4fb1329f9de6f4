"""The statement and the warnings of a life-model result."""

import math
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.curves import headline_point, reliability_phrase
from zerofail.analyses.estimates import interval_phrase
from zerofail.analyses.life_model.models import LifeCurve, LifeModelRequest, ModelEstimate
from zerofail.analyses.life_model.posterior import EFFECTS, LOG_SIGMA, Posterior
from zerofail.analyses.life_model.problem import Problem
from zerofail.arrays import Mask
from zerofail.lifedata.rows import dropped_row_warnings, rows_of, unused_field_warnings
from zerofail.lifemodels import comparisons
from zerofail.lifemodels.likelihood import PRECISION, SLOPES
from zerofail.lifemodels.maximum import deviance_at
from zerofail.lifemodels.misfit import fits_poorly
from zerofail.lifemodels.model import LogLocationScale, NoMaximumError, fit_location_scale, title_of
from zerofail.lifemodels.predict import (
    FARTHEST_REACH,
    extrapolation_warnings,
    headline_fraction,
    is_outside,
    setting_phrase,
)
from zerofail.schema import Notice

OBJECTIONS = ("poor_fit", "stress_law_rejected", "shape_varies_with_stress")
REMARKS = ("prior_dominates", "life_rises_with_stress")
# The prior decides a parameter when the data have not halved its variance.
_KEPT_SPREAD = math.sqrt(0.5)
_CREDIBLE, _NOTABLE_RATIO = 0.05, 1.5


def checks(request: LifeModelRequest, problem: Problem, best: Posterior) -> list[Notice]:
    """What the plain likelihood of the most probable distribution has to say."""
    refit, plain = partial(fit_location_scale, best.distributions[0]), None
    with suppress(NoMaximumError):
        varies = np.ptp(problem.rows.covariates, axis=0) > 0
        rows = problem.rows._replace(covariates=problem.rows.covariates[:, varies])
        plain = refit(rows)
    found = []
    if plain is not None:
        tests = comparisons.stress_tests(refit, plain, rows)
        found = comparisons.objections(tests, ["the data"] * fits_poorly(plain, rows))
    names = ["the shape", *(f"the effect of '{name}'" for name in problem.design.varying)]
    draws = np.delete(best.points, 1, axis=1)
    is_kept = draws.std(axis=0) > _KEPT_SPREAD * np.delete(problem.deviations, 1)
    sentences = []
    if decided := [name for name, kept in zip(names, is_kept, strict=True) if kept]:
        sentences.append(f"The prior, more than the data, decides {wording.listed(decided)}.")
    if plain is None:
        sentences.append("The data alone cannot fix this model, so the answer leans on the prior.")
    elif overruled := _overruled(
        plain,
        best,
        np.array(names)[np.append(True, varies)].tolist(),
        varies,
        request.credible_level,
    ):
        sentences.append(f"The prior overrules the data on {wording.listed(overruled)}.")
    return found + [Notice(code="prior_dominates", detail=" ".join(sentences))] * bool(sentences)


def _overruled(
    plain: LogLocationScale, best: Posterior, names: list[str], varies: Mask, level: float
) -> list[str]:
    """The parameters whose posterior median lies outside their likelihood-ratio interval."""
    medians, axes = np.median(best.points, axis=0), np.eye(plain.surface.size)
    constraints = [(axes[PRECISION], math.exp(-medians[LOG_SIGMA]))] + [
        (axes[SLOPES + index] - effect * axes[PRECISION], 0.0)
        for index, effect in enumerate(medians[EFFECTS:][varies])
    ]
    return [
        name
        for name, (lever, target) in zip(names, constraints, strict=True)
        if deviance_at(plain.surface, plain.best, lever, target) > special.chdtri(1, 1 - level)
    ]


def disagreement(
    request: LifeModelRequest, problem: Problem, models: list[ModelEstimate], each: list[Posterior]
) -> list[Notice]:
    fraction, tail = headline_fraction(request.predict), (1 - request.credible_level) / 2
    bounds = {
        model.distribution: float(
            np.quantile(own.b_lives(problem.settings[0], fraction), tail, method="lower")
        )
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
        f"The distribution decides the answer: {wording.b_life(fraction)} is above "
        f"{wording.listed(listed)}."
    )
    return [Notice(code="distribution_decides", detail=detail)]


def cautions(
    request: LifeModelRequest, problem: Problem, curves: list[LifeCurve], reach: float
) -> list[Notice]:
    table, rows, first = problem.table, rows_of(request), curves[0]
    last_time = max(point.time for point in first.points)
    lives = [(wording.b_life(life.fraction), life.time.median) for life in first.b_lives]
    return [
        *extrapolation_warnings(table, problem.settings, reach, last_time, lives),
        *dropped_row_warnings(rows),
        *unused_field_warnings(rows, "group"),
        *table.covariate_warnings(),
        *problem.design.kelvin_warnings(table),
    ]


def assumption(models: list[ModelEstimate], stress_laws: str) -> str:
    lives = " or ".join(title_of(each.distribution) for each in models)
    return f"one {lives} population" + f", with {stress_laws}" * bool(stress_laws)


def statement(
    request: LifeModelRequest,
    problem: Problem,
    models: list[ModelEstimate],
    curve: LifeCurve,
    reach: float,
    warnings: list[Notice],
) -> str:
    level, unit = request.credible_level, request.time_unit
    point = headline_point(curve)
    finding, time = f"reliability {reliability_phrase(curve, point, level, unit)}", point.time
    for life in (
        each for each in curve.b_lives if each.fraction == headline_fraction(request.predict)
    ):
        figure = interval_phrase(
            life.time, wording.roughly_down, level, wording.with_unit("", unit)
        )
        finding = f"{wording.b_life(life.fraction)}{setting_phrase(curve.covariates)} is {figure}"
        time = life.time.median or 0
    sentences = [f"Assuming {assumption(models, problem.design.assumption())}, {finding}."]
    if len(models) > 1:
        chance = "over 99%" if models[0].probability > 0.99 else f"{models[0].probability:.0%}"
        sentences.append(f"The {title_of(models[0].distribution)} has probability {chance}.")
    if time > reach:
        sentences.append(
            f"That life is {wording.roughly(time / reach)} times the longest that any unit ran."
        )
    last = headline_point(curve, reach)
    if time > FARTHEST_REACH * reach and last.time <= reach:
        sentences.append(
            f"Within the data, reliability {reliability_phrase(curve, last, level, unit)}."
        )
    if is_outside(problem.settings[0], problem.table.covariate_ranges()).any():
        sentences.append("Those conditions lie outside the ones tested.")
    before, after = (
        [w.detail for w in warnings if w.code in codes]
        for codes in (OBJECTIONS, (*REMARKS, "distribution_decides"))
    )
    return " ".join([*before, *sentences, *after])
