"""Logs as one JSON object a line, so that users' text cannot forge an entry."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

AUDIT = "audit"


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=_as_text)


def _as_text(value: object) -> str:
    return f"{type(value).__name__}: {value}" if isinstance(value, Exception) else str(value)


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    # Libraries stay at warnings: their chatter repeats ours, and httpx would log callback URLs.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for package in ("service", "workers"):
        logging.getLogger(package).setLevel(level.upper())
    logging.getLogger(AUDIT).setLevel(logging.INFO)


def fields(**values: Any) -> dict[str, Any]:
    """The `extra` argument that adds these keys to a log entry."""
    return {"fields": values}
