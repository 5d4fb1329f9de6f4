"""From each distribution's draws to one population's estimates, whatever data they came from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses.analysis import Draws
from zerofail.analyses.curves import BLife, CurvePoint
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.life_model import cautions
from zerofail.analyses.life_model.models import LifeCurve, ModelEstimate
from zerofail.analyses.life_model.population import Population
from zerofail.analyses.life_model.posterior import Posterior, alone
from zerofail.analyses.models import Estimate
from zerofail.arrays import Floats, Integers
from zerofail.claims.determinacy import undetermined_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.predict import quoted_setting
from zerofail.schema import Notice


class Summary(NamedTuple):
    draws: Draws
    models: list[ModelEstimate]
    curves: list[LifeCurve]

    def monitored(self) -> list[Estimate]:
        return [
            *(
                each
                for model in self.models
                for each in (model.parameters | model.coefficients).values()
            ),
            *(point.reliability for curve in self.curves for point in curve.points),
            *(life.time for curve in self.curves for life in curve.b_lives),
        ]


def ranked(log_evidence: Floats, uniforms: Floats) -> tuple[Integers, Floats, Integers]:
    """The distributions' order, their probabilities in that order, and the one for each draw."""
    probabilities = special.softmax(log_evidence)
    order = np.argsort(-probabilities)
    return (
        order,
        probabilities[order],
        np.searchsorted(np.cumsum(probabilities[order])[:-1], uniforms),
    )


def model_estimates(
    names: Sequence[str],
    probabilities: Floats,
    population: Population,
    draws: Draws,
    estimator: Estimator,
) -> list[ModelEstimate]:
    first, tested, models = population.settings[0], population.factor_conditions(), []
    for index, name in enumerate(names):
        own = alone(name, population.design, draws["points"][:, index])
        models.append(
            ModelEstimate(
                distribution=name,
                probability=probabilities[index],
                parameters={key: estimator(each) for key, each in own.parameters(first).items()},
                coefficients={key: estimator(each) for key, each in own.coefficients().items()},
                acceleration_factors=own.acceleration_factors(tested, first, estimator),
            )
        )
    return models


def curves(
    names: Sequence[str],
    population: Population,
    draws: Draws,
    settings: Floats,
    times: Sequence[float],
    estimator: Estimator,
) -> list[LifeCurve]:
    fractions = population.request.predict.b_lives
    posterior = Posterior.of([*names], population.design, draws["points"], draws["choices"])
    return [
        posterior.curve(each, np.array(times, dtype=float), fractions, estimator)
        for each in settings
    ]


class Conclusion(NamedTuple):
    curves: list[LifeCurve]
    """Without figures where the data leave them open."""
    quoted: LifeCurve
    """The one that the statement quotes."""
    converted: LifeTable
    """The rows, in time at its conditions."""
    is_open: bool
    """The default prior alone would set the life there."""
    best: Posterior
    warnings: list[Notice]


def concluded(population: Population, summary: Summary, estimator: Estimator) -> Conclusion:
    (draws, models, found), request = summary, population.request
    table, design, first = population.table, population.design, population.settings[0]
    names = [str(model.distribution) for model in models]
    each = [alone(name, design, draws["points"][:, index]) for index, name in enumerate(names)]
    factors = population.factors_to(first, draws)
    setting, notes = quoted_setting(table, (request.predict.covariates or [{}])[0], first, factors)
    quoted = found[0]
    if (setting != first).any():
        times = [point.time for point in quoted.points]
        (quoted,) = curves(names, population, draws, setting[None], times, estimator)
    undetermined = population.undetermined(setting)
    warnings = [
        *(undetermined or cautions.disagreement(request, setting, models, each)),
        *notes,
        *cautions.on_the_conditions(population, models, found[0], factors),
    ]
    shown = []
    for curve, own in zip(found, population.settings, strict=True):
        effects = population.open_at(own)
        shown.append(_without_figures(curve) if effects else curve)
        warnings += undetermined_warnings(effects, of=population.evidence)
    converted = table.stretched(population.factors_to(setting, draws))
    return Conclusion(shown, quoted, converted, bool(undetermined), each[0], warnings)


def _without_figures(curve: LifeCurve) -> LifeCurve:
    """For conditions at which the default prior alone would set them."""

    def blank(estimate: Estimate) -> Estimate:
        names = ("mean", "sd", "median", "lower", "upper", "mcse")
        return estimate.model_copy(update=dict.fromkeys(names))

    return LifeCurve(
        covariates=curve.covariates,
        points=[CurvePoint(time=p.time, reliability=blank(p.reliability)) for p in curve.points],
        b_lives=[BLife(fraction=each.fraction, time=blank(each.time)) for each in curve.b_lives],
        mean_life=None,
    )
