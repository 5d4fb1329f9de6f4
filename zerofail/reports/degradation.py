"""The report of a degradation job."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from zerofail import wording
from zerofail.analyses.analysis import Fit
from zerofail.analyses.degradation.models import DegradationRequest, DegradationResult
from zerofail.analyses.degradation.problem import Problem, problem_of
from zerofail.analyses.estimates import evenly_spaced
from zerofail.analyses.life_model.posterior import LOG_SIGMA, alone
from zerofail.analyses.life_model.stored import posterior_of
from zerofail.arrays import Floats, Mask
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.predict import named, setting_phrase
from zerofail.reports import life_model
from zerofail.reports.drawing import (
    BLUE,
    GREY,
    ORANGE,
    Plot,
    band_quantiles,
    drawn,
    name_label,
    scale,
)
from zerofail.reports.jobs import job_report
from zerofail.reports.page import Report
from zerofail.reports.tables import cut, interval, timed

_ASSUMPTIONS = (
    "Each unit follows a smooth path from its own start, at its own rate, with one power of time "
    "for all. That path holds past the last reading. Failures of any other kind are not covered."
)
_MOST_PANELS, _MOST_POINTS, _BAND_DRAWS, _FARTHEST = 6, 2000, 2000, 5
_GOLDEN = (5**0.5 - 1) / 2


def degradation_report(request: DegradationRequest, fit: Fit[DegradationResult]) -> Report:
    result, plots = fit.result, list[Plot]()
    posterior, problem = posterior_of(fit), problem_of(request)
    setting, lives = problem.settings[0], np.exp(fit.draws["unit_log_lives"].clip(-200, 200))
    _path_plot(plots, problem, fit)
    _residual_plot(plots, problem)
    table = replace(problem.table, times=lives, last_inspected=lives, failed=lives > 0)
    factors = problem.design.time_factors(table.covariates, setting, fit.draws["life_effects"])
    life_model.probability_plot(
        plots, fit, posterior, table.stretched(factors), setting, "Units' projected lives"
    )
    life_model.life_stress_plots(plots, result, posterior, table, "Projected lives")
    correlation = [["Correlation of successive residuals", f"{result.reading_correlation:.2f}"]]
    units = [[each.unit, interval(each.life, wording.LIFE)] for each in result.units]
    tables = [
        *life_model.model_tables(request, fit, problem.table, correlation),
        cut(
            "Each unit's life, under its own conditions",
            ["Unit", timed("Life", result.time_unit)],
            units,
        ),
    ]
    best = alone(posterior.distributions[0], posterior.design, fit.draws["points"][:, 0])
    traced = best.parameters(setting) | {name: fit.draws[name][:, 0] for name in ("power", "noise")}
    return job_report("Life from degradation", result, tables, plots, _ASSUMPTIONS, traced)


def _path_plot(plots: list[Plot], problem: Problem, fit: Fit[DegradationResult]) -> None:
    request, paths, level = problem.request, problem.paths, fit.result.credible_level
    is_split = len(problem.conditions) <= _MOST_PANELS
    panels = problem.conditions if is_split else [np.ones(len(paths.names), dtype=bool)]
    caption = (
        f"Each line is a unit. The band should hold the paths of {wording.percent(level)} of all "
        f"units."
    )
    with drawn(plots, "Paths", caption, height=3, panels=len(panels)) as every:
        for axes, units in zip(every, panels, strict=True):
            _draw_paths(axes, problem, fit, units)
            if len(panels) > 1:
                where = setting_phrase(named(paths.covariate_names, paths.covariates[units][0]))
                axes.set_title(name_label(where.removeprefix(" with ")))
            scale(axes, "x", timed("Time", request.time_unit))
            scale(axes, "y", _value_label(request) if axes is every[0] else "")
        every[0].legend()


def _value_label(request: DegradationRequest) -> str:
    if request.failure_ratio is not None:
        return "Value over its start"
    return timed("Value" if request.failure_change is None else "Change", request.value_unit)


def _shown(request: DegradationRequest, values: Floats, starts: Floats | float) -> Floats:
    """In the terms in which failure was defined, so that one line marks it for every unit."""
    if request.scale == "log":
        values, starts = np.exp(np.minimum(values, 200)), np.exp(starts)
    if request.failure_ratio is not None:
        return values / starts
    return values if request.failure_change is None else values - starts


def _draw_paths(axes: Axes, problem: Problem, fit: Fit[DegradationResult], units: Mask) -> None:
    request, paths, starts = problem.request, problem.paths, problem.lines.starts
    values = _shown(request, paths.values, starts[paths.units])
    lines = np.split(np.column_stack([paths.times, values]), paths.offsets[1:-1])
    chosen = [line for line, is_shown in zip(lines, units, strict=True) if is_shown]
    axes.add_collection(LineCollection(chosen, colors=GREY, linewidths=0.6, label="Readings"))
    longest, lives = problem.table.times[units].max(), fit.draws["unit_log_lives"][units]
    times = np.linspace(
        0, np.exp(np.clip(np.median(lives), np.log(longest), np.log(_FARTHEST * longest))), 50
    )
    start, change = np.median(starts[units]), np.median(problem.changes[units])
    lower, middle, upper = _shown(
        request, start + change * _parts(problem, fit, units, times), start
    )
    axes.fill_between(times, lower, upper, color=BLUE, alpha=0.16, linewidth=0)
    axes.plot(times, middle, color=BLUE, label="Fitted")
    end = float(_shown(request, np.array(start + change), start))
    axes.axhline(end, color=ORANGE, linestyle="--", label="Failure")
    seen = [*values[units[paths.units]], middle[0], end]
    axes.set_ylim(min(seen) - np.ptp(seen) / 20, max(seen) + np.ptp(seen) / 10)


def _parts(problem: Problem, fit: Fit[DegradationResult], units: Mask, times: Floats) -> Floats:
    """Quantiles of the part of its way to failure that a new unit has gone, at each time."""
    posterior, drawn_ones = posterior_of(fit), evenly_spaced(len(fit.draws["choices"]), _BAND_DRAWS)
    regressors = np.resize(
        problem.regressors[units], (len(drawn_ones), problem.regressors.shape[1])
    )
    points, choices = posterior.points[drawn_ones], posterior.choices[drawn_ones]
    fractions = (np.arange(len(points)) * _GOLDEN + 0.5) % 1  # Evenly spread, with no seed.
    scores = np.choose(
        choices, [DISTRIBUTIONS[name].law.quantile(fractions) for name in posterior.distributions]
    )
    log_lives = (points[:, 1:] * regressors).sum(axis=1) + np.exp(points[:, LOG_SIGMA]) * scores
    powers = fit.draws["power"][drawn_ones, choices]
    parts = np.exp(
        np.minimum(powers * (np.log(np.maximum(times, 1e-300))[:, None] - log_lives), 50)
    )
    return np.quantile(parts, band_quantiles(fit.result.credible_level), axis=1)


def _residual_plot(plots: list[Plot], problem: Problem) -> None:
    paths, lines, request = problem.paths, problem.lines, problem.request
    shown = evenly_spaced(len(paths.times), _MOST_POINTS)
    parts = (lines.slopes / problem.changes)[paths.units] * lines.clocks
    caption = (
        "Each reading less its unit's fitted path. A wave means that the path has another form."
    )
    if paths.noise_grows:
        caption += " The noise grows, so each is scaled to that of a typical reading."
    with drawn(plots, "Residuals", caption, height=2.2, panels=2) as (by_time, by_part):
        for axes, across in ((by_time, paths.times), (by_part, parts)):
            axes.plot(across[shown], lines.residuals[shown], "o", color=BLUE, markersize=2)
            axes.axhline(0, color=GREY)
        scale(by_time, "x", timed("Time", request.time_unit))
        scale(by_part, "x", "Part of the way to failure", "percent")
        scale(
            by_time,
            "y",
            timed("Residual", "of ln value" if request.scale == "log" else request.value_unit),
        )
