"""The report of a life-model job."""

from dataclasses import replace
from typing import Any

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Fit
from zerofail.analyses.degradation.models import DegradationResult
from zerofail.analyses.estimates import Estimator, evenly_spaced
from zerofail.analyses.life_model.models import LifeModelRequest, LifeModelResult
from zerofail.analyses.life_model.population import Asked
from zerofail.analyses.life_model.posterior import Posterior, alone
from zerofail.analyses.life_model.problem import problem_of
from zerofail.analyses.life_model.stored import posterior_of, reach_at
from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.predict import quoted_setting, setting_phrase
from zerofail.reports import fields, levels, life_stress, paper, tables
from zerofail.reports.drawing import COLOURS, LINES, Plot, band, band_quantiles, drawn, scale
from zerofail.reports.jobs import job_report
from zerofail.reports.page import Report
from zerofail.reports.tables import Table, interval, timed

Result = LifeModelResult | DegradationResult
_TIMES, _DRAWS = 50, 1000
_ASSUMPTIONS = (
    "The units are one population, whose life has one of these distributions. Censoring is "
    "unrelated to a unit's health."
)


def life_model_report(request: LifeModelRequest, fit: Fit[LifeModelResult]) -> Report:
    result, plots, posterior = fit.result, list[Plot](), posterior_of(fit)
    problem = problem_of(request)
    setting = problem.settings[0]
    converted = problem.table_at(setting, fit.draws["life_effects"])
    best = alone(posterior.distributions[0], posterior.design, fit.draws["points"][:, 0])

    def at(own: Floats) -> levels.Reliability:
        return lambda times: np.exp(-_cumulative_hazards(best, own, times))

    if sets := levels.stress_levels(problem.table, setting, at):
        levels.sets_plot(plots, "Each stress level", best.distributions[0], sets, result.time_unit)
    probability_plot(plots, fit, posterior, converted, setting)
    times = np.geomspace(converted.times[converted.failed].min() / 2, converted.times.max(), _TIMES)
    hazards = {"Averaged": _cumulative_hazards(posterior, setting, times)}
    levels.hazard_plot(
        plots, times, hazards, setting_phrase(result.curves[0].covariates), result.time_unit
    )
    life_stress_plots(plots, result, posterior, problem.table)
    traced = dict(list((best.parameters(setting) | best.coefficients()).items())[:4])
    ranges = {"the Weibull shape": result.prior.shape_range} | {
        f"the effect of {name}": each for name, each in result.prior.coefficient_ranges.items()
    }
    priors = [
        [f"Prior 99% range of {name}", " to ".join(map(wording.roughly, ends))]
        for name, ends in ranges.items()
    ]
    return job_report(
        "Life model",
        result,
        model_tables(request, fit, problem.table, priors),
        plots,
        _ASSUMPTIONS,
        traced,
    )


def life_stress_plots(
    plots: list[Plot],
    result: Result,
    posterior: Posterior,
    table: LifeTable,
    lives: str = "Failures",
) -> None:
    use = result.curves[0].covariates
    for name in posterior.design.varying[:3]:
        along = [
            np.array(list(each.values())) for each in life_stress.settings_along(table, use, name)
        ]
        bands = [
            _quantiles(result, np.array([posterior.b_lives(each, fraction) for each in along]).T)
            for fraction in life_stress.FRACTIONS.values()
        ]
        life_stress.life_stress_plot(
            plots, table, use, name, bands, _caption(result), result.time_unit, lives
        )


def _cumulative_hazards(posterior: Posterior, setting: Floats, times: Floats) -> Floats:
    """Minus the logarithm of the posterior mean reliability."""
    some = evenly_spaced(len(posterior.choices), _DRAWS)
    thinned = replace(posterior, points=posterior.points[some], choices=posterior.choices[some])
    failed = -np.expm1(-thinned.cumulative_hazards(setting, times)).mean(axis=0)
    return -np.log1p(-np.minimum(failed, 1 - 1e-15))


