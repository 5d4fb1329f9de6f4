"""The routes that operators and their monitors use."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from service.api.context import context_of
from service.api.openapi import problems, text_content
from service.problems import ProblemError
from workers.sweep import live_workers
from zerofail.schema import Output
from zerofail.version import VERSION

router = APIRouter(tags=["operation"])


class Health(Output):
    """The API process is alive."""

    status: str
    """Always `ok`."""
    version: str
    """The release of zerofail."""


class Readiness(Health):
    """Redis answers, so jobs are accepted."""

    workers: int
    """Live worker processes. With none, jobs wait in the queue."""


@router.get("/", include_in_schema=False)
async def home(request: Request) -> Response:
    return RedirectResponse(f"{context_of(request).settings.root_path}/docs")


@router.get("/healthz", summary="Check that the API is alive")
async def get_health() -> Health:
    return Health(status="ok", version=VERSION)


@router.get("/readyz", summary="Check that jobs can be accepted", responses=problems(503))
async def get_readiness(request: Request) -> Readiness:
    context = context_of(request)
    workers = await context.stored(live_workers, context.redis)
    return Readiness(status="ok", version=VERSION, workers=workers)


@router.get(
    "/metrics",
    summary="Read the Prometheus metrics",
    response_class=Response,
    responses=text_content("text/plain", "Metrics in Prometheus's text format."),
)
async def get_metrics(request: Request) -> Response:
    context = context_of(request)
    try:
        counts = await context.stored(
            lambda: context.jobs.counts() | {"workers": live_workers(context.redis)}
        )
    except ProblemError:
        counts = None
    return Response(request.app.state.metrics.render(counts), media_type=CONTENT_TYPE_PLAIN_0_0_4)
