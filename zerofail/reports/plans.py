"""Reports of the demonstration plans and the verdict."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from zerofail.errors import InputError
from zerofail.from_job.models import JobPlan, JobPlanRequest
from zerofail.plans.attribute import AttributePlan, AttributePlanRequest, plan_attribute
from zerofail.plans.demonstration import PREDICTION, pass_probability
from zerofail.plans.mtbf import MtbfPlan, MtbfPlanRequest, plan_mtbf
from zerofail.plans.weibull.bench import BenchTest
from zerofail.plans.weibull.claim import Claim
from zerofail.plans.weibull.models import WeibullPlan, WeibullPlanRequest, claimed_form
from zerofail.plans.weibull.plan import bench_of
from zerofail.reports import tables
from zerofail.reports.drawing import BLUE, COLOURS, GREY, LINES, Plot, drawn, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import Table, timed
from zerofail.schema import Request, Result
from zerofail.verdicts.weibull.evidence import Evidence, deciding_plan
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import basis_of

_WEIBULL_ASSUMPTIONS = (
    "Lives are independent and Weibull with the stated shape, which few failures cannot check. The "
    "units on test are a fair sample of those to be shipped, any acceleration leaves the failure "
    "mode unchanged, and any prior describes this design."
)
Line = tuple[Sequence[float], Sequence[float]]


def _tables(request: Request, result: Result, omit: Sequence[str] = ()) -> list[Table]:
    lists = {
        name: getattr(result, name, None) for name in ("trade_off", "operating_characteristic")
    }
    hidden = [] if getattr(request, "shape_range", None) else ["highest_pass_probability"]
    return [
        tables.figures(result, request, omit),
        *(
            tables.records(tables.label(name), items, result.time_unit, omit=hidden)
            for name, items in lists.items()
            if items
        ),
    ]


def _lines(
    plots: list[Plot],
    title: str,
    caption: str,
    lines: Mapping[str, Line],
    point: tuple[str, float, float] | None,
    x: tuple[str, Any],
    y: tuple[str, Any],
) -> None:
    with drawn(plots, title, caption) as (axes,):
        for style, (text, (xs, ys)) in enumerate(lines.items()):
            axes.plot(
                xs,
                ys,
                LINES[style],
                color=COLOURS[style],
                label=text,
                marker="." if len(xs) < 13 else "",
            )
        if point is not None:
            axes.plot(*point[1:], "o", color="black", label=point[0])
        scale(axes, "x", *x)
        scale(axes, "y", *y)
        axes.legend()


def _with_and_without(has_prior: bool, line_for: Callable[[bool], Line]) -> dict[str, Line]:
    """A line that cannot be computed is left out: the plan itself stands."""
    lines: dict[str, Line] = {}
    for text, uses_prior in [("With the prior", True)] * has_prior + [("With no prior", False)]:
        with suppress(InputError):
            line = line_for(uses_prior)
            lines |= {text: line} if len(line[0]) else {}
    return lines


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
        and (lines := _with_and_without(request.prior is not None, trade_off))
    ):
        point = ("This plan", result.test_time, result.sample_size) if is_test else None
        caption = "Every test on a line proves the same claim."
        _lines(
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
        _tables(request, result, omit),
        plots,
        _WEIBULL_ASSUMPTIONS,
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
        lines = _with_and_without(request.prior is not None, line)
        caption = "Every test on a line proves the same claim."
        _lines(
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
    return Report("Pass/fail demonstration test plan", _tables(request, result), plots, assumptions)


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
    return Report("MTBF demonstration test plan", _tables(request, result), plots, assumptions)


def verdict_report(request: WeibullVerdictRequest, result: WeibullVerdict) -> Report:
    plots, basis = list[Plot](), basis_of(request)
    confidences = np.linspace(
        min(0.5, request.confidence), max(0.99, request.confidence), 25
    ).tolist()

    def line(uses_prior: bool) -> Line:
        prior = basis.prior if uses_prior else None
        evidence = basis.counts or Evidence(request, prior, deciding_plan(request))
        return confidences, [evidence.reliability_at(each) for each in confidences]

    _lines(
        plots,
        "What the test proves",
        "The data prove any claim on or below the line.",
        _with_and_without(basis.prior is not None, line),
        ("The claim", request.confidence, request.reliability),
        ("Confidence", "percent"),
        ("Reliability at the design life", "percent"),
    )
    title = f"Test verdict: {'demonstrated' if result.demonstrated else 'not demonstrated'}"
    return Report(
        title,
        _tables(request, result),
        plots,
        _WEIBULL_ASSUMPTIONS,
        is_adverse=not result.demonstrated,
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
        _lines(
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
        _tables(request, result),
        plots,
        assumptions,
        is_adverse=is_doubtful,
    )
