"""Reports of the verdicts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zerofail import wording
from zerofail.plans.priors.trials import NO_PRIOR
from zerofail.plans.sequential.models import boundary_of
from zerofail.reports import fields
from zerofail.reports.answers import (
    LOGNORMAL_ASSUMPTIONS,
    MTBF_ASSUMPTIONS,
    TRIAL_ASSUMPTIONS,
    WEIBULL_ASSUMPTIONS,
    line_plot,
    result_tables,
    with_and_without,
)
from zerofail.reports.drawing import Plot
from zerofail.reports.page import Report
from zerofail.reports.sequential import boundary_chart
from zerofail.reports.tables import timed
from zerofail.schema import SMALLEST, Request, Result
from zerofail.verdicts.attribute import AttributeVerdict, AttributeVerdictRequest, Binomial
from zerofail.verdicts.lognormal.verdict import (
    LognormalVerdict,
    LognormalVerdictRequest,
    lognormal_test,
)
from zerofail.verdicts.models import LifeVerdict
from zerofail.verdicts.mtbf import MtbfVerdict, MtbfVerdictRequest, judge_mtbf
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import weibull_test, without_prior

Verdict = LifeVerdict | MtbfVerdict | AttributeVerdict
_RELIABILITY = ("Reliability at the design life", "percent")


def verdict_report(request: WeibullVerdictRequest, result: WeibullVerdict) -> Report:
    test = weibull_test(request, _claim_in(result))

    def proved(uses_prior: bool) -> Callable[[float], float]:
        return (test if uses_prior or result.prior is None else without_prior(test)).bound

    plots = _proof_plot(result, _claim_in(result), proved, _RELIABILITY)
    return report_of_verdict(request, result, plots, WEIBULL_ASSUMPTIONS)


def lognormal_verdict_report(request: LognormalVerdictRequest, result: LognormalVerdict) -> Report:
    test = lognormal_test(request, _claim_in(result))
    plots = _proof_plot(result, _claim_in(result), lambda _: test.bound, _RELIABILITY)
    return report_of_verdict(request, result, plots, LOGNORMAL_ASSUMPTIONS)


def mtbf_verdict_report(request: MtbfVerdictRequest, result: MtbfVerdict) -> Report:
    def proved(uses_prior: bool) -> Callable[[float], float]:
        sent = {"prior": request.prior if uses_prior else None}
        return lambda each: (
            judge_mtbf(request.model_copy(update=sent | {"confidence": each})).demonstrated_mtbf
        )

    plots, unit = list[Plot](), result.time_unit
    if request.boundary:
        path = (request.failure_times or [], result.total_time)
        boundary_chart(
            plots, boundary_of(request.boundary, False), timed("Total test time", unit), path
        )
    plots = plots or _proof_plot(result, _claim_in(result), proved, (timed("MTBF", unit), "linear"))
    return report_of_verdict(request, result, plots, MTBF_ASSUMPTIONS)


def attribute_verdict_report(request: AttributeVerdictRequest, result: AttributeVerdict) -> Report:
    def proved(uses_prior: bool) -> Callable[[float], float]:
        model = Binomial(result.prior if uses_prior and result.prior else NO_PRIOR)
        return lambda each: model.demonstrated(each, request.trials, request.failures)

    plots = list[Plot]()
    if request.boundary:
        path = (request.failure_trials or [], request.trials)
        boundary_chart(plots, boundary_of(request.boundary, True), "Trials", path)
    plots = plots or _proof_plot(result, _claim_in(result), proved, ("Reliability", "percent"))
    return report_of_verdict(request, result, plots, TRIAL_ASSUMPTIONS)


def _claim_in(result: Verdict) -> float:
    """With no claim, the bound stands in its place."""
    if isinstance(result, MtbfVerdict):
        return result.mtbf or result.demonstrated_mtbf
    return result.reliability or max(result.demonstrated_reliability, SMALLEST)


def _proof_plot(
    result: Verdict,
    claim: float,
    proved: Callable[[bool], Callable[[float], float]],
    axis: tuple[str, Any],
) -> list[Plot]:
    plots = list[Plot]()
    confidences = np.linspace(
        min(0.5, result.confidence), max(0.99, result.confidence), 25
    ).tolist()
    line_plot(
        plots,
        "What the test proves",
        "The data prove any claim on or below the line.",
        with_and_without(
            getattr(result, "prior", None) is not None,
            lambda uses: (confidences, list(map(proved(uses), confidences))),
            "Proved by the data",
        ),
        ("The claim" if result.outcome else "The bound", result.confidence, claim),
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
    if isinstance(result, MtbfVerdict | AttributeVerdict):
        tables[0].rows.extend(_interval_rows(result))
    if getattr(result, "consumer_risk_with_extension", None) is not None:
        allowed = wording.percent(round(1 - dict(result)["confidence"], 12))
        tables[0].rows.append(["Consumer risk that the confidence allows", allowed])
    return Report(title, tables, plots, assumptions)
