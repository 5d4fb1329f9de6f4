"""Reports of what is made from a job."""

import numpy as np

from zerofail import wording
from zerofail.from_job.forecast_models import CohortForecast, Forecast, ForecastRequest
from zerofail.from_job.models import JobPlan, JobPlanRequest, JobVerdict, JobVerdictRequest
from zerofail.lifemodels.predict import setting_phrase
from zerofail.reports import fields
from zerofail.reports.answers import line_plot, result_tables
from zerofail.reports.drawing import BLUE, Plot, band, drawn, name_rows, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import Table, cut, forecast_rows, timed
from zerofail.reports.verdicts import report_of_verdict

_ASSUMPTIONS = (
    "The job's model holds, and the units on test come from the population that it analysed."
)


def job_plan_report(request: JobPlanRequest, result: JobPlan) -> Report:
    plots, solved = list[Plot](), result.solved_for
    if result.confidence_curve:
        values = [getattr(point, solved) for point in result.confidence_curve]
        lines = {
            "After passing": (values, [point.confidence for point in result.confidence_curve]),
            "Required": ([values[0], values[-1]], [result.confidence] * 2),
        }
        x = (
            ("Sample size", "count")
            if solved == "sample_size"
            else (timed("Test time", result.time_unit), "linear")
        )
        point = ("This plan", getattr(result, solved), result.achieved_confidence)
        caption = "The plan keeps a margin of two Monte Carlo standard errors."
        line_plot(
            plots,
            "Confidence against the size of the test",
            caption,
            lines,
            point,
            x,
            ("Confidence", "percent"),
        )
    return Report(
        "Demonstration test plan from a job", result_tables(request, result), plots, _ASSUMPTIONS
    )


def job_verdict_report(request: JobVerdictRequest, result: JobVerdict) -> Report:
    plots = list[Plot]()
    before, after = result.confidence_before_test, result.achieved_confidence
    if before is not None and after is not None:
        confidences = {"The job alone": before} | ({"With the test": after} if result.units else {})
        with drawn(plots, "Confidence in the claim", height=1.5) as (axes,):
            axes.barh(range(len(confidences)), list(confidences.values()), 0.6, color=BLUE)
            axes.axvline(result.confidence, color="black", linestyle="--", label="Required")
            name_rows(axes, list(confidences))
            axes.set_xlim(0, 1)
            scale(axes, "x", "Confidence", "percent")
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1))
    return report_of_verdict(request, result, plots, _ASSUMPTIONS)


def _age_of(cohort: CohortForecast) -> str:
    return f"starts in {wording.about(cohort.start)}" if cohort.start else wording.about(cohort.age)


def forecast_report(request: ForecastRequest, result: Forecast) -> Report:
    plots, unit, level = list[Plot](), result.time_unit, wording.percent(result.interval_level)
    ordered = sorted(result.forecasts, key=lambda each: each.horizon)
    horizons, *lines = np.array(
        [
            (0, 0, 0, 0),
            *((each.horizon, each.lower, each.expected_failures, each.upper) for each in ordered),
        ]
    ).T
    with drawn(plots, "Failures to come", f"In a {level} prediction interval.") as (axes,):
        band(axes, horizons, np.array(lines), 0, "Expected")
        axes.plot(horizons[1:], lines[1][1:], "o", color=BLUE, markersize=3)
        scale(axes, "x", timed("Further running", unit))
        scale(axes, "y", "Failures in all", "count")
    cohorts = [
        [
            _age_of(each) + setting_phrase(each.covariates),
            f"{each.count:,}",
            wording.percent_about(max(each.failure_probabilities)),
        ]
        for each in result.cohorts
    ]
    planned = sum(each.count for each in result.cohorts if each.start)
    totals = [["Units in service", f"{result.units - planned:,}"]]
    if planned:
        totals.append(["Still to be shipped", f"{planned:,}"])
    if own := result.own_lower_mean_life:
        totals.append([fields.title(["own_lower_mean_life"], unit), wording.roughly_down(own)])
    if result.farthest_age_ratio:
        totals.append(
            [
                "Greatest age to come, over the longest run",
                wording.roughly(result.farthest_age_ratio),
            ]
        )
    parts = [
        Table("", [], totals),
        Table(
            "Forecast",
            [timed("Further running", unit), "Expected failures", f"{level} interval"],
            forecast_rows(result.forecasts),
        ),
        cut(
            "Units in service",
            [timed("Age", unit), "Units", "Chance of failing by the last horizon"],
            cohorts,
        ),
    ]
    assumptions = (
        "The job's model holds for the units in service, which fail independently and all run for "
        "the whole horizon. Failed units are not replaced."
    )
    return Report("Forecast of failures", parts, plots, assumptions)
