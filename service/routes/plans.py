"""The routes that answer at once."""

from fastapi import APIRouter, Request, Response

from service.bodies import SMALL_BODY_BYTES, read_json
from service.context import context_of
from service.examples import EXAMPLES
from service.openapi import json_body, problems
from service.validation import parse
from service.work.plans import PLANS, Plan, answer

router = APIRouter(tags=["plans"])


def _add_route(plan: Plan) -> None:
    @router.post(
        plan.path,
        name=plan.solve.__name__,
        summary=plan.summary,
        description=plan.solve.__doc__,
        response_model=plan.result_model,
        response_description="The answer.",
        responses=problems(413, 415, 422, 503),
        openapi_extra=json_body(plan.request_model, EXAMPLES[plan.path]),
    )
    async def solve(request: Request) -> Response:
        context, body = context_of(request), await read_json(request)
        if len(body) <= SMALL_BODY_BYTES:
            parsed = parse(plan.request_model, body, context.limits)
            if plan.is_instant(parsed):
                return Response(plan.solve(parsed).model_dump_json(), media_type="application/json")
        result = await context.offloaded(answer, plan, body, context.limits)
        return Response(result, media_type="application/json")


for _plan in PLANS:
    _add_route(_plan)
