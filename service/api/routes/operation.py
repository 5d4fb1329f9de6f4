"""The routes that operators and their monitors use."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from service.api.context import Context, context_of
from service.api.metrics import render_installation
from service.api.openapi import problems, text_content
from service.problems import ProblemError
from workers.store.capacity import memory_of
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
    """Redis took a write, so a job could be stored."""

    workers: int
    """Live worker processes. With none, jobs wait in the queue."""


@router.get("/healthz", summary="Check that the API is alive")
async def get_health() -> Health:
    return Health(status="ok", version=VERSION)


@router.get("/readyz", summary="Check that jobs can be accepted", responses=problems(503))
async def get_readiness(request: Request) -> Readiness:
    context = context_of(request)
    workers = await context.stored(live_workers, context.redis)
    await context.stored(context.jobs.check_writable)
    return Readiness(status="ok", version=VERSION, workers=workers)


@router.get(
    "/metrics",
    summary="Read the Prometheus metrics",
    response_class=Response,
    responses=problems(422) | text_content("text/plain", "Metrics in Prometheus's text format."),
)
async def get_metrics(
    request: Request,
    scope: Annotated[
        Literal["all", "process", "installation"],
        Query(description="With several API processes, scrape `installation` from only one."),
    ] = "all",
) -> Response:
    context, text = context_of(request), b""
    if scope != "installation":
        text += request.app.state.metrics.render(len(context.waiters))
    if scope != "process":
        try:
            text += render_installation(await context.stored(_installation, context))
        except ProblemError:
            text += render_installation(None)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _installation(context: Context) -> dict[str, float]:
    counts = context.jobs.counts() | {"workers": live_workers(context.redis)}
    if memory := memory_of(context.redis):
        counts |= {"store_used_bytes": memory.used_bytes, "store_limit_bytes": memory.limit_bytes}
    return counts
