"""A job as callers and webhooks see it."""

from datetime import datetime
from typing import Literal

from workers.store.records import moment
from zerofail.schema import Output

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobError(Output):
    """Why a job failed."""

    code: str
    """`worker_lost`, `time_limit`, `invalid_input` or `internal_error`."""
    detail: str
    """The cause, and what to do about it."""


class JobLinks(Output):
    """Paths on this service."""

    self: str
    """The job's status."""
    result: str
    """Its result, once it has succeeded."""
    report: str
    """Its report, as one HTML page."""
    draws: str
    """Its posterior draws, as CSV."""
    cancel: str
    """POST here to stop it."""
    request: str
    """Its request as it is run, with its seed and its rows."""
    keep: str
    """POST here to keep it for longer."""


class Job(Output):
    """The state of a job. Its result is a resource of its own."""

    id: str
    """The job's id."""
    kind: str
    """The analysis that it runs."""
    status: JobStatus
    """Where it stands. The last three are final."""
    progress: float
    """The fraction done, from 0 to 1."""
    attempts: int
    """How often a worker has started it. A rerun gives the same numbers."""
    reference: str | None
    """The request's reference."""
    created_at: datetime
    """When it was accepted."""
    started_at: datetime | None
    """When its latest attempt started."""
    finished_at: datetime | None
    """When it ended."""
    expires_at: datetime | None
    """When it will be removed; null until it has ended."""
    error: JobError | None
    """Why it failed, if it did."""
    links: JobLinks
    """Where to go next."""
    waiting_for: Literal["compilation"] | None = None
    """Set while its sampler is compiled for this machine: for up to a minute, after an install."""

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")


def job_of(record: dict[str, str], root_path: str) -> Job:
    path = f"{root_path}/v1/jobs/{record['id']}"
    times = ("created_at", "started_at", "finished_at", "expires_at")
    return Job.model_validate(
        {
            name: record.get(name)
            for name in ("id", "kind", "status", "progress", "attempts", "reference")
        }
        | {name: moment(record[name]) if name in record else None for name in times}
        | {
            "error": JobError.model_validate_json(record["error"]) if "error" in record else None,
            "waiting_for": (record["status"] == "running" and record.get("waiting_for")) or None,
            "links": {"self": path}
            | {name: f"{path}/{name}" for name in JobLinks.model_fields if name != "self"},
        }
    )
