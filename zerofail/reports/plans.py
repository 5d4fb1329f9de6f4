"""Reports of the demonstration plans."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from zerofail.plans import life_test, lognormal
from zerofail.plans.attribute import AttributePlan, AttributePlanRequest, plan_attribute
from zerofail.plans.demonstration import pass_probability
from zerofail.plans.life_test import BenchTest
from zerofail.plans.lognormal import LognormalPlan, LognormalPlanRequest
from zerofail.plans.mtbf import plan_mtbf
from zerofail.plans.mtbf_models import MtbfPlan, MtbfPlanRequest
from zerofail.plans.sequential.models import SequentialPlan, boundary_of
from zerofail.plans.weibull.claim import Claim
from zerofail.plans.weibull.models import WeibullPlan, WeibullPlanRequest, claimed_form
from zerofail.plans.weibull.plan import bench_of
from zerofail.reports.answers import (
    LOGNORMAL_ASSUMPTIONS,
    MTBF_ASSUMPTIONS,
    TRIAL_ASSUMPTIONS,
    WEIBULL_ASSUMPTIONS,
    Line,
    line_plot,
    result_tables,
    with_and_without,
)
from zerofail.reports.drawing import BLUE, GREY, LINES, Plot, drawn, scale
from zerofail.reports.page import Report
from zerofail.reports.sequential import boundary_chart, boundary_table
from zerofail.reports.tables import Table, timed

_EQUIVALENT = "Equivalent tests"


def characteristic(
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


def around(reliability: float) -> list[float]:
    hazard = -np.log(max(reliability, 1e-9))
    return np.exp(-hazard * np.linspace(0, 2, 101)).tolist()


def weibull_report(request: WeibullPlanRequest, result: WeibullPlan) -> Report:
    form = claimed_form(request)
    claim = Claim(form, getattr(result, form), result.design_life)

    def time_needed(uses_prior: bool, units: int) -> float:
        bench = bench_of(request, request.prior if uses_prior else None)
        return bench.time_unrounded(claim, result.confidence, units, result.allowed_failures)

    middle = result.sample_size or (result.classical.sample_size if result.classical else 10)
    plots = (
        _trade_off(result, middle, result.prior is not None, time_needed) if claim.value > 0 else []
    )
    _life_characteristic(
        plots, result, bench_of(request, None), "shape" if request.shape_range else None
    )
    omit = [] if request.already_run else ["remaining_test_time"]
    return Report(
        "Weibull demonstration test plan",
        result_tables(request, result, omit),
        plots,
        WEIBULL_ASSUMPTIONS,
    )


def lognormal_report(request: LognormalPlanRequest, result: LognormalPlan) -> Report:
    bench = lognormal.bench_of(request)

    def time_needed(_: bool, units: int) -> float:
        return bench.time_needed(
            result.reliability, result.confidence, units, result.allowed_failures
        )

    plots = _trade_off(result, result.sample_size, False, time_needed)
    _life_characteristic(plots, result, bench, "sigma" if request.sigma_range else None)
    return Report(
        "Lognormal demonstration test plan",
        result_tables(request, result),
        plots,
        LOGNORMAL_ASSUMPTIONS,
    )


def _trade_off(
    result: WeibullPlan | LognormalPlan,
    middle: int,
    has_prior: bool,
    time_needed: Callable[[bool, int], float],
) -> list[Plot]:
    plots, failures = list[Plot](), result.allowed_failures
    sizes = np.unique(
        np.rint(np.geomspace(max(middle / 5, failures + 1), max(4 * middle, failures + 8), 20))
    )

    def line(uses_prior: bool) -> Line:
        times = np.array([time_needed(uses_prior, int(size)) for size in sizes])
        is_shown = (times > 1e-100) & (times < 1e100)
        return times[is_shown].tolist(), sizes[is_shown].tolist()

    if result.confidence > 0 and (lines := with_and_without(has_prior, line, _EQUIVALENT)):
        is_test = result.sample_size * result.test_time > 0
        line_plot(
            plots,
            "Sample size against test time",
            "Every test on a line gives the claim the same confidence.",
            lines,
            ("This plan", result.test_time, result.sample_size) if is_test else None,
            (timed("Test time", result.time_unit), "log"),
            ("Sample size", "log"),
        )
    return plots


def _life_characteristic(
    plots: list[Plot],
    result: WeibullPlan | LognormalPlan,
    bench: life_test.Bench[Any],
    ranging: str | None,
) -> None:
    test = BenchTest(result.sample_size, result.test_time, result.allowed_failures)
    values = around(result.reliability)
    if test.units * test.time == 0:
        return
    low, high = zip(
        *(life_test.pass_probabilities(bench, value, test) for value in values), strict=True
    )
    curves = (
        {f"Hardest {ranging}": (values, low), f"Easiest {ranging}": (values, high)}
        if ranging
        else {"This plan": (values, low)}
    )
    characteristic(
        plots, curves, result.reliability, ("True reliability at the design life", "percent")
    )


def _sequential(plots: list[Plot], plan: SequentialPlan | None, axis: str) -> list[Table]:
    """Puts the chart first among the plots, and returns its table."""
    if plan is None:
        return []
    boundary = boundary_of(plan.boundary, False)
    boundary_chart(plots, boundary, axis)
    plots.insert(0, plots.pop())
    return [boundary_table(boundary, axis)]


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
        "sequential": False,
        "fit": None,
        "sample_size": None,
        "test_time": None,
    }

    def line(uses_prior: bool) -> Line:
        base = fixed | {"prior": request.prior if uses_prior else None}
        others = (request.model_copy(update=base | {"allowed_failures": count}) for count in counts)
        return counts, [getattr(solve(other), size) for other in others]

    if result.confidence > 0 and fixed[claim] > 0:
        point = ("This plan", result.allowed_failures, getattr(result, size))
        lines = with_and_without(request.prior is not None, line, _EQUIVALENT)
        caption = "Every test on a line gives the claim the same confidence."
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
        values = around(result.reliability)
        passing = [
            pass_probability(result.sample_size, result.allowed_failures, 1 - each)
            for each in values
        ]
        characteristic(
            plots,
            {"This plan": (values, passing)},
            result.reliability,
            ("True reliability", "percent"),
        )
    parts = result_tables(request, result) + _sequential(plots, result.sequential, "Trials")
    return Report("Pass/fail demonstration test plan", parts, plots, TRIAL_ASSUMPTIONS)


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
        characteristic(
            plots,
            {"This plan": (values.tolist(), passing)},
            result.mtbf,
            (timed("True MTBF", result.time_unit), "log"),
        )
    axis = timed("Total test time", result.time_unit)
    parts = result_tables(request, result) + _sequential(plots, result.sequential, axis)
    return Report("MTBF demonstration test plan", parts, plots, MTBF_ASSUMPTIONS)
