"""Reports of the task plans."""

import math

from zerofail.plans.tasks.models import TaskPlan
from zerofail.plans.tasks.redundancy import RedundancyPlan
from zerofail.reports import fields
from zerofail.reports.drawing import BLUE, ORANGE, Plot, drawn, name_rows, scale
from zerofail.reports.page import Report
from zerofail.schema import Request

_BARS_PER_PLOT = 40
_ASSUMPTIONS = (
    "Task types fail independently, each with one probability on every demand and every test. The "
    "figures hold only if no test fails. A task with no prior starts from one imagined failure."
)


def failure_free_report(request: Request, result: TaskPlan) -> Report:
    return _task_report("Test plan for failure-free service", request, result)


def minimum_cost_report(request: Request, result: TaskPlan) -> Report:
    return _task_report("Test plan of least expected cost", request, result)


def redundancy_report(request: Request, result: TaskPlan) -> Report:
    return _task_report("Test and redundancy plan", request, result)


def _task_report(title: str, request: Request, result: TaskPlan) -> Report:
    plots = list[Plot]()
    parts = [
        fields.figures(result, request),
        fields.records("Tests that must all succeed", result.tasks, None, most=len(result.tasks)),
    ]
    for start in range(0, len(result.tasks), _BARS_PER_PLOT):
        tasks = result.tasks[start : start + _BARS_PER_PLOT]
        with drawn(plots, "Tests per task", height=0.7 + 0.2 * len(tasks)) as (axes,):
            bars = axes.barh(
                range(len(tasks)), [float(task.tests) for task in tasks], 0.6, color=BLUE
            )
            axes.bar_label(bars, [f"{task.tests:,}" for task in tasks], padding=3)
            axes.margins(x=0.1)
            name_rows(axes, [task.name for task in tasks])
            scale(axes, "x", "Tests", "count")
    if not isinstance(result, RedundancyPlan):
        return Report(
            title,
            parts,
            plots,
            _ASSUMPTIONS,
            is_adverse=any(each.code == "limit_exceeded" for each in result.warnings),
        )

    options = result.alternatives
    parts.append(
        fields.records("The best plan for each number of components", options, None, omit=["tasks"])
    )
    with drawn(
        plots, "Cost against components", "Each point is the best plan for that number."
    ) as (axes,):
        counts = [each.components for each in options]
        axes.plot(
            counts,
            [each.expected_cost for each in options],
            ".-",
            color=BLUE,
            label="Expected cost",
        )
        axes.plot(
            counts,
            [each.test_cost or math.nan for each in options],
            ".--",
            color=ORANGE,
            label="Of which tests",
        )
        axes.plot(result.components, result.expected_cost, "o", color="black", label="This plan")
        scale(axes, "x", "Components", "count")
        scale(axes, "y", "Cost", "log" if result.expected_cost else "linear")
        axes.legend()
    assumptions = (
        f"{_ASSUMPTIONS} Components fail independently: a common cause would void the plan."
    )
    return Report(title, parts, plots, assumptions)
