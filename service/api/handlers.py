"""Turns every exception, the framework's own included, into a problem response."""

import logging
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from service.api.routes.datasets import UploadOptions
from service.compute.validation import explain
from service.problems import MEDIA_TYPE, ProblemError, refusal
from workers.logs import fields
from workers.store.capacity import QuotaError
from workers.store.records import DamagedError, NewerFormatError, NotFoundError
from zerofail.errors import InputError, LimitError

_FRAMEWORK_DETAILS = {
    400: "The form cannot be read: {} Let your HTTP library set Content-Type and encode the form.",
    404: "There is no such route. /docs lists them all.",
    405: "This route does not take that method. The Allow header lists those it does.",
}

_log = logging.getLogger(__name__)


def problem_response(problem: ProblemError) -> Response:
    return Response(problem.body(), problem.status, problem.headers, MEDIA_TYPE)


def problem_of(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case InputError():
            return refusal(error)
        case RequestValidationError():
            # Only the upload's options refuse unknown names, so they are the ones to suggest.
            findings = [each | {"loc": each["loc"][1:]} for each in error.errors()]
            return explain(findings, UploadOptions)
        case NotFoundError():
            detail = f"There is no {error} with this id. It may have expired or been deleted."
            return ProblemError(404, "not-found", detail)
        case QuotaError():
            return _over_quota(error)
        case NewerFormatError():
            detail = (
                f"A later release of zerofail stored this {error}. Upgrade this one to read it."
            )
            return ProblemError(409, "newer-format", detail)
        case DamagedError():
            _log.error("a record is damaged", extra=fields(kind=error.args[0], id=error.args[1]))
            return ProblemError(409, "damaged-record", str(error))
        case HTTPException(status_code=status):
            code = HTTPStatus(status).phrase.lower().replace(" ", "-")
            detail = _FRAMEWORK_DETAILS.get(status, "{}").format(error.detail)
            return ProblemError(status, code, detail, headers=dict(error.headers or {}))
    return ProblemError(400, "bad-request", "The body ended early. Send it again.")


def _over_quota(error: QuotaError) -> ProblemError:
    operator = "or have the operator raise ZEROFAIL_MAX_OWNER_BYTES."
    if error.needed > error.quota:
        detail = (
            f"This would store about {error.needed:,} bytes, and an owner's quota is "
            f"{error.quota:,}. Ask for fewer draws or send less, {operator}"
        )
        return refusal(LimitError(detail))
    detail = (
        f"This would take your jobs and data sets past your quota of {error.quota:,} bytes. "
        f"Delete some, wait for queued jobs to end, {operator}"
    )
    return ProblemError(429, "quota-exceeded", detail, headers={"Retry-After": "60"})


def _methods_at(request: Request) -> list[str]:
    """The framework names only those of the first route with this path."""
    return [
        method
        for method in ("GET", "HEAD", "POST", "DELETE")
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    ]


def install_handlers(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        response = problem_response(problem_of(error))
        if response.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            response.headers["Allow"] = ", ".join(_methods_at(request))
        return response

    for kind in (
        ProblemError,
        InputError,
        RequestValidationError,
        NotFoundError,
        QuotaError,
        NewerFormatError,
        DamagedError,
        HTTPException,
        ClientDisconnect,
    ):
        app.add_exception_handler(kind, handle)
