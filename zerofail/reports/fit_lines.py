"""The lines of a fit's plots. They are the result's own wherever it has enough points."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from zerofail.arrays import Floats
from zerofail.fits.fitted import Fitted
from zerofail.fits.models import DistributionFit, FitPart, LifeFit, LifeFitRequest
from zerofail.fits.problem import Problem, problem_of
from zerofail.fits.ranking import figures_of
from zerofail.fits.weibayes import failure_free_fit
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.figures import Bounded, Figures, FittedCurve
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.predict import DEFAULT_TIMES
from zerofail.reports.tables import round_times, with_quoted_points


class FitLines:
    """Each set of lines is shaped (lower, estimate or upper; point)."""

    def __init__(self, request: LifeFitRequest, result: LifeFit) -> None:
        self._request, self._result = request, result
        self._has_own_times = request.predict.times is not None
        self._curves: dict[str, FittedCurve] = {}

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self._request)

    def reliability(self, fit: DistributionFit) -> tuple[Floats, Floats]:
        """The times, and the lines at them."""
        curve = fit.curves[0]
        if self._has_own_times:
            if fit.distribution not in self._curves:
                self._curves[fit.distribution] = self._spanning_curve(fit)
            curve = self._curves[fit.distribution]
        times = np.array([each.time for each in curve.points])
        return times, _lines([each.reliability for each in curve.points])

    def tabled(self, fit: DistributionFit) -> list[FittedCurve]:
        """The fit's curves: at round times, unless the caller chose the times."""
        if self._has_own_times or not self._result.failures:
            return fit.curves
        figures, found = self.figures(fit), []
        for curve, setting in zip(fit.curves, self.problem.settings, strict=True):
            times = round_times([each.time for each in curve.points])
            scaled = self.problem.design.scaled(setting)
            rounded = figures.curve({}, scaled, times, np.zeros(0))
            found.append(with_quoted_points(curve, rounded, self._result.statement))
        return found

    def cumulative_hazards(self, model: LifeModel, setting: Floats, times: Floats) -> Floats:
        """At the estimate."""
        with np.errstate(all="ignore"):
            logs = model.log_cumulative_hazards(
                model.best.point[None], times, self.problem.design.scaled(setting)
            )
        return np.exp(np.minimum(logs[0], 6))

    def of_part(self, part: FitPart) -> Floats:
        """At the same times."""
        curve = part.fits[0].curves[0]
        if self._has_own_times:
            figures = Figures(self.fitted.parts[part.name].models[0], None)
            curve = figures.curve({}, self._setting, self._times, np.zeros(0))
        return _lines([each.reliability for each in curve.points])

    def b_lives(self, settings: list[dict[str, float]], fractions: list[float]) -> list[Floats]:
        """Under the best distribution: for each fraction, the lines along the settings."""
        problem = self.problem
        scaled = problem.design.scaled(np.array([list(each.values()) for each in settings]))
        lines = self.figures(self._result.fits[0]).b_lives_along(scaled, np.array(fractions))
        return [own[:, [1, 0, 2]].T for own in lines.transpose(1, 0, 2)]

    def _spanning_curve(self, fit: DistributionFit) -> FittedCurve:
        if not self._result.failures:
            return failure_free_fit(self.problem, self._times).curves[0]
        return self.figures(fit).curve({}, self._setting, self._times, np.zeros(0))

    def figures(self, fit: DistributionFit) -> Figures:
        model = self.fitted.ranking.model_of(DISTRIBUTIONS[fit.distribution])
        assert model is not None
        return figures_of(self.problem, model, self.problem.rows)

    @cached_property
    def fitted(self) -> Fitted:
        """A result holds no model. Finding the same maxima again is a small part of a fit."""
        return Fitted.of(self.problem)

    @cached_property
    def _setting(self) -> Floats:
        return self.problem.design.scaled(self.problem.settings[0])

    @cached_property
    def _times(self) -> Floats:
        steps = [point.time for point in self._result.empirical]
        last = max([*steps, *filter(None, self._request.predict.times or [])], default=1.0)
        first = min(*steps, last / 3) / 1.5 if steps else last / 30
        return np.geomspace(first, last, DEFAULT_TIMES)


def _lines(figures: Sequence[Bounded]) -> Floats:
    return np.array([(each.lower, each.value, each.upper) for each in figures], dtype=float).T
