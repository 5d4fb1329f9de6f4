"""Fits each distribution that can be fitted, and ranks them by AICc."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np

from zerofail.arrays import Floats
from zerofail.fits.models import Distribution, DistributionFit
from zerofail.fits.problem import Problem
from zerofail.fits.ranks import by_rank_regression
from zerofail.lifemodels.figures import Figures, FittedCurve
from zerofail.lifemodels.gamma import fit_gamma
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.maximum import maximise
from zerofail.lifemodels.model import LifeModel, NoMaximumError, fit_location_scale
from zerofail.lifemodels.predict import named
from zerofail.lifemodels.threshold import fit_threshold_weibull

PLAUSIBLE_GAP = 4
_OTHER_FITS: dict[str, Callable[[Observations], LifeModel]] = {
    "gamma": fit_gamma,
    "weibull_threshold": fit_threshold_weibull,
}


def fit_one(problem: Problem, distribution: str, rows: Observations) -> LifeModel:
    is_ranked = problem.request.method == "rank_regression"
    if not rows.failures:
        raise NoMaximumError("has no failure to fit")
    if distribution in ("normal", "weibull_threshold") and rows.covariates.size:
        raise NoMaximumError("takes no covariates")
    if distribution not in _OTHER_FITS:
        estimate = by_rank_regression if is_ranked else maximise
        return fit_location_scale(distribution, rows, problem.request.shape, estimate)
    if is_ranked:
        raise NoMaximumError("has no probability paper for rank regression")
    return _OTHER_FITS[distribution](rows)


@dataclass(frozen=True)
class Ranking:
    models: list[LifeModel]
    """Best first."""
    aiccs: list[float]
    unfitted: dict[str, str]
    """Why each other distribution is missing."""

    @classmethod
    def of(cls, problem: Problem, units: float, fit: Callable[[str], LifeModel]) -> "Ranking":
        scored, unfitted = [], {}
        for distribution in problem.distributions:
            try:
                model = fit(distribution)
            except NoMaximumError as error:
                unfitted[str(distribution)] = str(error)
            else:
                scored.append((aicc_of(model.best.value, model.free.shape[1], units), model))
        scored.sort(key=lambda pair: pair[0])
        return cls([model for _, model in scored], [aicc for aicc, _ in scored], unfitted)

    def model_of(self, distribution: str) -> LifeModel | None:
        return next((each for each in self.models if each.distribution == distribution), None)

    def described(self, problem: Problem, times: Floats) -> list[DistributionFit]:
        gaps = np.array(self.aiccs) - min(self.aiccs, default=0)
        weights, design, fits = np.exp(-gaps / 2), problem.design, []
        for model, aicc, gap, weight in zip(self.models, self.aiccs, gaps, weights, strict=True):
            parameters, coefficients = Figures(model, problem.level).parameters(
                design.scaled(problem.settings[0]), design.varying, design.spreads
            )
            fits.append(
                DistributionFit(
                    distribution=cast(Distribution, model.distribution),
                    parameters=parameters,
                    coefficients=coefficients,
                    log_likelihood=model.best.value,
                    aicc=aicc,
                    weight=weight / weights.sum(),
                    is_plausible=bool(gap <= PLAUSIBLE_GAP),
                    curves=curves_of(problem, model, times),
                )
            )
        return fits


def aicc_of(log_likelihood: float, parameters: int, units: float) -> float:
    """With too few units the correction has no value, and takes its largest."""
    correction = (parameters + 1) / max(units - parameters - 1, 1)
    return -2 * log_likelihood + 2 * parameters * (1 + correction)


def curves_of(problem: Problem, model: LifeModel, times: Floats) -> list[FittedCurve]:
    figures, fractions = Figures(model, problem.level), np.array(problem.request.predict.b_lives)
    return [
        figures.curve(
            named(problem.table.names, each), problem.design.scaled(each), times, fractions
        )
        for each in problem.settings
    ]
