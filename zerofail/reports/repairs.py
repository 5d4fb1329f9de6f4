"""The report of a fit to repair histories."""

import numpy as np

from zerofail import wording
from zerofail.analyses.estimates import evenly_spaced
from zerofail.repairs.fitted import Fitted
from zerofail.repairs.histories import Histories
from zerofail.repairs.models import RepairsFit, RepairsFitRequest
from zerofail.reports import fields
from zerofail.reports.answers import outcome_caption
from zerofail.reports.drawing import BLUE, GREY, ORANGE, Plot, drawn, name_rows, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import MISSING, Table, bounded, forecast_rows, timed

_ASSUMPTIONS = (
    "Each system was watched from new, and a repair leaves it as it was just before. When a watch "
    "ended is unrelated to the system's health. Under the power law, the rate changes smoothly "
    "with age, and goes on doing so."
)
_TESTS = {
    "laplace": "Trend: Laplace",
    "mil_hdbk_189": "Trend: MIL-HDBK-189",
    "lewis_robinson": "Trend: Lewis-Robinson",
    "cramer_von_mises": "The power law's fit: Cramér-von Mises",
    "systems_differ": "Differences between systems: likelihood ratio",
}
_MOST_SYSTEMS, _MOST_NAMED, _MOST_POINTS, _TABLED_POINTS = 150, 25, 2000, 12


def repairs_report(request: RepairsFitRequest, result: RepairsFit) -> Report:
    histories, plots = Histories.of(request), list[Plot]()
    fitted = Fitted.of(request, histories)
    if result.mcf:
        _mcf_plot(plots, result, fitted)
    _history_plot(plots, request, histories)
    if fitted:
        _mtbf_plot(plots, request, result, fitted)
    title = "Repairs and growth"
    if result.outcome:
        title += f": {fields.outcome_phrase(result)}"
    return Report(title, _tables(result), plots, _ASSUMPTIONS)


