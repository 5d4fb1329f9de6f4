"""A worker's hold on one attempt at a job. Every write is refused once the hold is lost."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from redis import Redis, RedisError

from workers.logs import fields
from workers.resource import JobError
from workers.settings import WorkerSettings
from workers.store import records
from workers.store.jobs import Record
from workers.store.scripts import milliseconds, run_script

# Often enough for progress to look live, and for a cancel to be noticed at once.
_RENEW_SECONDS = 0.4
_HUNG_SECONDS = 60
_PIECE_BYTES = 2**20

_log = logging.getLogger(__name__)


class LeaseLostError(Exception):
    """The job was cancelled, deleted or given to another worker."""


class ShuttingDownError(Exception):
    """The worker was asked to stop."""


class TimeLimitError(Exception):
    """The job has run for as long as one may."""


class Lease:
    def __init__(
        self,
        redis: Redis,
        settings: WorkerSettings,
        record: Record,
        is_stopping: Callable[[], bool],
    ) -> None:
        self._redis = redis
        self._seconds = settings.lease_seconds
        self._most_seconds = settings.max_running_seconds
        self._deadline = time.monotonic() + self._most_seconds
        self._waiting_for = ""
        self._fence = (record["id"], record["attempts"])
        self._is_stopping = is_stopping
        self._progress = 0.0
        self._is_lost = False

    def report(self, fraction: float) -> None:
        """The analysis's progress callback, through which it is also stopped."""
        self._progress = max(self._progress, fraction)
        if self._is_lost:
            raise LeaseLostError
        if self._is_stopping():
            raise ShuttingDownError
        if time.monotonic() > self._deadline:
            raise TimeLimitError

    @contextmanager
    def renewed(self) -> Iterator[None]:
        done = threading.Event()
        threading.Thread(target=self._renew_until, args=[done], daemon=True).start()
        try:
            yield
        finally:
            done.set()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Tells callers why nothing moves, and keeps that time off the job's clock."""
        self._waiting_for, self._deadline = "compilation", math.inf
        try:
            yield
        finally:
            self._waiting_for, self._deadline = "", time.monotonic() + self._most_seconds

    def succeed(self, packed_result: bytes, packed_draws: bytes) -> bool:
        starts = range(0, len(packed_draws), _PIECE_BYTES)
        return all(
            self._write("store_piece", number, packed_draws[start : start + _PIECE_BYTES])
            for number, start in enumerate(starts)
        ) and self._write(
            "finish", "", packed_result, len(starts), len(packed_draws), records.FORMAT_VERSION
        )

    def fail(self, error: JobError) -> bool:
        return self._write("finish", error.model_dump_json())

    def release(self) -> None:
        with suppress(RedisError):  # Then the lease runs out instead.
            run_script(self._redis, "release", *self._fence)

    def _renew_until(self, done: threading.Event) -> None:
        while not done.wait(min(_RENEW_SECONDS, self._seconds / 5)):
            if time.monotonic() > self._deadline + _HUNG_SECONDS:
                # Stuck inside compiled code, where nothing else can stop it. Celery replaces us.
                _log.error("job hung", extra=fields(job_id=self._fence[0]))
                os._exit(1)
            with suppress(RedisError):  # Keep computing: Redis may be back before the job ends.
                self._is_lost = not run_script(
                    self._redis,
                    "renew",
                    *self._fence,
                    milliseconds(self._seconds),
                    self._progress,
                    self._waiting_for,
                )

    def _write(self, script: str, *outcome: str | bytes | int) -> bool:
        """Hold on to the outcome until Redis takes it."""
        while True:
            try:
                return bool(run_script(self._redis, script, *self._fence, *outcome))
            except RedisError as error:
                _log.warning(
                    "outcome not stored yet", extra=fields(job_id=self._fence[0], error=error)
                )
                if self._is_stopping() or self._is_lost:
                    return False
                time.sleep(1)


def claim(redis: Redis, lease_seconds: float) -> tuple[Record, bytes] | None:
    """Start an attempt at the job whose turn it is, and return its record and packed request."""
    claimed = run_script(redis, "claim", milliseconds(lease_seconds), records.FORMAT_VERSION)
    if claimed is None:
        return None
    flat_record, request = claimed
    return records.decoded(dict(zip(flat_record[::2], flat_record[1::2], strict=True))), request