def model_tables(
    request: Asked, fit: Fit[Any], table: LifeTable, more_lines: list[list[str]]
) -> list[Table]:
    result, posterior = fit.result, posterior_of(fit)
    curves = result.curves
    if request.predict.times is None:
        curves = tables.at_round_times(
            result,
            curves,
            lambda setting, times, estimator: posterior.curve(setting, times, [], estimator),
        )
    models = [
        [
            fields.label(title_of(each.distribution)),
            "over 99%"
            if each.probability > 0.99 and len(result.models) > 1
            else f"{each.probability:.0%}",
            "\n".join(
                [
                    f"{name} {interval(value, wording.ESTIMATE)}"
                    for name, value in each.parameters.items()
                ]
                + [
                    f"effect of {name} {interval(value, wording.ESTIMATE)}"
                    for name, value in each.coefficients.items()
                ]
            ),
        ]
        for each in result.models
    ]
    means = [
        [
            timed(f"Mean life{setting_phrase(each.covariates)}", result.time_unit),
            interval(each.mean_life, wording.LIFE),
        ]
        for each in result.curves
        if each.mean_life
    ]
    first = result.curves[0]
    setting = np.array(list(first.covariates.values()))
    ratios = posterior.design.time_factors(table.covariates, setting, fit.draws["life_effects"])
    quoted, notes = quoted_setting(table, (request.predict.covariates or [{}])[0], setting, ratios)
    if notes:  # The statement is about a tested condition.
        estimator = Estimator(1, result.credible_level, is_independent=True)
        times = np.array([each.time for each in curves[0].points])
        first = posterior.curve(quoted, times, request.predict.b_lives, estimator)
        curves = [first, *curves]
    reach = reach_at(fit.draws, posterior.design, np.array(list(first.covariates.values())))
    means += tables.reach_lines(
        {each.fraction: each.time.median for each in first.b_lives}, reach, result.time_unit
    )
    found = [Table("Distributions", ["Distribution", "Probability", "Parameters"], models)]
    if tested := [each.covariates for each in result.models[0].acceleration_factors]:
        factors = {
            fields.label(title_of(model.distribution)): [
                interval(each.factor, wording.ESTIMATE) for each in model.acceleration_factors
            ]
            for model in result.models
        }
        found.append(life_stress.factor_table(result.curves[0].covariates, tested, factors))
    return [
        *found,
        *tables.curve_tables("", {"Averaged over the distributions": curves}, result.time_unit),
        Table("", [], means + more_lines),
    ]


def _quantiles(result: Result, draws: Floats) -> Floats:
    return np.quantile(np.minimum(draws, 1e300), band_quantiles(result.credible_level), axis=0)


def _caption(result: Result) -> str:
    return f"Medians in {wording.percent(result.credible_level)} credible bands."


def probability_plot(
    plots: list[Plot],
    fit: Fit[Any],
    posterior: Posterior,
    table: LifeTable,
    setting: Floats,
    dots_are: str = "Data",
) -> None:
    result, name = fit.result, posterior.distributions[0]
    steps, dots = paper.points(table, name)
    times = np.geomspace(steps[0] / 2, 1.5 * table.times.max(), _TIMES)

    def heights(own: Posterior) -> Floats:
        return paper.heights(
            name, _quantiles(result, np.exp(-own.cumulative_hazards(setting, times)))
        )

    where = setting_phrase(result.curves[0].covariates)
    caption = _caption(result) + (f" The data are converted to times{where}." if where else "")
    title = f"{fields.label(title_of(name))} probability plot"
    members = posterior.distributions if len(result.models) > 1 else []
    with drawn(plots, title, caption, height=3.6) as (axes,):
        band(axes, times, averaged := heights(posterior), 0, "Averaged")
        for style, each in enumerate(members, 1):
            own = alone(each, posterior.design, fit.draws["points"][:, style - 1])
            text = fields.label(title_of(each))
            axes.plot(times, heights(own)[1], LINES[style], color=COLOURS[style], label=text)
        axes.plot(steps, dots, "o", color="black", markersize=2.5, label=dots_are)
        paper.rule(
            axes, name, np.append(dots, np.clip(averaged[1], dots.min() - 1, dots.max() + 1))
        )
        scale(axes, "x", timed("Time", result.time_unit), "log")
        axes.legend(loc="lower right")
