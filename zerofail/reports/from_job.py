"""Reports of what is made from a job."""

from zerofail.from_job.models import JobPlan, JobPlanRequest
from zerofail.plans.demonstration import PREDICTION
from zerofail.reports.answers import (
    line_plot,
    result_tables,
)
from zerofail.reports.drawing import Plot
from zerofail.reports.page import Report
from zerofail.reports.tables import timed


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
    assumptions = (
        "The job's model holds, and the units on test come from the population that it analysed. "
        "No Weibull shape is assumed beyond what the job learned."
    )
    is_doubtful = PREDICTION in result.statement
    return Report(
        "Demonstration test plan from a job",
        result_tables(request, result),
        plots,
        assumptions,
        is_adverse=is_doubtful,
    )
