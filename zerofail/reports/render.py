"""Chooses the report for a result. Importing this loads matplotlib, so do it only on use."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from zerofail.analyses.analysis import Fit
from zerofail.analyses.models import AnalysisRequest
from zerofail.reports import mixture, plans, populations, system
from zerofail.reports.page import Report, page
from zerofail.reports.tasks import task_report
from zerofail.schema import Request, Result

# By the name of the result's model.
_REPORTS: dict[str, Callable[[Any, Any], Report]] = {
    "WeibullPlan": plans.weibull_report,
    "MtbfPlan": plans.mtbf_report,
    "AttributePlan": plans.attribute_report,
    "WeibullVerdict": plans.verdict_report,
    "JobPlan": plans.job_plan_report,
    "FailureFreePlan": partial(task_report, "Test plan for failure-free service"),
    "MinimumCostPlan": partial(task_report, "Test plan of least expected cost"),
    "RedundancyPlan": partial(task_report, "Test and redundancy plan"),
    "PopulationsResult": populations.populations_report,
    "MixtureResult": mixture.mixture_report,
    "SystemResult": system.system_report,
}


def plan_page(request: Request, result: Result) -> str:
    return page(request, result, _REPORTS[type(result).__name__](request, result), {})


def job_page(request: AnalysisRequest, fit: Fit[Any], facts: Mapping[str, str]) -> str:
    return page(request, fit.result, _REPORTS[type(fit.result).__name__](request, fit), facts)
