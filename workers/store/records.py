"""The connection to Redis, and the encodings of what is stored there. Nothing is pickled."""

import io
import re
import uuid
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from zerofail.analyses.analysis import Draws

FORMAT_VERSION = 2
PREFIX = "zerofail:"


class NotFoundError(Exception):
    """No such record, or it belongs to another owner: callers must not learn which."""


class NewerFormatError(Exception):
    """A later release wrote this record."""


def connect(url: str, timeout_seconds: float) -> Redis:
    """A client that fails promptly. By default, redis-py retries a dead server ten times."""
    return Redis.from_url(
        url,
        socket_timeout=timeout_seconds,
        socket_connect_timeout=timeout_seconds,
        retry=Retry(NoBackoff(), 0),
        protocol=2,
    )


def new_id() -> str:
    return uuid.uuid4().hex


def record_key(kind: str, record_id: str) -> str:
    """An id comes from a URL, so it must not be able to name some other key."""
    if not re.fullmatch(r"[0-9a-f]{32}", record_id):
        raise NotFoundError(kind)
    return f"{PREFIX}{kind}:{record_id}"


def read_record(redis: Redis, kind: str, record_id: str, owner: str | None) -> dict[str, str]:
    """Only the service's own housekeeping passes no owner."""
    fields: Any = redis.hgetall(record_key(kind, record_id))
    record = decoded(fields)
    if not record or owner not in (None, record["owner"]):
        raise NotFoundError(kind)
    if int(record["format"]) > FORMAT_VERSION:
        raise NewerFormatError(kind)
    return record


def decoded(record: Mapping[bytes, bytes]) -> dict[str, str]:
    return {name.decode(): value.decode() for name, value in record.items()}


def moment(milliseconds: str) -> datetime:
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC)


def pack_json(text: str | bytes) -> bytes:
    return zlib.compress(text.encode() if isinstance(text, str) else text, level=1)


def unpack_json(packed: bytes) -> bytes:
    return zlib.decompress(packed)


def pack_draws(draws: Draws) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **draws)
    return buffer.getvalue()


def unpack_draws(packed: bytes) -> Draws:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        return dict(archive)
