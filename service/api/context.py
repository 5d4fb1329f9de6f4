"""What the routes share: settings, Redis, the queue, and helper processes for slow work."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import anyio
from anyio import to_process, to_thread
from fastapi import Request
from redis import RedisError
from redis.exceptions import OutOfMemoryError

from service.compute.sources import Datasets, DatasetsNeeded
from service.problems import ProblemError, unavailable
from service.settings import Settings
from workers import queue
from workers.store import connection
from workers.store.datasets import DatasetStore
from workers.store.jobs import JobStore

T = TypeVar("T")

# Up to this size a body is checked in milliseconds, so no helper process is needed.
SMALL_BODY_BYTES = 16_384
# Short enough that a caller hears of a frozen Redis within three seconds.
_REDIS_TIMEOUT_SECONDS = 2
_REDIS_AWAY = (
    "Redis, which holds jobs and data sets, is not answering. Try again shortly: accepted jobs "
    "are safe, and plans still work."
)
_REDIS_FULL = (
    "Redis, which holds jobs and data sets, is full. Delete finished ones, or have the operator "
    "give it more memory, and try again."
)


class Context:
    def __init__(self, settings: Settings) -> None:
        url = settings.required_redis_url()
        self.settings = settings
        self.limits = settings.limits
        self.redis = connection.connect(url, _REDIS_TIMEOUT_SECONDS)
        self.celery = queue.create_celery(url, _REDIS_TIMEOUT_SECONDS)
        self.jobs = JobStore(self.redis)
        self.datasets = DatasetStore(self.redis)
        self.is_stopping = False
        self._redis_failed_at = 0.0
        self._checkers = anyio.CapacityLimiter(4)
        self._helpers = anyio.CapacityLimiter(max(4, os.cpu_count() or 1))

    async def stored(self, call: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        """Use Redis from a thread. Calls that queued behind a failing one fail with it."""
        arrived_at = time.monotonic()

        def attempt() -> T:
            if self._redis_failed_at > arrived_at:
                raise unavailable(_REDIS_AWAY)
            try:
                return call(*args, **kwargs)
            except OutOfMemoryError:
                raise unavailable(_REDIS_FULL) from None
            except RedisError:
                self._redis_failed_at = time.monotonic()
                raise unavailable(_REDIS_AWAY) from None

        return await to_thread.run_sync(attempt)

    async def fetched(self, owner: str, needed: DatasetsNeeded) -> Datasets:
        return {name: await self.stored(self.datasets.get, owner, name) for name in needed.ids}

    async def notify_workers(self, job_id: str) -> None:
        """The job is stored, so its 202 need not wait long for this: a sweep makes up for it."""
        with anyio.move_on_after(0.5):
            await to_thread.run_sync(queue.publish, self.celery, job_id, abandon_on_cancel=True)

    async def sized_by(self, body: bytes, call: Callable[..., T], *args: Any) -> T:
        """Do work that grows with a body: on a thread if that is small, else in a helper."""
        if len(body) <= SMALL_BODY_BYTES:
            return await to_thread.run_sync(partial(call, *args), limiter=self._checkers)
        return await self.offloaded(call, *args)

    async def offloaded(self, call: Callable[..., T], *args: Any) -> T:
        """Compute in a helper process, where neither the GIL nor a crash touches the API."""
        seconds = self.settings.max_request_seconds
        try:
            async with self._helpers:
                with anyio.fail_after(seconds):
                    return await to_process.run_sync(
                        partial(call, *args), cancellable=True, limiter=anyio.CapacityLimiter(1)
                    )
        except TimeoutError:
            detail = (
                f"The request took more than the limit of {seconds:g} seconds. Send a smaller "
                "one, or have the operator raise ZEROFAIL_MAX_REQUEST_SECONDS."
            )
            raise unavailable(detail) from None
        except anyio.BrokenWorkerProcess:
            raise HelperDiedError from None


class HelperDiedError(ProblemError):
    def __init__(self) -> None:
        problem = unavailable(
            "The process working on this request died, perhaps for lack of memory. Try again, "
            "or send a smaller request."
        )
        super().__init__(**vars(problem))


def context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context