def _tables(result: RepairsFit) -> list[Table]:
    unit = result.time_unit
    lines = [
        ["Systems", f"{result.system_count:,}"],
        ["Repairs", f"{result.repairs:,}"],
        [timed("Greatest age", unit), wording.brief(result.greatest_age)],
        ["Trend of the rate", result.trend],
        [timed("Current MTBF", unit), bounded(result.current_mtbf, wording.LIFE)],
    ]
    if verdict := result.verdict:
        lines += [
            ["Achieved confidence", wording.confidence(verdict.achieved_confidence)],
            [timed("Demonstrated MTBF", unit), wording.down(verdict.demonstrated_mtbf)],
            [
                timed("Lower bound under the power law", unit),
                fields.shown("mtbf", verdict.power_law_mtbf),
            ],
            [timed("Lower bound over the last half", unit), wording.down(verdict.last_half_mtbf)],
            [
                timed("The same, if the rate is rising", unit),
                fields.shown("mtbf", verdict.rising_rate_mtbf),
            ],
        ]
    laws = [
        [
            name,
            bounded(law.shape, wording.ESTIMATE),
            bounded(law.scale, wording.ESTIMATE),
            wording.about(variance) if (variance := getattr(law, "variance", 0)) else MISSING,
        ]
        for name, law in (("Alike", result.power_law), ("Each with a factor", result.gamma_factor))
        if law
    ]
    tests = [
        [
            _TESTS[each.name],
            wording.about(round(each.statistic, 9) + 0.0),
            wording.p_value(each.p_value),
        ]
        for each in result.tests
    ]
    forecasts = forecast_rows(result.forecasts)
    points = result.mcf[:: -(len(result.mcf) // _TABLED_POINTS + 1)][::-1]
    means = [[wording.brief(each.time), bounded(each.mean, wording.ESTIMATE)] for each in points]
    tables = [
        Table("", [], lines, f"Brackets hold {wording.percent(result.interval_level)} intervals."),
        Table("Power law", ["Systems", "Shape", timed("Scale", unit), "Factors' variance"], laws),
        Table("Repairs to come", [timed("Further time", unit), "Expected", "Interval"], forecasts),
        Table("Tests", ["Test", "Statistic", "Chance if there is none"], tests),
        Table("Mean cumulative function", [timed("Age", unit), "Repairs per system"], means),
    ]
    return [each for each in tables if each.rows]


def _mcf_plot(plots: list[Plot], result: RepairsFit, fitted: Fitted | None) -> None:
    rows = [(each.time, each.mean.value, each.mean.lower, each.mean.upper) for each in result.mcf]
    times, means, lower, upper = np.array(
        [(0, 0, 0, 0), *rows, (result.greatest_age, *rows[-1][1:])], float
    ).T
    caption = (
        "A curve that bends up shows a rising rate of repairs, and one that bends down shows "
        "growth."
    )
    with drawn(plots, "Mean cumulative function", caption, height=3) as (axes,):
        axes.fill_between(times, lower, upper, step="post", color=BLUE, alpha=0.16, linewidth=0)
        axes.step(times, means, where="post", color=BLUE, label="Observed")
        if fitted:
            ages = np.linspace(0, result.greatest_age, 200)
            axes.plot(ages, fitted.mean_counts(ages), "--", color=ORANGE, label="Power law")
        scale(axes, "x", timed("Age", result.time_unit))
        scale(axes, "y", "Repairs per system")
        axes.legend(loc="upper left")


def _history_plot(plots: list[Plot], request: RepairsFitRequest, histories: Histories) -> None:
    count, systems = min(len(histories.ends), _MOST_SYSTEMS), request.systems or []
    shown = np.flatnonzero(histories.owners < count)
    shown = shown[:: len(shown) // _MOST_POINTS + 1]
    caption = "Each line is a system's watch, and each cross a repair."
    if count < len(systems) or len(shown) < len(histories.times):
        caption += f" It shows {count:,} systems and {len(shown):,} repairs."
    with drawn(plots, "Histories", caption, height=min(1 + 0.16 * count, 4.5)) as (axes,):
        axes.hlines(range(count), 0, histories.ends[:count], color=GREY, linewidth=0.6)
        axes.plot(histories.times[shown], histories.owners[shown], "x", color=BLUE, markersize=4)
        name_rows(
            axes, [str(each.name or number) for number, each in enumerate(systems[:count], 1)]
        )
        if count > _MOST_NAMED:
            axes.set_yticks([])
        scale(axes, "x", timed("Age", request.time_unit))


def _mtbf_plot(
    plots: list[Plot], request: RepairsFitRequest, result: RepairsFit, fitted: Fitted
) -> None:
    points = [result.mcf[each] for each in evenly_spaced(len(result.mcf), 300)]
    times, means = np.array([(each.time, each.mean.value) for each in points], float).T
    ages = np.geomspace(times[0], result.greatest_age, 2)
    cumulative = ages / np.maximum(fitted.mean_counts(ages), 1e-100)
    caption = (
        "Duane's plot. Under the power law the dots follow a straight line, and the current MTBF "
        f"runs parallel to it. {outcome_caption(result)}"
    )
    with drawn(plots, "MTBF against age", caption.strip(), height=3) as (axes,):
        axes.plot(
            times,
            times / means,
            "o",
            color="black",
            markersize=2.5,
            label="Age over repairs so far",
        )
        axes.plot(ages, cumulative, "--", color=ORANGE, label="The same, fitted")
        axes.plot(ages, cumulative / fitted.chosen.best.shapes, color=BLUE, label="Current MTBF")
        mtbf = result.current_mtbf
        axes.plot(
            [ages[-1]] * 2, np.array([mtbf.lower, mtbf.upper or mtbf.value]), "_-", color=BLUE
        )
        if request.claim:
            axes.axhline(request.claim.mtbf, color=GREY, linestyle=":", label="The claim")
        scale(axes, "x", timed("Age", result.time_unit), "log")
        scale(axes, "y", timed("MTBF", result.time_unit), "log")
        axes.legend()
