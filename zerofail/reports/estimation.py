"""The report of an estimation plan."""

import math

import numpy as np

from zerofail import wording
from zerofail.estimation.guesses import guessed_from
from zerofail.estimation.models import EstimationPlan, EstimationPlanRequest
from zerofail.reports import fields
from zerofail.reports.answers import result_tables
from zerofail.reports.drawing import BLUE, GREY, ORANGE, Plot, drawn, name_label, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import timed

_ASSUMPTIONS = (
    "The guesses are right, every unit is watched until it fails or the test stops, and no level "
    "brings a new failure mode. Try other guesses before you commit to the test."
)
# A precision of over 1,000 says nothing, and would flatten the plot.
_WORST_SHOWN = 1000


def estimation_report(request: EstimationPlanRequest, result: EstimationPlan) -> Report:
    plots = list[Plot]()
    _layout_plot(plots, request, result)
    _precision_plot(plots, result)
    layout = fields.records("The layout", result.layout, result.time_unit)
    tables = result_tables(request, result)
    tables[0].rows.append(["Level of the interval", wording.percent(request.interval_level)])
    return Report("Estimation test plan", [layout, *tables], plots, _ASSUMPTIONS)


def _layout_plot(plots: list[Plot], request: EstimationPlanRequest, result: EstimationPlan) -> None:
    if not (stress := request.stress):
        return
    guessed, levels = guessed_from(request), np.linspace(stress.use, stress.highest, 50)
    tested = [each.stress or 0 for each in result.layout]
    caption = "Units fail within the test where the guessed lives lie below its end."
    with drawn(plots, "The layout on the guessed life", caption, height=3) as (axes,):
        for fraction, line in {0.5: "--", request.b_life: "-"}.items():
            lives = np.exp(guessed.log_lives(guessed.places(levels), fraction).clip(-200, 200))
            axes.plot(levels, lives, line, color=BLUE, label=f"Guessed {wording.b_life(fraction)}")
        axes.axhline(request.test_time, color=GREY, linestyle=":", label="End of the test")
        axes.plot(tested, [request.test_time] * len(tested), "o", color=ORANGE, label="Units")
        for level, each in zip(tested, result.layout, strict=True):
            place = (level, request.test_time)
            axes.annotate(
                f"{each.sample_size:,}", place, (0, 6), textcoords="offset points", ha="center"
            )
        scale(axes, "x", name_label(stress.name))
        scale(axes, "y", timed("Life", result.time_unit), "log")
        axes.legend()


def _precision_plot(plots: list[Plot], result: EstimationPlan) -> None:
    size, simulation = result.sample_size, result.simulation
    sizes = np.linspace(size / 3, 3 * size, 60)
    logs = math.log(result.large_sample_precision) * np.sqrt(size / sizes)
    caption = "With the same levels and shares. A lower factor is a narrower interval."
    with drawn(plots, "Precision against the number of units", caption) as (axes,):
        axes.plot(
            sizes,
            np.exp(np.minimum(logs, math.log(_WORST_SHOWN))),
            color=BLUE,
            label="Large-sample theory",
        )
        axes.axvline(size, color=GREY, linestyle=":", label="This plan")
        if simulation and simulation.median_precision:
            median = min(simulation.median_precision, _WORST_SHOWN)
            axes.plot([size], [median], "o", color=ORANGE, label="Median of simulated tests")
        scale(axes, "x", "Units", "count")
        scale(axes, "y", "Precision factor")
        axes.legend()
