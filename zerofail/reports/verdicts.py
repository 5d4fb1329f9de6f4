"""Reports of the verdicts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zerofail.plans.priors.trials import NO_PRIOR
from zerofail.plans.sequential.models import boundary_of
from zerofail.reports.answers import (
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
from zerofail.schema import Request
from zerofail.verdicts.attribute import AttributeVerdict, AttributeVerdictRequest, Binomial
from zerofail.verdicts.mtbf import MtbfVerdict, MtbfVerdictRequest, judge_mtbf
from zerofail.verdicts.weibull.evidence import Evidence, deciding_plan
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import basis_of

Verdict = WeibullVerdict | MtbfVerdict | AttributeVerdict


def verdict_report(request: WeibullVerdictRequest, result: WeibullVerdict) -> Report:
    basis = basis_of(request)

    def proved(uses_prior: bool) -> Callable[[float], float]:
        prior = basis.prior if uses_prior else None
        return (basis.counts or Evidence(request, prior, deciding_plan(request))).reliability_at

    axis = ("Reliability at the design life", "percent")
    plots = _proof_plot(result, request.reliability, proved, axis)
    return _report(request, result, plots, WEIBULL_ASSUMPTIONS)


def mtbf_verdict_report(request: MtbfVerdictRequest, result: MtbfVerdict) -> Report:
    def proved(uses_prior: bool) -> Callable[[float], float]:
        sent = {"prior": request.prior if uses_prior else None}
        return lambda each: (
            judge_mtbf(request.model_copy(update=sent | {"confidence": each})).demonstrated_mtbf
        )

    plots, unit = list[Plot](), result.time_unit
    if request.boundary:
        path = (request.failure_times or [], request.total_time)
        boundary_chart(
            plots, boundary_of(request.boundary, False), timed("Total test time", unit), path
        )
    plots = plots or _proof_plot(result, request.mtbf, proved, (timed("MTBF", unit), "linear"))
    return _report(request, result, plots, MTBF_ASSUMPTIONS)


def attribute_verdict_report(request: AttributeVerdictRequest, result: AttributeVerdict) -> Report:
    def proved(uses_prior: bool) -> Callable[[float], float]:
        model = Binomial(result.prior if uses_prior and result.prior else NO_PRIOR)
        return lambda each: model.demonstrated(each, request.trials, request.failures)

    plots = list[Plot]()
    if request.boundary:
        path = (request.failure_trials or [], request.trials)
        boundary_chart(plots, boundary_of(request.boundary, True), "Trials", path)
    plots = plots or _proof_plot(result, request.reliability, proved, ("Reliability", "percent"))
    return _report(request, result, plots, TRIAL_ASSUMPTIONS)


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
            result.prior is not None,
            lambda uses: (confidences, list(map(proved(uses), confidences))),
        ),
        ("The claim", result.confidence, claim),
        ("Confidence", "percent"),
        axis,
    )
    return plots


def _report(request: Request, result: Verdict, plots: list[Plot], assumptions: str) -> Report:
    outcome = "demonstrated" if result.demonstrated else "not demonstrated"
    outcome = "continue" if getattr(result, "decision", None) == "continue" else outcome
    tables = result_tables(request, result)
    return Report(
        f"Test verdict: {outcome}", tables, plots, assumptions, is_adverse=not result.demonstrated
    )
