"""The routes that answer at once."""

from fastapi import APIRouter, Request, Response

from service.api.bodies import read_json
from service.api.context import SMALL_BODY_BYTES, context_of
from service.api.openapi import json_body, problems, text_content
from service.api.pages import page_response
from service.api.routes.jobs import stored_fit, succeeded
from service.compute.jobs import plan_from_job
from service.compute.plans import PLANS, Plan, answer
from service.compute.validation import parse
from service.examples import EXAMPLES
from zerofail.errors import InputError
from zerofail.from_job.models import JobPlan, JobPlanRequest

router = APIRouter(
    tags=["plans"],
    responses=problems(413, 415, 422, 503)
    | text_content("text/html", "The answer, or its report."),
)

# Declared by hand: FastAPI's handling of one parameter would cost a tenth of a plan's time.
_FORMAT = {
    "name": "format",
    "in": "query",
    "description": "`html` returns a report that prints on A4.",
    "schema": {"type": "string", "enum": ["json", "html"], "default": "json"},
}


def _wants_page(request: Request) -> bool:
    wanted = request.query_params.get("format", "json") if request.scope["query_string"] else "json"
    if wanted not in ("json", "html"):
        raise InputError("Use json or html.", "/format")
    return wanted == "html"


def _response(content: str, as_page: bool) -> Response:
    return page_response(content) if as_page else Response(content, media_type="application/json")


def _add_route(plan: Plan) -> None:
    @router.post(
        plan.path,
        name=plan.solve.__name__,
        summary=plan.summary,
        description=plan.solve.__doc__,
        response_model=plan.result_model,
        openapi_extra=json_body(plan.request_model, EXAMPLES[plan.path])
        | {"parameters": [_FORMAT]},
    )
    async def solve(request: Request) -> Response:
        context = context_of(request)
        body = await read_json(request)
        as_page = _wants_page(request)
        if len(body) <= SMALL_BODY_BYTES:
            parsed = parse(plan.request_model, body, context.limits)
            if plan.is_instant(parsed) and not as_page:
                return _response(plan.solve(parsed).model_dump_json(), as_page)
        return _response(
            await context.offloaded(answer, plan, body, context.limits, as_page), as_page
        )


for _plan in PLANS:
    _add_route(_plan)


@router.post(
    "/v1/plans/from-job",
    name="plan_from_job",
    summary="Plan the next test from what a job learned",
    response_model=JobPlan,
    responses=problems(404, 409),
    openapi_extra=json_body(JobPlanRequest, EXAMPLES["/v1/plans/from-job"])
    | {"parameters": [_FORMAT]},
)
async def solve_from_job(request: Request) -> Response:
    """A zero-failure plan whose prior is a finished job's posterior. Put in your own `job_id`."""
    context = context_of(request)
    body = await read_json(request)
    as_page = _wants_page(request)
    parsed = await context.sized_by(body, parse, JobPlanRequest, body, context.limits)
    stored = await stored_fit(request, await succeeded(request, parsed.job_id))
    return _response(await context.offloaded(plan_from_job, parsed, stored, as_page), as_page)
