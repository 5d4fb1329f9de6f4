"""Runs the API under uvicorn."""

import gc
import os
import socket
from types import FrameType

import uvicorn
from fastapi import FastAPI

from service.api.app import create_app
from service.settings import Settings

_GRACE_SECONDS = 5


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, banner: str) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                server_header=False,
                proxy_headers=False,
                ws="none",
                timeout_keep_alive=app.state.settings.keep_alive_seconds,
                timeout_graceful_shutdown=_GRACE_SECONDS,
            )
        )
        self._app, self._banner = app, banner

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        gc.freeze()  # Or each full collection would walk through scipy, and hold up every caller.
        print(self._banner, flush=True)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's own, it ends long polls and lets the process exit with status 0."""
        self.force_exit = self.should_exit
        self.should_exit = True
        if context := getattr(self._app.state, "context", None):
            context.waiters.is_stopping = True


def run_api(settings: Settings, listener: socket.socket) -> None:
    # Or helper processes would import whatever lies in the current directory.
    os.environ["PYTHONSAFEPATH"] = "1"
    host, port = listener.getsockname()[:2]
    shown = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    root = f"http://{shown}:{port}{settings.root_path}"
    banner = f"zerofail is ready. Workbench: {root}/app  Swagger UI: {root}/docs"
    _Server(create_app(settings), banner).run([listener])
