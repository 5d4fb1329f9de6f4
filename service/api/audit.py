"""The record of who stored, kept, stopped or removed what. No log level turns it off."""

import logging
from collections.abc import Mapping
from typing import Literal

from fastapi import Request

from workers.logs import AUDIT, fields

_log = logging.getLogger(AUDIT)


def audit(
    request: Request,
    action: Literal["submit", "upload", "keep", "cancel", "delete"],
    kind: Literal["job", "dataset"],
    record: Mapping[str, str],
    **more: object,
) -> None:
    scope = request.scope
    scope["record"] = {f"{kind}_id": record["id"]}  # For the request's own entry.
    entry = fields(
        action=action,
        owner=scope["owner"],
        subject=scope["subject"],
        **scope["record"],
        # Earlier releases kept the hash of a job's request as it was sent, and none of a file.
        request_sha256=record.get("request_sha256", record.get("fingerprint")),
        request_id=scope["request_id"],
        **more,
    )
    _log.info("audit", extra=entry)
