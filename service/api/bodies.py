"""Reads request bodies within the size limit.

Routes take the raw bytes, not a parsed model: parsing 32 MB on the event loop, as FastAPI
would, stalls every other request.
"""

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.types import Message

from service.api.context import context_of
from service.problems import ProblemError
from zerofail.errors import InputError


async def read_body(request: Request) -> bytes:
    limit = context_of(request).limits.max_body_bytes
    size, pieces = 0, []
    if int(request.headers.get("content-length", 0)) <= limit:
        async for piece in request.stream():
            pieces.append(piece)
            if (size := size + len(piece)) > limit:
                break
        else:
            return b"".join(pieces)
    raise ProblemError(
        413,
        "body-too-large",
        f"The body is larger than the limit of {limit:,} bytes. Merge equal rows with a count, "
        "or have the operator raise ZEROFAIL_MAX_BODY_BYTES.",
    )


async def read_json(request: Request) -> bytes:
    """Insisting on the media type also keeps other sites' pages from posting to a local API."""
    body = await read_body(request)
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if body and media_type != "application/json" and not media_type.endswith("+json"):
        raise ProblemError(
            415,
            "unsupported-media-type",
            "Send the body as JSON, with the header Content-Type: application/json.",
        )
    return body


async def read_file(request: Request) -> tuple[bytes, str | None]:
    """The raw body; or its multipart field `file`, and that file's name."""
    body = await read_body(request)
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return body, None

    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=2, max_fields=20) as form:
        upload = form.get("file")
        if isinstance(upload, UploadFile) and len(form.multi_items()) == 1:
            return await upload.read(), upload.filename
    raise InputError(
        "Send one file, in the form field named file. Options go in the query string.", "/file"
    )
