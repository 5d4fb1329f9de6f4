"""The job store as the API uses it. A job's record in Redis is the truth; Celery only nudges."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from redis import Redis

from workers.store import records
from workers.store.records import PREFIX, NotFoundError
from workers.store.scripts import milliseconds, run_script

Record = dict[str, str]
Part = Literal["request", "result", "draws"]


class QueueFullError(Exception):
    """The owner already has as many queued jobs as are allowed."""


@dataclass(frozen=True)
class Submission:
    kind: str
    packed_request: bytes
    """The request with its rows in it, so that the job outlives any data set."""
    fingerprint: str
    """Of the request as sent, to tell a repeat from a reused idempotency key."""
    seed: int
    reference: str | None = None
    callback_url: str | None = None
    dataset_id: str | None = None
    input_warnings: str | None = None
    """JSON: what was noticed when the job's data set was read."""


@dataclass(frozen=True)
class JobStore:
    redis: Redis

    def submit(
        self,
        owner: str,
        submission: Submission,
        *,
        idempotency_key: str | None,
        most_queued: int,
        retention_seconds: float,
    ) -> tuple[Record, bool]:
        """Store a job. Returns its record, and False if an earlier job had the same key."""
        job_id = records.new_id()
        fields = vars(submission) | {
            "format": records.FORMAT_VERSION,
            "retention": milliseconds(retention_seconds),
        }
        request = fields.pop("packed_request")
        # A frozen Redis would run a buffered write when it thaws, long after the caller's 503.
        self.redis.ping()
        stored_id = run_script(
            self.redis,
            "submit",
            job_id,
            owner,
            _idempotency_key(owner, idempotency_key) if idempotency_key else "",
            most_queued,
            request,
            *records.flattened(fields),
        )
        if stored_id is None:
            raise QueueFullError
        return self.get(owner, stored_id.decode()), stored_id.decode() == job_id

    def repeated(self, owner: str, idempotency_key: str) -> Record | None:
        job_id: Any = self.redis.get(_idempotency_key(owner, idempotency_key))
        return self.get(owner, job_id.decode()) if job_id else None

    def get(self, owner: str | None, job_id: str) -> Record:
        return records.read_record(self.redis, "job", job_id, owner)

    def part(self, record: Record, name: Part) -> bytes:
        packed = self.redis.get(f"{records.record_key('job', record['id'])}:{name}")
        if not isinstance(packed, bytes):
            raise NotFoundError("job")
        return packed

    def cancel(self, owner: str, job_id: str) -> Record:
        run_script(self.redis, "cancel", self.get(owner, job_id)["id"])
        return self.get(owner, job_id)

    def delete(self, owner: str, job_id: str) -> None:
        run_script(self.redis, "delete", self.get(owner, job_id)["id"])

    def newest(
        self, owner: str, wanted: Mapping[str, str], most: int, before_ticket: str | None
    ) -> list[Record]:
        index = f"{PREFIX}owner:{owner}:jobs"
        return records.newest(self.redis, "job", index, wanted, most, before_ticket)

    def counts(self) -> dict[str, int]:
        """Jobs queued and running now, and the totals of ended jobs and of webhooks."""
        with self.redis.pipeline(transaction=False) as pipeline:
            pipeline.zcard(f"{PREFIX}queued")
            pipeline.zcard(f"{PREFIX}running")
            pipeline.hgetall(f"{PREFIX}counters")
            queued, running, totals = pipeline.execute()
        counts = {name: int(total) for name, total in records.decoded(totals).items()}
        return counts | {"queued": queued, "running": running}


def _idempotency_key(owner: str, key: str) -> str:
    return f"{PREFIX}owner:{owner}:idempotency:{hashlib.sha256(key.encode()).hexdigest()}"
