"""The FastAPI application."""

import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import anyio
from fastapi import FastAPI
from fastapi.exceptions import FastAPIDeprecationWarning
from fastapi_offline import FastAPIOffline
from standardwebhooks import Webhook
from starlette.middleware.cors import CORSMiddleware

from service.api.auth import Credentials
from service.api.calls import Call, current_call
from service.api.context import Context
from service.api.handlers import install_handlers
from service.api.metrics import RequestMetrics
from service.api.middleware import FrontDoor
from service.api.openapi import complete_document
from service.api.routes import answers, datasets, jobs, operation, programmes, workbench
from service.compute.answers import load_libraries
from service.problems import ProblemError
from service.settings import Settings
from workers import sweep
from workers.webhooks import WebhookSender
from zerofail.version import VERSION

_DESCRIPTION = """\
Bayesian reliability demonstration and life data analysis.

**Plans** answer at once: leave out the quantity that you want solved. **Jobs** learn from life
data: submit one, wait on its id, then read its result. Probabilities are fractions (0.95, not
95), and times are in any one unit. Read `warnings` before you rely on a `statement`.
"""
# One for a slow request, and one for whatever arrives meanwhile.
_WARM_HELPERS = 2
_EXPOSED_HEADERS = [
    "Content-Disposition",
    "Location",
    "Retry-After",
    "WWW-Authenticate",
    "X-Request-ID",
]


def create_app(settings: Settings) -> FastAPI:
    # fastapi-offline passes arguments that FastAPI has deprecated, which no operator can mend.
    with warnings.catch_warnings(action="ignore", category=FastAPIDeprecationWarning):
        app = FastAPIOffline(
            title="zerofail",
            version=VERSION,
            description=_DESCRIPTION,
            redoc_url=None,
            lifespan=_lifespan,
            redirect_slashes=False,
            generate_unique_id_function=lambda route: route.name,
            swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        )
    app.state.settings = settings
    app.state.metrics = RequestMetrics()
    app.state.credentials = Credentials(settings)
    for routes in (answers, programmes, jobs, datasets, operation, workbench):
        app.include_router(routes.router)
    install_handlers(app)
    app.add_middleware(
        FrontDoor, settings=settings, credentials=app.state.credentials, metrics=app.state.metrics
    )
    if settings.cors_origins:  # Outermost, since a preflight has no key and a refusal must be read.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            allow_private_network=True,
            expose_headers=_EXPOSED_HEADERS,
        )
    complete_document(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    settings: Settings = app.state.settings
    context = app.state.context = Context(settings)
    stop_sweeping = sweep.keep_doing(
        lambda: sweep.sweep(context.redis, context.celery, settings.lease_seconds),
        context.redis,
        settings.lease_seconds,
    )

    async def warm_helper() -> None:
        current_call.set(Call(settings.max_request_seconds))
        with suppress(ProblemError):
            await context.helpers.run(load_libraries)

    async with anyio.create_task_group() as background:
        for _ in range(_WARM_HELPERS):
            background.start_soon(warm_helper)
        background.start_soon(context.waiters.run)
        if tokens := app.state.credentials.tokens:
            background.start_soon(tokens.issuer_keys.keep_fresh)
        if signers := list(map(Webhook, settings.webhook_secrets)):
            sender = WebhookSender(
                context.redis, settings.webhook_hosts, signers, settings.root_path
            )
            background.start_soon(sender.run)
        yield
        stop_sweeping.set()
        background.cancel_scope.cancel()
