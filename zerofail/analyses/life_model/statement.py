"""The statement of a life-model result."""

from functools import partial

import numpy as np

from zerofail import wording
from zerofail.analyses.curves import asked_phrase, headline_point, reliability_phrase
from zerofail.analyses.estimates import interval_phrase
from zerofail.analyses.life_model.models import LifeCurve, LifeModelRequest, ModelEstimate
from zerofail.analyses.life_model.population import Asked, Population
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.predict import (
    FARTHEST_REACH,
    OUTSIDE_TESTED,
    TESTED_SETTING,
    distant_life_sentence,
    headline_fraction,
    is_outside,
    setting_phrase,
    unwatched_life_sentence,
)

RANGE_SENTENCE = (
    "Each range in the prior is taken as 99% sure and averaged over, not as a worst case."
)


def assumption(models: list[ModelEstimate], stress_laws: str) -> str:
    lives = " or ".join(title_of(each.distribution) for each in models)
    return f"one {lives} population" + (f", with {stress_laws}" if stress_laws else "")


def range_sentence(request: LifeModelRequest) -> str:
    """A plan takes the worst case of a range, so say that this job does not."""
    if not (request.prior.shape_range or request.prior.coefficient_ranges):
        return ""
    return RANGE_SENTENCE


def sentences(
    population: Population,
    models: list[ModelEstimate],
    curve: LifeCurve,
    converted: LifeTable,
    is_open: bool,
) -> list[str]:
    """`converted` has the rows at the curve's conditions, where `is_open` means that the default
    prior alone would set the life."""
    request, design = population.request, population.design
    setting = np.array(list(curve.covariates.values()))
    if is_open:
        return [f"The data cannot give a life{setting_phrase(curve.covariates)}."]
    found = _figures(request, curve, converted, has_lives=population.evidence == "failures")
    if (setting != population.settings[0]).any():
        found.insert(1, TESTED_SETTING)
    is_out = is_outside(setting, population.table.covariate_ranges()).any()
    where = OUTSIDE_TESTED if is_out else ""
    found.append(f"This assumes {assumption(models, design.assumption())}{where}.")
    if len(models) > 1:
        chance = "over 99%" if models[0].probability > 0.99 else f"{models[0].probability:.0%}"
        found.append(f"The {title_of(models[0].distribution)} has probability {chance}.")
    effects = {
        name: partial(interval_phrase, each, wording.ESTIMATE, request.credible_level)
        for name, each in models[0].coefficients.items()
        if not _is_effect_open(population, name)
    }
    return [*found, design.effect_sentence(effects)]


def _is_effect_open(population: Population, name: str) -> bool:
    table = population.table
    moved = table.covariates[table.failed][0].copy()
    moved[table.names.index(name)] += 1
    return bool(population.open_at(moved))


def _figures(request: Asked, curve: LifeCurve, converted: LifeTable, has_lives: bool) -> list[str]:
    """Without observed lives, a reliability within the test is only the model's far tail."""
    level, unit, predict = request.credible_level, request.time_unit, request.predict
    reach, first = float(converted.times.max()), float(converted.entries.min())
    found, where = [], setting_phrase(curve.covariates)
    life = next(
        (each for each in curve.b_lives if each.fraction == headline_fraction(predict)), None
    )
    name, time = "That time", headline_point(curve).time
    if life:
        name, time = wording.b_life(life.fraction), life.time.median or 0
        figure = interval_phrase(life.time, wording.LIFE, level, wording.with_unit("", unit))
        is_unwatched = time < first
        found.append(
            unwatched_life_sentence(name, where, first, unit)
            if is_unwatched
            else f"{name}{where} is {figure}."
        )
    if predict.times or not life:
        found.append(f"The {asked_phrase(curve, level, unit)}.")
    if time > reach:
        found.append(distant_life_sentence(name, time / reach))
    last = headline_point(curve, reach)
    if has_lives and time > FARTHEST_REACH * reach and last.time <= reach and not predict.times:
        found.append(
            f"Within the data, reliability {reliability_phrase(curve, last, level, unit)}."
        )
    return found
