"""Reports of the verdicts."""

import numpy as np

from zerofail.reports.answers import (
    WEIBULL_ASSUMPTIONS,
    Line,
    line_plot,
    result_tables,
    with_and_without,
)
from zerofail.reports.drawing import Plot
from zerofail.reports.page import Report
from zerofail.verdicts.weibull.evidence import Evidence, deciding_plan
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import basis_of


def verdict_report(request: WeibullVerdictRequest, result: WeibullVerdict) -> Report:
    plots, basis = list[Plot](), basis_of(request)
    confidences = np.linspace(
        min(0.5, request.confidence), max(0.99, request.confidence), 25
    ).tolist()

    def line(uses_prior: bool) -> Line:
        prior = basis.prior if uses_prior else None
        evidence = basis.counts or Evidence(request, prior, deciding_plan(request))
        return confidences, [evidence.reliability_at(each) for each in confidences]

    line_plot(
        plots,
        "What the test proves",
        "The data prove any claim on or below the line.",
        with_and_without(basis.prior is not None, line),
        ("The claim", request.confidence, request.reliability),
        ("Confidence", "percent"),
        ("Reliability at the design life", "percent"),
    )
    title = f"Test verdict: {'demonstrated' if result.demonstrated else 'not demonstrated'}"
    return Report(
        title,
        result_tables(request, result),
        plots,
        WEIBULL_ASSUMPTIONS,
        is_adverse=not result.demonstrated,
    )
