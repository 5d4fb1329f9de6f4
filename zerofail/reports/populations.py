"""The report of an exponential-populations job."""

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Fit
from zerofail.analyses.populations.analysis import POPULATIONS
from zerofail.analyses.populations.models import PopulationsRequest, PopulationsResult
from zerofail.reports import drawing, tables
from zerofail.reports.drawing import BLUE, ORANGE, Plot, drawn, scale
from zerofail.reports.fields import shown
from zerofail.reports.jobs import job_report
from zerofail.reports.page import Report
from zerofail.reports.tables import Table, interval, timed

_MOST_NAMED, _MOST_DENSITIES, _MOST_PAIRED = 40, 12, 10
_ASSUMPTIONS = (
    "Each population has a constant failure rate: there is no wear-out and no early failure. "
    "Populations either share a mean life exactly or differ, and each borrows from those that it "
    "resembles. An unusual population with few failures is pulled towards the others."
)


def populations_report(_: PopulationsRequest, fit: Fit[PopulationsResult]) -> Report:
    result, plots = fit.result, list[Plot]()
    populations, unit = result.populations, result.time_unit
    rows = [
        [
            each.name,
            f"{each.failures:,}",
            wording.about(each.total_time),
            shown("mle", each.mle),
            interval(each.mean_life, wording.LIFE),
            shown("own_lower_mean_life", each.own_lower_bound),
        ]
        for each in populations
    ]
    columns = [
        "Population",
        "Failures",
        *(timed(text, unit) for text in ("Total time", "MLE", "Mean life", "Own lower bound")),
    ]
    others = [
        ["Populations", f"{len(populations):,}"],
        [
            timed("Mean life of a new population", unit),
            interval(result.new_population, wording.LIFE),
        ],
        ["Concentration", interval(result.concentration)],
    ]
    parts = [
        tables.cut("Mean lives", columns, rows),
        Table("", [], others),
        tables.count_table("Distinct mean lives", result.cluster_count),
    ]
    if result.same_cluster and 1 < len(populations) <= _MOST_PAIRED:
        names = [each.name for each in populations]
        pairs = [
            [name, *(f"{value:.0%}" for value in row)]
            for name, row in zip(names, result.same_cluster, strict=True)
        ]
        parts.append(Table("Probability of sharing a mean life", ["", *names], pairs))

    _intervals(plots, result)
    _densities(plots, result)
    drawing.count_plot(
        plots, "Distinct mean lives", result.cluster_count, "Number of distinct mean lives"
    )
    draws = POPULATIONS.quantities(fit)
    traced = {
        f"Mean life: {each.name}": draws[f"mean_life[{each.name}]"] for each in populations[:2]
    }
    traced |= {
        "Distinct mean lives": draws["cluster_count"],
        "Concentration": draws["concentration"],
    }
    return job_report("Comparison of populations", result, parts, plots, _ASSUMPTIONS, traced)


def _intervals(plots: list[Plot], result: PopulationsResult) -> None:
    populations, is_named = result.populations, len(result.populations) <= _MOST_NAMED
    if not is_named:
        populations = sorted(populations, key=lambda each: each.mean_life.median or np.inf)
    values = [
        (each.mean_life.lower, each.mean_life.median, each.mean_life.upper, each.mle)
        for each in populations
    ]
    lower, median, upper, mle = np.clip(np.array(values, dtype=float), 1e-150, 1e150).T
    places, size = np.arange(len(populations)), 5 if is_named else 1.5
    caption = (
        f"Medians with {wording.percent(result.credible_level)} intervals, beside each "
        "population's own estimate."
    )
    with drawn(plots, "Mean lives", caption, height=1.1 + 0.2 * len(places) if is_named else 4) as (
        axes,
    ):
        axes.hlines(places, lower, upper, color=BLUE, linewidth=1.4 if is_named else 0.3)
        axes.plot(median, places, "o", color=BLUE, markersize=size, label="Posterior")
        axes.plot(mle, places, "x", color=ORANGE, markersize=size, label="MLE, alone")
        if is_named:
            drawing.name_rows(axes, [each.name for each in populations])
        else:
            scale(axes, "y", "Populations, in order of median")
        scale(axes, "x", timed("Mean life", result.time_unit), "log")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def _densities(plots: list[Plot], result: PopulationsResult) -> None:
    populations = result.populations[:_MOST_DENSITIES]
    has_baseline = populations[0].density[0].baseline is not None
    caption = "Dashed: the population alone under the base. " if has_baseline else ""
    if len(result.populations) > _MOST_DENSITIES:
        caption += f"The first {_MOST_DENSITIES} populations."
    with drawn(
        plots, "Posterior densities of the mean life", caption, height=1.6, panels=len(populations)
    ) as panels:
        for axes, population in zip(panels, populations, strict=True):
            points = [
                (point.mean_life, point.posterior, point.baseline) for point in population.density
            ]
            lives, posterior, baseline = np.array(points, dtype=float).T
            is_shown = lives <= min(5 * (population.mean_life.median or 1e150), 1e150)
            axes.fill_between(
                lives[is_shown], posterior[is_shown], color=BLUE, alpha=0.16, linewidth=0
            )
            axes.plot(lives[is_shown], posterior[is_shown], color=BLUE)
            axes.plot(lives[is_shown], baseline[is_shown], "--", color=ORANGE)
            axes.set_title(drawing.name_label(population.name), loc="left")
            axes.set_yticks([])
            axes.set_ylim(bottom=0)
            scale(axes, "x", timed("Mean life", result.time_unit))
