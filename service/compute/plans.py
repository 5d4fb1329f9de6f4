"""The synchronous plans, from a request's bytes to an answer's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from service.compute.validation import parse
from zerofail.limits import Limits
from zerofail.plans.attribute import AttributePlan, AttributePlanRequest, plan_attribute
from zerofail.plans.mtbf import MtbfPlan, MtbfPlanRequest, plan_mtbf
from zerofail.plans.tasks.failure_free import (
    FailureFreePlan,
    FailureFreePlanRequest,
    plan_failure_free,
)
from zerofail.plans.tasks.minimum_cost import (
    MinimumCostPlan,
    MinimumCostPlanRequest,
    plan_minimum_cost,
)
from zerofail.plans.tasks.redundancy import RedundancyPlan, RedundancyPlanRequest, plan_redundancy
from zerofail.plans.weibull.models import WeibullPlan, WeibullPlanRequest
from zerofail.plans.weibull.plan import plan_weibull
from zerofail.schema import Request, Result
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import judge_weibull


@dataclass(frozen=True)
class Plan:
    path: str
    summary: str
    solve: Callable[[Any], Result]
    request_model: type[Request]
    result_model: type[Result]
    searching_fields: tuple[str, ...] | None = None
    """Without these, it is a closed form that the event loop can afford. None: never."""

    def is_instant(self, request: Request) -> bool:
        return self.searching_fields is not None and not any(
            getattr(request, name) for name in self.searching_fields
        )


PLANS = [
    Plan(
        "/v1/plans/weibull",
        "Plan a life test with a known Weibull shape",
        plan_weibull,
        WeibullPlanRequest,
        WeibullPlan,
        ("allowed_failures", "shape_range", "producer", "costs", "trade_off_sample_sizes"),
    ),
    Plan(
        "/v1/plans/mtbf", "Plan an MTBF test", plan_mtbf, MtbfPlanRequest, MtbfPlan, ("producer",)
    ),
    Plan(
        "/v1/plans/attribute",
        "Plan a pass/fail test",
        plan_attribute,
        AttributePlanRequest,
        AttributePlan,
        ("producer",),
    ),
    Plan(
        "/v1/plans/failure-free",
        "Plan tests for a failure-free period of service",
        plan_failure_free,
        FailureFreePlanRequest,
        FailureFreePlan,
    ),
    Plan(
        "/v1/plans/minimum-cost",
        "Plan the tests with the least expected cost",
        plan_minimum_cost,
        MinimumCostPlanRequest,
        MinimumCostPlan,
    ),
    Plan(
        "/v1/plans/redundancy",
        "Choose tests and redundant components together",
        plan_redundancy,
        RedundancyPlanRequest,
        RedundancyPlan,
    ),
    Plan(
        "/v1/verdicts/weibull",
        "Judge a finished life test",
        judge_weibull,
        WeibullVerdictRequest,
        WeibullVerdict,
        ("shape_range", "plan"),
    ),
]


def answer(plan: Plan, body: bytes, limits: Limits, as_page: bool) -> str:
    request = parse(plan.request_model, body, limits)
    return rendered(request, plan.solve(request), as_page)


def rendered(request: Request, result: Result, as_page: bool) -> str:
    if not as_page:
        return result.model_dump_json()
    from zerofail.reports.render import plan_page

    return plan_page(request, result)


def load_libraries() -> None:
    """A helper process imports this module to run this, and so is ready for its first plan."""
