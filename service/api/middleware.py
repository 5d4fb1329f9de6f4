"""What happens around every request: its id, its key, its log entry and its metrics."""

import logging
import re
import secrets
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.auth import Credentials, is_protected
from service.api.calls import Call, current_call
from service.api.handlers import problem_response
from service.api.metrics import RequestMetrics
from service.api.origins import check_origin
from service.problems import ProblemError
from service.settings import Settings
from workers.logs import fields

_SAFE_REQUEST_ID = re.compile(rb"[\w.:=+/@-]{1,128}")

_log = logging.getLogger(__name__)


class FrontDoor:
    def __init__(
        self, app: ASGIApp, settings: Settings, credentials: Credentials, metrics: RequestMetrics
    ) -> None:
        self._app = app
        self._credentials = credentials
        self._settings = settings
        self._prefix = settings.root_path
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status, headers = time.perf_counter(), 0, dict(scope["headers"])
        request_id = headers.get(b"x-request-id", b"")
        if not _SAFE_REQUEST_ID.fullmatch(request_id):
            request_id = secrets.token_hex(16).encode()
        if scope["method"] == "HEAD":  # The server, which keeps its own scope, drops the body.
            scope = {**scope, "method": "GET"}
        path, scope["at_end"] = self._mount(scope), []
        scope["request_id"] = request_id.decode()

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            check_origin(self._settings, scope["method"], path, headers)
            if is_protected(path):
                bearer = await self._credentials.bearer(headers.get(b"authorization", b""))
                scope["owner"], scope["subject"] = bearer
                current_call.set(Call(self._settings.max_request_seconds, bearer.owner, receive))
            await self._app(scope, receive, send_with_id)
        except ProblemError as problem:
            await problem_response(problem)(scope, receive, send_with_id)
        except Exception:
            _log.exception("request failed", extra=fields(request_id=request_id.decode()))
            if not status:
                detail = f"An unexpected error. Give the operator request id {request_id.decode()}."
                response = problem_response(ProblemError(500, "internal-error", detail))
                await response(scope, receive, send_with_id)
        finally:
            for tidy in scope["at_end"]:
                tidy()
        self._record(scope, path, request_id.decode(), status, time.perf_counter() - started)

    def _mount(self, scope: Scope) -> str:
        """Serve under the prefix, whether or not the proxy strips it. Returns the inner path."""
        path: str = scope["path"]
        if self._prefix:
            if f"{path}/".startswith(f"{self._prefix}/"):
                path = path.removeprefix(self._prefix) or "/"
            scope["root_path"], scope["path"] = self._prefix, self._prefix + path
        return path

    def _record(
        self, scope: Scope, path: str, request_id: str, status: int, seconds: float
    ) -> None:
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.observe(scope["method"], route, status, seconds)
        entry = fields(
            request_id=request_id,
            method=scope["method"],
            path=path,
            status=status,
            milliseconds=round(1000 * seconds, 2),
            owner=scope.get("owner"),
            **scope.get("record", {}),
        )
        _log.info("request", extra=entry)
