"""The statement and the warnings of a life fit."""

from collections.abc import Callable

import numpy as np

from zerofail import wording
from zerofail.fits.judging import LEAST_FAILURES
from zerofail.fits.models import DistributionFit, FitPart
from zerofail.fits.problem import Problem
from zerofail.lifedata.rows import dropped_row_warnings, rows_of, unused_field_warnings
from zerofail.lifemodels.comparisons import GROUPS_DIFFER, LikelihoodRatioTest
from zerofail.lifemodels.figures import Bounded, FittedPoint
from zerofail.lifemodels.model import title_of
from zerofail.lifemodels.predict import (
    FARTHEST_REACH,
    extrapolation_warnings,
    headline_fraction,
    is_outside,
    setting_phrase,
)
from zerofail.schema import Notice


def why_unfitted(unfitted: dict[str, str]) -> str:
    return "; ".join(f"the {title_of(name)} {reason}" for name, reason in unfitted.items())


def unfitted_warnings(unfitted: dict[str, str], subject: str = "") -> list[Notice]:
    detail = f"Left out{subject}: {why_unfitted(unfitted)}."
    return [Notice(code="distribution_not_fitted", detail=detail)] * bool(unfitted)


def cautions(
    problem: Problem, fits: list[DistributionFit], parts: list[FitPart] | None, reach: float
) -> list[Notice]:
    request, table, reasons = problem.request, problem.table, {}
    curve, sent = fits[0].curves[0], rows_of(request)
    last_time = max(point.time for point in curve.points)
    settings = np.vstack([problem.settings, problem.claim_setting])
    lives = [(wording.b_life(life.fraction), _figure(life.time)) for life in curve.b_lives]
    if table.failures < table.counts.sum() / 2:
        lives.append(("mean", np.inf))
    if 0 < table.failures < LEAST_FAILURES:
        reasons["few_failures"] = (
            f"With only {wording.counted(table.failures, 'failure')}, the bounds are too narrow. "
            "The life-model job is made for few failures."
        )
    elif few := [part.name for part in parts or [] if 0 < part.failures < LEAST_FAILURES]:
        reasons["few_failures"] = (
            f"With under {LEAST_FAILURES} failures each, the bounds of {wording.quoted(few)} are "
            "too narrow."
        )
    modes = {row.mode for row in sent if row.mode}
    if len(modes) > 1 and request.split_by != "mode":
        reasons["modes_pooled"] = (
            "The failures have several modes, which were pooled. Try split_by mode."
        )
    for fit in fits:
        if (threshold := fit.parameters.get("threshold")) and (threshold.value or 0) < 0:
            reasons["negative_threshold"] = (
                "The threshold is negative, which has no physical meaning."
            )
    return [
        *extrapolation_warnings(table, settings, reach, last_time, lives),
        *(Notice(code=code, detail=detail) for code, detail in reasons.items()),
        *dropped_row_warnings(sent),
        *(unused_field_warnings(sent, "group") if request.split_by != "group" else []),
        *table.covariate_warnings(),
        *problem.design.kelvin_warnings(table),
    ]


def _figure(bounded: Bounded) -> float:
    return bounded.value or bounded.lower or np.inf


def statement(
    problem: Problem,
    fits: list[DistributionFit],
    parts: list[FitPart] | None,
    tests: list[LikelihoodRatioTest],
    reach: float,
) -> str:
    sentences = [_choice(problem, fits, parts), _life(problem, fits, reach)]
    if problem.design.varying:
        is_out = is_outside(
            np.vstack([problem.settings[0], problem.claim_setting]),
            problem.table.covariate_ranges(),
        )
        where = ", at conditions outside those tested" * bool(is_out.any())
        sentences.append(f"This assumes {problem.design.assumption()}{where}.")
    if parts and problem.request.split_by == "mode":
        sentences.append(_best_removal(problem, fits[0], parts, reach))
    sentences += [
        f"The groups cannot be told apart ({wording.p_value(test.p_value)})."
        for test in tests
        if test.hypothesis == "same_groups" and test.p_value >= GROUPS_DIFFER
    ]
    return " ".join(filter(None, sentences))


