"""Reads request bodies within the size limit.

Routes take the raw bytes, not a parsed model: parsing 32 MB on the event loop, as FastAPI
would, stalls every other request.
"""

import asyncio
import io
from functools import partial

import anyio
from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.types import Message

from service.api.auth import owner_of
from service.api.calls import current_call
from service.api.charsets import as_utf8
from service.api.context import context_of
from service.problems import ProblemError
from zerofail.errors import InputError

# A body up to this size needs no turn: a connection's own buffers are as large.
_FREE_BYTES = 2**18
_SILENCE_SECONDS = 20


async def read_body(request: Request) -> bytes:
    """A large body is left unread until it is its owner's turn, and holds that to the end."""
    limit = context_of(request).limits.max_body_bytes
    declared = int(request.headers.get("content-length", 0))
    if declared > limit:
        raise _too_large(limit)
    if 0 < declared <= _FREE_BYTES:
        return await request.body()
    body, is_admitted = io.BytesIO(), False
    try:
        async with asyncio.timeout(None) as silence:
            async for piece in request.stream():
                body.write(piece)
                if body.tell() > limit:
                    raise _too_large(limit)
                if not is_admitted and max(declared, body.tell()) > _FREE_BYTES:
                    await _admit(request, declared or limit)
                    is_admitted = True
                if is_admitted:
                    silence.reschedule(anyio.current_time() + _SILENCE_SECONDS)
    except TimeoutError:
        detail = f"No more of the body came for {_SILENCE_SECONDS} seconds. Send it again."
        raise ProblemError(408, "request-timeout", detail) from None
    return body.getvalue()


async def _admit(request: Request, size: int) -> None:
    context, owner = context_of(request), owner_of(request)
    with current_call.get().on_the_clock():
        await context.body_bytes.take(owner, size)
    request.scope["at_end"].append(partial(context.body_bytes.give_back, owner, size))


def _too_large(limit: int) -> ProblemError:
    return ProblemError(
        413,
        "body-too-large",
        f"The body is larger than the limit of {limit:,} bytes. Merge equal rows with a count, "
        "or have the operator raise ZEROFAIL_MAX_BODY_BYTES.",
    )


async def read_json(request: Request) -> bytes:
    """Insisting on the media type also keeps other sites' pages from posting to a local API."""
    body = await read_body(request)
    content_type = request.headers.get("content-type", "").lower()
    media_type = content_type.partition(";")[0].strip()
    if body and media_type != "application/json" and not media_type.endswith("+json"):
        raise ProblemError(
            415,
            "unsupported-media-type",
            "Send the body as JSON, with the header Content-Type: application/json.",
        )
    return as_utf8(body, content_type)


async def read_file(request: Request) -> tuple[bytes, str | None]:
    """The raw body; or its multipart field `file`, and that file's name."""
    body = await read_body(request)
    content_type = request.headers.get("content-type", "").lower()
    if content_type.startswith("application/json") and body.lstrip()[:2] == b'{"':
        raise InputError(
            "This is JSON. Send the file's own bytes as the body, or in the form field named file.",
            "/file",
        )
    if not content_type.startswith("multipart/form-data"):
        return body, None

    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=2, max_fields=20) as form:
        upload = form.get("file")
        if isinstance(upload, UploadFile) and len(form.multi_items()) == 1:
            return await upload.read(), upload.filename
    raise InputError(
        "Send one file, with a file name, in the form field named file. Options go in the query "
        "string.",
        "/file",
    )
