"""Reports of a system's verdict and plan."""

import numpy as np

from zerofail import wording
from zerofail.parts.models import (
    SystemPlan,
    SystemPlanRequest,
    SystemVerdict,
    SystemVerdictRequest,
)
from zerofail.reports import fields
from zerofail.reports.answers import outcome_caption, result_tables
from zerofail.reports.drawing import BLUE, ORANGE, Plot, drawn, name_rows, scale
from zerofail.reports.page import Report

_ASSUMPTIONS = (
    "The system needs every part, and the parts fail independently. A part on its bench fails as "
    "it would in the system, and the units on test are a fair sample of those to be shipped."
)
_MOST_BARS = 25


def system_verdict_report(request: SystemVerdictRequest, result: SystemVerdict) -> Report:
    plots = list[Plot]()
    bounds = [
        (1 - each.demonstrated_reliability, each.name, each.is_limiting)
        for each in result.parts
        if each.demonstrated_reliability is not None
    ]
    shares, names, limiting = zip(*sorted(bounds, reverse=True)[:_MOST_BARS], strict=True)
    caption = (
        f"The most that each part may fail, at {wording.percent(result.confidence)} confidence. "
        f"The bars do not add up to the system's bound. {outcome_caption(result)}"
    )
    with drawn(plots, "Each part's evidence", caption.strip(), height=_height(names)) as (axes,):
        axes.barh(range(len(names)), shares, 0.6, color=np.where(limiting, ORANGE, BLUE))
        axes.barh([0], [0], color=ORANGE, label="Limiting")
        axes.axvline(1 - result.demonstrated_reliability, color="black", label="The system")
        if result.reliability:
            axes.axvline(1 - result.reliability, color="black", linestyle=":", label="The claim")
        name_rows(axes, names)
        scale(axes, "x", "Fraction that fail", "percent")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    tables = [*result_tables(request, result), fields.records("Each part", result.parts, None)]
    title = f"System verdict: {fields.outcome_phrase(result)}"
    return Report(title, tables, plots, _ASSUMPTIONS)


def system_plan_report(request: SystemPlanRequest, result: SystemPlan) -> Report:
    plots = list[Plot]()
    dearest = sorted(result.tests, key=lambda each: -each.cost)[:_MOST_BARS]
    names = [each.name for each in dearest]
    with drawn(plots, "Cost of each test", height=_height(names)) as (axes,):
        axes.barh(range(len(names)), [each.cost for each in dearest], 0.6, color=BLUE)
        name_rows(axes, names)
        scale(axes, "x", "Cost")
    tests = fields.records("The tests", result.tests, result.time_unit, most=len(result.tests))
    return Report("System test plan", [*result_tables(request, result), tests], plots, _ASSUMPTIONS)


def _height(names: list[str] | tuple[str, ...]) -> float:
    return 1.2 + 0.2 * len(names)
