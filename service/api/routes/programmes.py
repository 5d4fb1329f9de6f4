"""The route of a whole programme."""

from functools import partial

from fastapi import APIRouter, Request, Response

from service.api.auth import owner_of
from service.api.bodies import read_json
from service.api.context import context_of
from service.api.handlers import problem_of
from service.api.helpers import in_helper
from service.api.openapi import json_body, problems
from service.api.pages import page_response
from service.api.routes.jobs import stored_fit, succeeded
from service.compute.programmes import Source, Sources, answer_programme
from service.problems import ProblemError
from workers.store.records import NotFoundError
from zerofail.errors import InputError
from zerofail.programmes.examples import EXAMPLES
from zerofail.programmes.models import Programme, ProgrammeRequest

router = APIRouter(tags=["programmes"])

_FORMS = ["json", "html", "csv"]
_FORMAT = {
    "name": "format",
    "in": "query",
    "description": "`html` prints on A4 landscape, and `csv` has a line for each leg.",
    "schema": {"type": "string", "enum": _FORMS, "default": "json"},
}
_AS_TEXT = {name: {"schema": {"type": "string"}} for name in ("text/html", "text/csv")}


@router.post(
    "/v1/programmes",
    summary="Sum up a qualification programme",
    response_model=Programme,
    responses=problems(408, 409, 413, 415, 422, 503)
    | {200: {"description": "The programme, its page or its CSV file.", "content": _AS_TEXT}},
    openapi_extra=json_body(ProgrammeRequest, EXAMPLES) | {"parameters": [_FORMAT]},
)
async def assess_programme(request: Request) -> Response:
    """Answer every leg of a qualification programme, and say how the whole stands."""
    context, body = context_of(request), await read_json(request)
    if (form := request.query_params.get("format", "json")) not in _FORMS:
        raise InputError("Use json, html or csv.", "/format")
    async with context.helpers.turn():
        work = partial(answer_programme, body, context.limits, form)
        content = await in_helper(work)
        if isinstance(content, list):
            content = await in_helper(work, await _fetched(request, content))
    assert isinstance(content, str)
    if form == "html":
        return page_response(content)
    return Response(content, media_type="text/csv" if form == "csv" else "application/json")


async def _fetched(request: Request, named: list[Source]) -> Sources:
    """All are held at once, so together they may be no larger than one unpacked file."""
    context, jobs, datasets, faults, size = context_of(request), {}, {}, {}, 0
    for source in named:
        try:
            if source.is_job:
                job = jobs[source.id] = await stored_fit(
                    request, await succeeded(request, source.id)
                )
                size += len(job.packed_draws) + len(job.packed_request) + len(job.packed_result)
            else:
                found = await context.stored(context.datasets.get, owner_of(request), source.id)
                datasets[source.id], size = found, size + len(found[1])
        except NotFoundError as error:
            faults[source] = problem_of(error)
        except ProblemError as error:
            if error.status != 409:
                raise
            faults[source] = error
        context.limits.check("unpacked_bytes", size, "/items", "Split the programme")
    return Sources(jobs, datasets, faults)
