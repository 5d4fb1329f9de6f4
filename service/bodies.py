"""Reads request bodies within the size limit.

Routes take the raw bytes, not a parsed model: parsing 32 MB on the event loop, as FastAPI
would, stalls every other request.
"""

from fastapi import Request

from service.context import context_of
from service.problems import ProblemError

# Up to this size a body is validated in about a millisecond, so no helper process is needed.
SMALL_BODY_BYTES = 16_384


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
