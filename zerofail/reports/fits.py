"""The report of a life fit."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.fits.models import LifeFit, LifeFitRequest
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.misfit import converted
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.predict import setting_phrase
from zerofail.reports import levels, life_stress, paper
from zerofail.reports.drawing import Plot, band, drawn, name_label, scale
from zerofail.reports.fit_lines import FitLines
from zerofail.reports.fit_tables import name_of, tables_of
from zerofail.reports.page import Report
from zerofail.reports.tables import timed

_MOST_PARTS = 4
_ASSUMPTIONS = (
    "Lives are independent, and censoring is unrelated to a unit's health. Bounds are approximate."
)


def life_fit_report(request: LifeFitRequest, result: LifeFit) -> Report:
    plots, lines = list[Plot](), FitLines(request, result)
    if result.empirical:
        _sets_plots(plots, request, result, lines)
        _probability_plots(plots, result, lines)
    _reliability_plot(plots, result, lines)
    if result.empirical:
        _hazard_plot(plots, result, lines)
    for name in list(result.fits[0].coefficients)[:3]:
        _life_stress_plot(plots, result, lines, name)
    return Report("Life distribution fit", list(tables_of(result, lines)), plots, _ASSUMPTIONS)


def _caption(result: LifeFit) -> str:
    caption = f"Bands are {wording.percent(result.interval_level)} intervals."
    covariates = result.fits[0].curves[0].covariates
    return caption + (
        f" The data are converted to times{setting_phrase(covariates)}." if covariates else ""
    )


def _sets_plots(
    plots: list[Plot], request: LifeFitRequest, result: LifeFit, lines: FitLines
) -> None:
    """Each stress level, mode or group, with its own points and line."""
    problem, fitted, name = lines.problem, lines.fitted, result.fits[0].distribution
    best, table, use = fitted.ranking.models[0], problem.table, problem.settings[0]

    def at(model: LifeModel, setting: Floats) -> levels.Reliability:
        return lambda times: np.exp(-lines.cumulative_hazards(model, setting, times))

    if sets := levels.stress_levels(table, use, partial(at, best)):
        levels.sets_plot(plots, "Each stress level", name, sets, result.time_unit)
    sets = []
    for part, ranking in list(fitted.parts.items())[: levels.MOST_SETS]:
        if model := ranking.model_of(best.family):
            rows = converted(model, fitted.part_rows[part], problem.design.scaled(use))
            own = LifeTable.of_lives(rows.ends, rows.failed, rows.counts, rows.entries)
            sets.append(
                levels.LifeSet(part, replace(own, last_inspected=rows.starts), at(model, use))
            )
    if sets:
        levels.sets_plot(plots, f"Each {request.split_by}", name, sets, result.time_unit)


def _hazard_plot(plots: list[Plot], result: LifeFit, lines: FitLines) -> None:
    span, use = lines.reliability(result.fits[0])[0], lines.problem.settings[0]
    times, ranking = np.geomspace(span[0], span[-1], 80), lines.fitted.ranking
    hazards = {
        name_of(fit): lines.cumulative_hazards(model, use, times)
        for fit, model in zip(result.fits, ranking.models, strict=True)
        if fit.is_plausible
    }
    where = setting_phrase(result.fits[0].curves[0].covariates)
    levels.hazard_plot(plots, times, hazards, where, result.time_unit)


def _probability_plots(plots: list[Plot], result: LifeFit, curves: FitLines) -> None:
    fits = [fit for fit in result.fits if fit.is_plausible]
    steps, after = np.array([(each.time, each.reliability) for each in result.empirical]).T
    shown, middles = paper.plotting_positions(after, curves.problem.table)
    caption = f"A good fit runs through the points. {_caption(result)}"
    height = 3.4 if len(fits) == 1 else 2.7
    with drawn(
        plots, "Probability plots", caption, height=height, panels=len(fits), across=2
    ) as panels:
        for axes, fit in zip(panels, fits, strict=True):
            times, lines = curves.reliability(fit)
            lines, dots = (paper.heights(fit.distribution, each) for each in (lines, middles))
            band(axes, times, lines, 0, "")
            axes.plot(steps[shown], dots, "o", color="black", markersize=2.5)
            paper.rule(
                axes, fit.distribution, np.append(dots, np.maximum(lines[1], dots.min() - 1))
            )
            axes.set_title(f"{name_of(fit)}, weight {fit.weight:.0%}", loc="left")
            family = DISTRIBUTIONS[fit.distribution]
            kind: Any = "log" if family.is_in_log_time or family.own_fit else "linear"
            scale(axes, "x", timed("Time", result.time_unit), kind)


def _reliability_plot(plots: list[Plot], result: LifeFit, curves: FitLines) -> None:
    best = result.fits[0]
    times, lines = curves.reliability(best)
    with drawn(plots, "Reliability", _caption(result)) as (axes,):
        if np.isnan(lines[1]).all():
            axes.plot(times, lines[0], label="Lower bound")
        else:
            band(axes, times, lines, 0, name_of(best))
            steps, after = np.array([(each.time, each.reliability) for each in result.empirical]).T
            steps, after = np.r_[times[0], steps], np.r_[1, after]
            axes.step(steps, after, where="post", color="black", linewidth=0.9, label="The data")
        for style, part in enumerate(
            [each for each in result.parts or [] if each.fits][:_MOST_PARTS], 1
        ):
            only_value = curves.of_part(part) * [[np.nan], [1], [np.nan]]
            band(axes, times, only_value, style, f" {name_label(part.name)}")
        scale(
            axes,
            "x",
            timed("Time", result.time_unit),
            "log" if times[-1] > 300 * times[0] else "linear",
        )
        scale(axes, "y", "Reliability", "percent")
        axes.legend()


def _life_stress_plot(plots: list[Plot], result: LifeFit, lines: FitLines, name: str) -> None:
    best, table = result.fits[0], lines.problem.table
    use, fractions = best.curves[0].covariates, list(life_stress.FRACTIONS.values())
    bands = lines.b_lives(life_stress.settings_along(table, use, name), fractions)
    caption = f"{name_of(best)} lives, with {wording.percent(result.interval_level)} intervals."
    life_stress.life_stress_plot(plots, table, use, name, bands, caption, result.time_unit)
