"""The synchronous plans, from a request's bytes to an answer's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from service.validation import parse
from zerofail.limits import Limits
from zerofail.plans.weibull import plan_weibull
from zerofail.plans.weibull_models import WeibullPlan, WeibullPlanRequest
from zerofail.schema import Request, Result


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
]


def answer(plan: Plan, body: bytes, limits: Limits) -> str:
    return plan.solve(parse(plan.request_model, body, limits)).model_dump_json()


def load_libraries() -> None:
    """A helper process imports this module to run this, and so is ready for its first plan."""
