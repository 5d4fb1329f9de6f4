"""Serves the workbench: static files, and a client of the public routes like any other."""

from importlib.resources import files
from pathlib import PurePath

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from service.api.context import context_of

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_FILES = {each.name: each for each in (files("service") / "workbench").iterdir()}
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# Reports are shown in this frame. Their styles are inline, and they have no script.
_FRAME_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"


@router.get("/")
@router.get("/app/")
async def home(request: Request) -> Response:
    return RedirectResponse(f"{context_of(request).settings.root_path}/app")


@router.get("/app")
async def page() -> Response:
    return await page_file("index.html")


@router.get("/app/{name}")
async def page_file(name: str) -> Response:
    media_type = _MEDIA_TYPES.get(PurePath(name).suffix)
    if name not in _FILES or media_type is None:
        raise HTTPException(404)
    headers = {
        "Content-Security-Policy": _FRAME_POLICY if name == "frame.html" else _PAGE_POLICY,
        "Cache-Control": "no-cache",  # Or an upgrade would mix old scripts with new.
        "Referrer-Policy": "same-origin",
    }
    return Response(_FILES[name].read_bytes(), headers=headers, media_type=media_type)
