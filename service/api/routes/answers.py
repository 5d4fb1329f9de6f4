"""The routes that answer at once."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from service.api.auth import owner_of
from service.api.bodies import read_json
from service.api.context import SMALL_BODY_BYTES, context_of
from service.api.helpers import in_helper
from service.api.openapi import operation_of, problems, text_content
from service.api.pages import page_response
from service.api.routes.jobs import stored_fit, succeeded
from service.compute.answers import answer
from service.compute.sources import DatasetsNeeded, datasets_named
from service.compute.validation import parse
from workers.store.jobs import Record
from zerofail.catalogue.entries import Calculation, Immediate, JobUse
from zerofail.catalogue.from_job import JOB_USES
from zerofail.catalogue.operations import CALCULATIONS
from zerofail.errors import InputError

router = APIRouter(
    responses=problems(408, 413, 415, 422, 503)
    | text_content("text/html", "The answer, or its report.")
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


def _described(entry: Immediate) -> dict[str, Any]:
    return {
        "path": entry.path,
        # Generated clients name their modules by tag, so what was under "plans" stays there.
        "tags": [
            "plans"
            if entry.path.startswith(("/v1/plans", "/v1/verdicts"))
            else entry.path.split("/")[2]
        ],
        "name": entry.function.__name__,
        "summary": entry.summary,
        "description": entry.function.__doc__,
        "response_model": entry.result_model,
        "openapi_extra": operation_of(entry) | {"parameters": [_FORMAT]},
    }


def _add_calculation(entry: Calculation) -> None:
    @router.post(**_described(entry), responses=problems(404, 409))
    async def solve(request: Request) -> Response:
        context = context_of(request)
        body = await read_json(request)
        as_page = _wants_page(request)
        if len(body) <= SMALL_BODY_BYTES:
            parsed = parse(entry.request_model, body, context.limits)
            if entry.is_instant(parsed) and not (as_page or datasets_named(parsed)):
                return _response(entry.function(parsed).model_dump_json(), as_page)
        return _response(await _answered(request, entry.path, body, as_page), as_page)


async def _answered(
    request: Request, path: str, body: bytes, as_page: bool, job: Record | None = None
) -> str:
    context = context_of(request)
    async with context.helpers.turn():
        stored = await stored_fit(request, job) if job else None
        work = partial(answer, path, body, context.limits, as_page, stored)
        content = await in_helper(work)
        if isinstance(content, DatasetsNeeded):
            content = await in_helper(work, await context.fetched(owner_of(request), content))
    assert isinstance(content, str)
    return content


def _add_job_use(entry: JobUse) -> None:
    @router.post(**_described(entry), responses=problems(404, 409))
    async def solve(request: Request) -> Response:
        context = context_of(request)
        body = await read_json(request)
        as_page = _wants_page(request)
        parsed: Any = await context.sized_by(body, parse, entry.request_model, body, context.limits)
        job = await succeeded(request, parsed.job_id)
        return _response(await _answered(request, entry.path, body, as_page, job), as_page)


for _calculation in CALCULATIONS.values():
    _add_calculation(_calculation)
for _use in JOB_USES:
    _add_job_use(_use)
