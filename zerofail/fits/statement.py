"""What a life fit's statement says of the figures that were sought, and of the model."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.fits.fitted import Fitted
from zerofail.fits.models import DistributionFit
from zerofail.fits.ranking import figures_of
from zerofail.lifemodels.comparisons import GROUPS_DIFFER
from zerofail.lifemodels.distributions import DISTRIBUTIONS, title_of
from zerofail.lifemodels.families import EXPONENTIAL, WEIBULL
from zerofail.lifemodels.figures import Bounded, FittedCurve, FittedPoint
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.predict import (
    FARTHEST_REACH,
    OUTSIDE_TESTED,
    TESTED_SETTING,
    Predict,
    distant_life_sentence,
    headline_fraction,
    is_outside,
    named,
    setting_phrase,
    unwatched_life_sentence,
)

_MOST_TIMES, _MOST_GROUPS = 3, 6
# A rival's lower bound is worth a mention below this part of the best distribution's.
_NOTABLY_LOWER = 0.9


def sentences(
    fitted: Fitted, fits: list[DistributionFit], setting: Floats, times: Floats
) -> list[str]:
    """`setting` holds the covariates to quote. After a claim, only figures that were asked for."""
    request, said = fitted.problem.request, _Statement(fitted, fits, setting, times)
    predict, figures = request.predict, []
    if fitted.problem.families == [EXPONENTIAL]:
        figures.append(said.mtbf())
    if predict.times:
        figures.append(said.reliabilities())
    if predict.b_lives and not (request.claim and predict.b_lives == Predict().b_lives):
        figures += said.life()
    if fits[0].distribution == EXPONENTIAL.name and len(fits) > 1 and not request.claim:
        figures.append(said.mtbf())
    if not (figures or request.claim):
        figures.append(said.reliabilities())
    if figures and (setting != fitted.problem.settings[0]).any():
        figures.insert(1, TESTED_SETTING)
    return [*figures, *said.groups(), said.removal(), *said.model()]


@dataclass(frozen=True)
class _Statement:
    fitted: Fitted
    fits: list[DistributionFit]
    setting: Floats
    times: Floats

    @cached_property
    def _unit(self) -> str:
        return wording.with_unit("", self.fitted.problem.request.time_unit)

    @cached_property
    def _where(self) -> str:
        return setting_phrase(named(self.fitted.problem.table.names, self.setting))

    @cached_property
    def _fraction(self) -> float:
        return headline_fraction(self.fitted.problem.request.predict)

    def _curve_of(self, index: int) -> FittedCurve:
        problem = self.fitted.problem
        if (self.setting == problem.settings[0]).all():
            return self.fits[index].curves[0]
        figures = figures_of(problem, self.fitted.ranking.models[index], problem.rows)
        return figures.curve(
            named(problem.table.names, self.setting),
            problem.design.scaled(self.setting),
            self.times if index == 0 else self.times[:1],
            np.array(problem.request.predict.b_lives),
        )

    @cached_property
    def _curve(self) -> FittedCurve:
        return self._curve_of(0)

    def _life_in(self, curve: FittedCurve) -> Bounded:
        return next(each.time for each in curve.b_lives if each.fraction == self._fraction)

    def _phrase(self, figure: Bounded, style: wording.Style, unit: str = "") -> str:
        problem = self.fitted.problem
        level = problem.request.interval_level
        value, lower, upper = wording.interval(
            figure.value, figure.lower, figure.upper, style, "no bound"
        )
        if figure.value is None:
            bound = "unknown" if figure.lower is None else f"at least {lower}{unit}"
            return f"{bound} ({wording.percent(round((1 + level) / 2, 12))} confidence)"
        if problem.level is None:
            return f"{value}{unit}"
        return f"{value}{unit} ({wording.percent(level)} interval {lower} to {upper})"

    def _at(self, point: FittedPoint, where: str = "") -> str:
        figure = self._phrase(point.reliability, wording.RELIABILITY)
        return f"at {wording.brief(point.time)}{self._unit}{where} is {figure}"

    def mtbf(self) -> str:
        mean = self._phrase(self._curve.mean_life, wording.LIFE, self._unit)
        return f"The MTBF{self._where} is {mean}."

    def reliabilities(self) -> str:
        points = self._curve.points if len(self.times) <= _MOST_TIMES else self._curve.points[-1:]
        return f"Reliability{self._where} {wording.listed(list(map(self._at, points)))}."

    def life(self) -> list[str]:
        """The B-life nearest to B10, and how it lies to the data."""
        life, name = self._life_in(self._curve), wording.b_life(self._fraction)
        table, time = self.fitted.table_at(self.setting), life.value or life.lower or np.inf
        reach, first = float(table.times.max()), float(table.entries.min())
        figure = self._phrase(life, wording.LIFE, self._unit)
        found = [f"{name}{self._where} is {figure}{self._rival(life)}."]
        if is_unwatched := first > max(time, 0):
            unit = self.fitted.problem.request.time_unit
            found = [unwatched_life_sentence(name, self._where, first, unit)]
        if reach < time < np.inf:
            counted = ", counted at those conditions" if self._where else ""
            found.append(distant_life_sentence(name, time / reach, counted))
        inside = [each for each in self._curve.points if 0 < each.time <= reach * (1 + 1e-9)]
        is_asked = self.fitted.problem.request.predict.times
        if inside and time > FARTHEST_REACH * reach and not (is_asked or is_unwatched):
            last = max(inside, key=lambda point: point.time)
            found.append(f"Within the data, reliability {self._at(last, self._where)}.")
        return found

    def _rival(self, best: Bounded) -> str:
        """A plausible distribution whose lower bound on the B-life is notably lower.

        Beside a claim, one that had no say in it would seem to contradict the outcome.
        """
        rivals = {fit.distribution for fit in self.fits[1:] if fit.is_plausible}
        if self.fitted.problem.request.claim:
            rivals &= {model.family.name for model in self.fitted.ranking.with_a_say()}
        bounds = {
            fit.distribution: self._life_in(self._curve_of(index)).lower or 0
            for index, fit in enumerate(self.fits)
            if fit.distribution in rivals and DISTRIBUTIONS[fit.distribution].is_regular
        }
        name = min(bounds, key=lambda name: bounds[name], default=None)
        if name is None or bounds[name] >= _NOTABLY_LOWER * (best.lower or 0):
            return ""
        least = f"as little as {wording.roughly_down(bounds[name])}{self._unit}"
        return (
            f", but the {title_of(name)} allows {least if bounds[name] > 0 else 'any shorter life'}"
        )

    def groups(self) -> list[str]:
        fitted, problem = self.fitted, self.fitted.problem
        if problem.request.split_by != "group":
            return []
        setting, phrases = problem.design.scaled(self.setting), []
        for name, own in list(fitted.parts.items())[:_MOST_GROUPS]:
            if own.models:
                figures = figures_of(problem, own.models[0], fitted.part_rows[name])
                life = self._phrase(
                    figures.b_life(setting, self._fraction), wording.LIFE, self._unit
                )
                phrases.append(f"{life} for '{name}'")
        if others := len(fitted.parts) - len(phrases):
            phrases.append(f"not given here for {wording.counted(others, 'other')}")
        listed = wording.listed(phrases, most=len(phrases))
        found = [f"By group, {wording.b_life(self._fraction)}{self._where} is {listed}."]
        for test in fitted.tests:
            p_value = test.corrected_p_value or 0
            if test.hypothesis == "same_groups" and p_value >= GROUPS_DIFFER:
                found.append(f"The groups cannot be told apart ({wording.p_value(p_value)}).")
        return found

    def removal(self) -> str:
        """The mode whose removal does most for the claim, or else for the quoted B-life."""
        fitted, problem = self.fitted, self.fitted.problem
        if len(fitted.modes) < 2:
            return ""
        claim, whole = problem.request.claim, fitted.ranking.models[0]
        setting = problem.design.scaled(problem.claim_setting if claim else self.setting)

        def figure(model: LifeModel) -> float:
            point = model.best.point[None]
            with np.errstate(all="ignore"):
                if claim:
                    log_cumulative_hazard = model.log_cumulative_hazards(
                        point, np.array([claim.design_life]), setting
                    )
                    return float(np.exp(-np.exp(log_cumulative_hazard[0, 0])))
                return float(
                    np.exp(model.log_b_lives(point, np.array([self._fraction]), setting)[0, 0])
                )

        after = {name: figure(fitted.without(name)) for name in fitted.modes}
        name, now = max(after, key=lambda name: after[name]), figure(whole)
        if not np.isfinite([now, after[name]]).all():
            return ""
        opening = f"Removing '{name}' would gain most, taking"
        if claim:
            return (
                f"{opening} the estimated reliability at {wording.brief(claim.design_life)}"
                f"{self._unit} from {wording.percent_down(now)} to "
                f"{wording.percent_down(after[name])}."
            )
        reached = f"{wording.roughly_down(after[name])}{self._unit}"
        if after[name] > FARTHEST_REACH * fitted.table_at(self.setting).times.max():
            reached = "far beyond the data"
        start = f"{wording.roughly_down(now)}{self._unit}"
        return f"{opening} {wording.b_life(self._fraction)} from {start} to {reached}."

    def model(self) -> list[str]:
        problem, best = self.fitted.problem, self.fits[0]
        found = [self._choice()]
        if p_value := self.fitted.ranking.constant_rate_p_value:
            found.append(f"The data reject a constant failure rate ({wording.p_value(p_value)}).")
        if problem.design.varying:
            settings = np.vstack([self.setting, problem.claim_setting])
            is_out = is_outside(settings, problem.table.covariate_ranges()).any()
            where = OUTSIDE_TESTED if is_out else ""
            effects = {
                name: partial(self._phrase, each, wording.ESTIMATE)
                for name, each in best.coefficients.items()
            }
            found.append(f"This assumes {problem.design.assumption()}{where}.")
            found.append(problem.design.effect_sentence(effects))
        return found

    def _choice(self) -> str:
        request, fits, best = self.fitted.problem.request, self.fits, self.fits[0]
        name, parameters = f"the {title_of(best.distribution)}", best.parameters
        if request.shape and best.distribution == WEIBULL.name:
            name, parameters = f"a Weibull of shape {wording.exact(request.shape)}", {}
        shown = [
            f"{key} {self._phrase(parameters[key], wording.ESTIMATE, unit)}"
            for key, unit in (("shape", ""), ("sigma", ""), ("threshold", self._unit))
            if key in parameters
        ]
        if shown:
            name += f", with {wording.listed(shown)}"
        if self.fitted.modes:
            modes = wording.counted(len(self.fitted.modes), "independent failure mode")
            name += f" for each of {modes}"
        how = "" if self.fitted.problem.level else " by rank regression, which gives no bounds,"
        if len(fits) == 1:
            return f"The model{how} is assumed to be {name}."
        rivals = wording.listed(
            [title_of(fit.distribution) for fit in fits[1:] if fit.is_plausible]
        )
        return f"The best fit{how} is {name}" + (
            f"; the data cannot tell it from the {rivals}." if rivals else "."
        )