def _phrase(problem: Problem, figure: Bounded, show: Callable[[float], str], unit: str = "") -> str:
    level = problem.request.interval_level
    if figure.value is None:
        bound = "unknown" if figure.lower is None else f"at least {show(figure.lower)}{unit}"
        return f"{bound} ({wording.percent(round((1 + level) / 2, 12))} confidence)"
    ends = ["no bound" if end is None else show(end) for end in (figure.lower, figure.upper)]
    interval = f" ({wording.percent(level)} interval {ends[0]} to {ends[1]})"
    return f"{show(figure.value)}{unit}{interval * bool(problem.level)}"


def _choice(problem: Problem, fits: list[DistributionFit], parts: list[FitPart] | None) -> str:
    request, best = problem.request, fits[0]
    name = f"the {title_of(best.distribution)}"
    if request.shape and best.distribution == "weibull":
        name = f"a Weibull of shape {wording.exact(request.shape)}"
    elif spread := next((each for each in ("shape", "sigma") if each in best.parameters), None):
        name += f", with {spread} {_phrase(problem, best.parameters[spread], wording.roughly)}"
    if parts and request.split_by == "mode":
        name += f" for each of {wording.counted(len(parts), 'independent failure mode')}"
    how = " by rank regression, which gives no bounds," * (problem.level is None)
    if len(fits) == 1:
        return f"The model{how} is assumed to be {name}."
    rivals = wording.listed([title_of(fit.distribution) for fit in fits[1:] if fit.is_plausible])
    return (
        f"The best fit{how} is {name}"
        + f"; the data cannot tell it from the {rivals}" * bool(rivals)
        + "."
    )


def _life(problem: Problem, fits: list[DistributionFit], reach: float) -> str:
    curve, unit = fits[0].curves[0], wording.with_unit("", problem.request.time_unit)
    where = setting_phrase(curve.covariates)
    inside = [point for point in curve.points if 0 < point.time <= reach * (1 + 1e-9)]

    def reliability(point: FittedPoint) -> str:
        figure = _phrase(problem, point.reliability, wording.percent_down)
        return f"at {wording.brief(point.time)}{unit}{where} is {figure}."

    if curve.b_lives:
        index = problem.request.predict.b_lives.index(headline_fraction(problem.request.predict))
        life, time = curve.b_lives[index], _figure(curve.b_lives[index].time)
        name = wording.b_life(life.fraction)
        figure = _phrase(problem, life.time, wording.roughly_down, unit)
        sentence = f"{name}{where} is {figure}{_rival(fits, index, unit)}."
    else:
        name, time = "That", curve.points[-1].time
        sentence = f"Reliability {reliability(curve.points[-1])}"
    if reach < time < np.inf:
        sentence += (
            f" {name} lies at {wording.roughly(time / reach)} times the longest that any unit ran"
            f"{', counted at those conditions' * bool(where)}."
        )
    if inside and time > FARTHEST_REACH * reach:
        last = max(inside, key=lambda point: point.time)
        sentence += f" Within the data, reliability {reliability(last)}"
    return sentence


def _rival(fits: list[DistributionFit], index: int, unit: str) -> str:
    """A plausible distribution whose lower bound on a B-life is notably lower."""
    bounds = {
        fit.distribution: fit.curves[0].b_lives[index].time.lower or 0
        for fit in fits
        if fit is fits[0] or (fit.is_plausible and fit.distribution != "weibull_threshold")
    }
    name = min(bounds, key=lambda name: bounds[name])
    if bounds[name] >= 0.9 * bounds[fits[0].distribution]:
        return ""
    least = f"as little as {wording.roughly_down(bounds[name])}{unit}"
    return f", but the {title_of(name)} allows {least if bounds[name] > 0 else 'any shorter life'}"


def _best_removal(
    problem: Problem, best: DistributionFit, parts: list[FitPart], reach: float
) -> str:
    means = {
        part.name: part.curves_if_removed[0].mean_life for part in parts if part.curves_if_removed
    }
    now, unit = best.curves[0].mean_life.value, wording.with_unit("", problem.request.time_unit)
    if not (means and now and all(mean.value for mean in means.values())):
        return ""
    name = max(means, key=lambda name: means[name].value or 0)
    opening = (
        f"Removing '{name}' would gain most, taking the mean life from {wording.roughly_down(now)}"
    )
    if (means[name].value or 0) > FARTHEST_REACH * reach:
        return f"{opening}{unit} to far beyond the data."
    return f"{opening} to {_phrase(problem, means[name], wording.roughly_down, unit)}."
