"""Reports of the demonstration plans."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from zerofail.plans.attribute import AttributePlan, AttributePlanRequest, plan_attribute
from zerofail.plans.demonstration import pass_probability
from zerofail.plans.mtbf import MtbfPlan, MtbfPlanRequest, plan_mtbf
from zerofail.plans.weibull.bench import BenchTest
from zerofail.plans.weibull.claim import Claim
from zerofail.plans.weibull.models import WeibullPlan, WeibullPlanRequest, claimed_form
from zerofail.plans.weibull.plan import bench_of
from zerofail.reports.answers import (
    WEIBULL_ASSUMPTIONS,
    Line,
    line_plot,
    result_tables,
    with_and_without,
)
from zerofail.reports.drawing import BLUE, GREY, LINES, Plot, drawn, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import timed


def _characteristic(
    plots: list[Plot], lines: Mapping[str, Line], claim: float, x: tuple[str, Any]
) -> None:
    caption = "The probability that a design of a given true quality passes this test."
    with drawn(plots, "Operating characteristic", caption) as (axes,):
        for style, (text, (xs, ys)) in enumerate(lines.items()):
            axes.plot(xs, ys, LINES[style], color=BLUE, label=text)
        axes.axvline(claim, color=GREY, linestyle=":", label="The claim")
        axes.set_ylim(0, 1.02)
        scale(axes, "x", *x)
        scale(axes, "y", "Probability of passing", "percent")
        axes.legend()


def _around(reliability: float) -> list[float]:
    hazard = -np.log(max(reliability, 1e-9))
    return np.exp(-hazard * np.linspace(0, 2, 101)).tolist()


def weibull_report(request: WeibullPlanRequest, result: WeibullPlan) -> Report:
    plots, failures, unit = list[Plot](), result.allowed_failures, result.time_unit
    form = claimed_form(request)
    claim = Claim(form, getattr(result, form), result.design_life)
    middle = result.sample_size or (result.classical.sample_size if result.classical else 10)
    sizes = np.unique(
        np.rint(np.geomspace(max(middle / 5, failures + 1), max(4 * middle, failures + 8), 20))
    )

    def trade_off(uses_prior: bool) -> Line:
        bench = bench_of(request) if uses_prior else bench_of(request).without_prior()
        times = np.array(
            [bench.time_unrounded(claim, result.confidence, int(size), failures) for size in sizes]
        )
        is_shown = (times > 1e-100) & (times < 1e100)
        return times[is_shown].tolist(), sizes[is_shown].tolist()

    is_test = result.sample_size * result.test_time > 0
    if (
        result.confidence > 0
        and claim.value > 0
        and (lines := with_and_without(request.prior is not None, trade_off))
    ):
        point = ("This plan", result.test_time, result.sample_size) if is_test else None
        caption = "Every test on a line proves the same claim."
        line_plot(
            plots,
            "Sample size against test time",
            caption,
            lines,
            point,
            (timed("Test time", unit), "log"),
            ("Sample size", "log"),
        )
    if is_test:
        bench = bench_of(request)
        test = BenchTest(result.sample_size, result.test_time, failures)
        values = _around(result.reliability)
        low, high = zip(*(bench.pass_probabilities(value, test) for value in values), strict=True)
        curves = (
            {"Hardest shape": (values, low), "Easiest shape": (values, high)}
            if request.shape_range
            else {"This plan": (values, low)}
        )
        _characteristic(
            plots, curves, result.reliability, ("True reliability at the design life", "percent")
        )
    omit = [] if request.already_run else ["remaining_test_time"]
    return Report(
        "Weibull demonstration test plan",
        result_tables(request, result, omit),
        plots,
        WEIBULL_ASSUMPTIONS,
    )


def _by_allowed_failures(
    request: Any, result: Any, solve: Callable[[Any], Any], claim: str, size: str, text: str
) -> list[Plot]:
    counts = range(max(result.allowed_failures - 5, 0), result.allowed_failures + 6)
    plots = list[Plot]()
    fixed = {
        claim: getattr(result, claim),
        "confidence": result.confidence,
        size: None,
        "producer": None,
    }

    def line(uses_prior: bool) -> Line:
        base = fixed | {"prior": request.prior if uses_prior else None}
        others = (request.model_copy(update=base | {"allowed_failures": count}) for count in counts)
        return counts, [getattr(solve(other), size) for other in others]

    if result.confidence > 0 and fixed[claim] > 0:
        point = ("This plan", result.allowed_failures, getattr(result, size))
        lines = with_and_without(request.prior is not None, line)
        caption = "Every test on a line proves the same claim."
        line_plot(
            plots,
            "Test size against allowed failures",
            caption,
            lines,
            point,
            ("Allowed failures", "count"),
            (text, "linear"),
        )
    return plots


def attribute_report(request: AttributePlanRequest, result: AttributePlan) -> Report:
    plots = _by_allowed_failures(
        request, result, plan_attribute, "reliability", "sample_size", "Trials"
    )
    if result.sample_size:
        values = _around(result.reliability)
        passing = [
            pass_probability(result.sample_size, result.allowed_failures, 1 - each)
            for each in values
        ]
        _characteristic(
            plots,
            {"This plan": (values, passing)},
            result.reliability,
            ("True reliability", "percent"),
        )
    assumptions = (
        "Trials are independent, with one probability of success. Any prior describes this design."
    )
    return Report(
        "Pass/fail demonstration test plan", result_tables(request, result), plots, assumptions
    )


def mtbf_report(request: MtbfPlanRequest, result: MtbfPlan) -> Report:
    plots = _by_allowed_failures(
        request, result, plan_mtbf, "mtbf", "total_time", timed("Total test time", result.time_unit)
    )
    if result.total_time:
        values = result.mtbf * np.geomspace(
            0.3, 30 / (1 + result.allowed_failures) ** 0.8 + 1.5, 100
        )
        passing = special.pdtr(
            result.allowed_failures, result.acceleration_factor * result.total_time / values
        )
        _characteristic(
            plots,
            {"This plan": (values.tolist(), passing)},
            result.mtbf,
            (timed("True MTBF", result.time_unit), "log"),
        )
    assumptions = (
        "The failure rate is constant, so there is no wear-out, and failed units are repaired or "
        "replaced. Any prior describes this design."
    )
    return Report(
        "MTBF demonstration test plan", result_tables(request, result), plots, assumptions
    )
