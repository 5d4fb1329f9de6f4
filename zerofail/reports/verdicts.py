"""Reports of the verdicts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zerofail import wording
from zerofail.claims.conclusion import Conclusion
from zerofail.plans.sequential.models import boundary_of
from zerofail.reports import fields
from zerofail.reports.answers import (
    LOGNORMAL_ASSUMPTIONS,
    MTBF_ASSUMPTIONS,
    TRIAL_ASSUMPTIONS,
    WEIBULL_ASSUMPTIONS,
    Line,
    line_plot,
    outcome_caption,
    result_tables,
    with_and_without,
)
from zerofail.reports.drawing import Plot
from zerofail.reports.page import Report
from zerofail.reports.sequential import boundary_chart
from zerofail.reports.tables import timed
from zerofail.schema import SMALLEST, Request, Result
from zerofail.verdicts.attribute import AttributeVerdict, AttributeVerdictRequest, counted_trials
from zerofail.verdicts.lognormal.verdict import (
    LognormalVerdict,
    LognormalVerdictRequest,
    lognormal_test,
)
from zerofail.verdicts.models import LifeVerdict
from zerofail.verdicts.mtbf import MtbfVerdict, MtbfVerdictRequest, counted_time, run_of
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import weibull_test

Verdict = LifeVerdict | MtbfVerdict | AttributeVerdict
_RELIABILITY = ("Reliability at the design life", "percent")


def verdict_report(request: WeibullVerdictRequest, result: WeibullVerdict) -> Report:
    plots = _proof_plot(
        request, result, lambda sent, claim: weibull_test(sent, claim).conclusion, _RELIABILITY
    )
    return report_of_verdict(request, result, plots, WEIBULL_ASSUMPTIONS)


def lognormal_verdict_report(request: LognormalVerdictRequest, result: LognormalVerdict) -> Report:
    plots = _proof_plot(
        request, result, lambda sent, claim: lognormal_test(sent, claim).conclusion, _RELIABILITY
    )
    return report_of_verdict(request, result, plots, LOGNORMAL_ASSUMPTIONS)


def mtbf_verdict_report(request: MtbfVerdictRequest, result: MtbfVerdict) -> Report:
    plots, unit, run = list[Plot](), result.time_unit, run_of(request)
    if request.boundary:
        path = (request.failure_times or [], result.total_time)
        boundary_chart(
            plots, boundary_of(request.boundary, False), timed("Total test time", unit), path
        )
    plots = plots or _proof_plot(
        request,
        result,
        lambda sent, claim: counted_time(sent, run, claim).conclusion,
        (timed("MTBF", unit), "linear"),
    )
    return report_of_verdict(request, result, plots, MTBF_ASSUMPTIONS)


def attribute_verdict_report(request: AttributeVerdictRequest, result: AttributeVerdict) -> Report:
    plots = list[Plot]()
    if request.boundary:
        path = (request.failure_trials or [], request.trials)
        boundary_chart(plots, boundary_of(request.boundary, True), "Trials", path)
    plots = plots or _proof_plot(
        request,
        result,
        lambda sent, claim: counted_trials(sent, claim).conclusion,
        ("Reliability", "percent"),
    )
    return report_of_verdict(request, result, plots, TRIAL_ASSUMPTIONS)


def _claim_in(result: Verdict) -> float:
    """With no claim, the bound stands in its place."""
    if isinstance(result, MtbfVerdict):
        return result.mtbf or result.demonstrated_mtbf
    return result.reliability or max(result.demonstrated_reliability, SMALLEST)


def _proof_plot[RequestT: Request](
    request: RequestT,
    result: Verdict,
    conclude: Callable[[RequestT, float], Conclusion],
    axis: tuple[str, Any],
) -> list[Plot]:
    plots, claim, level = list[Plot](), _claim_in(result), result.confidence
    confidences = sorted({*np.linspace(min(0.5, level), max(0.99, level), 25).tolist(), level})
    found, has_prior = conclude(request, claim), getattr(result, "prior", None) is not None

    def line(uses_prior: bool) -> Line:
        own = found
        if has_prior and not uses_prior:
            own = conclude(request.model_copy(update={"prior": None}), claim)
        return confidences, list(map(own.curve, confidences))

    is_proof = found.outcome == "demonstrated"
    line_plot(
        plots,
        "What the test proves" if is_proof else "What the figures give",
        "The line is the lower bound at each confidence.",
        with_and_without(has_prior, line, "Lower bound"),
        ("The claim" if result.outcome else "The bound", level, claim)
        if claim > SMALLEST
        else None,
        ("Confidence", "percent"),
        axis,
    )
    return plots


def _interval_rows(result: MtbfVerdict | AttributeVerdict) -> list[list[str]]:
    if result.interval is None:
        return []
    if isinstance(result, MtbfVerdict):
        name, style = timed("Two-sided interval of the MTBF", result.time_unit), wording.LIFE
    else:
        name, style = "Two-sided interval of the reliability", wording.RELIABILITY
    _, lower, upper = wording.interval(
        None, result.interval.lower, result.interval.upper, style, ""
    )
    return [[name, f"{lower} to {upper}" if upper else f"{lower} or more"]]


def report_of_verdict(
    request: Request, result: Result, plots: list[Plot], assumptions: str
) -> Report:
    title = f"Test verdict: {fields.outcome_phrase(result)}"
    tables = result_tables(request, result, omit=["interval"])
    for plot in plots:
        plot.caption = f"{plot.caption} {outcome_caption(result)}".strip()
    if isinstance(result, MtbfVerdict | AttributeVerdict):
        tables[0].rows.extend(_interval_rows(result))
    if getattr(result, "consumer_risk_with_extension", None) is not None:
        allowed = wording.percent(round(1 - dict(result)["confidence"], 12))
        tables[0].rows.append(["Consumer risk that the confidence allows", allowed])
    return Report(title, tables, plots, assumptions)
