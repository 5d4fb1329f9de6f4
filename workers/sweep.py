"""Puts back jobs whose worker or message was lost. Every API and worker process sweeps."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from celery import Celery
from redis import Redis, RedisError

from workers import queue
from workers.logs import fields
from workers.resource import JobError
from workers.store.capacity import memory_of
from workers.store.connection import refuse_cluster
from workers.store.lists import ensure_indexed
from workers.store.records import PREFIX
from workers.store.scripts import milliseconds, run_script

_MOST_LOST_ATTEMPTS = 3
_WORKER_LOST = JobError(
    code="worker_lost",
    detail=f"The job's worker died or hung in each of {_MOST_LOST_ATTEMPTS} attempts, often a "
    "sign that it ran out of memory. Ask for fewer draws, or give the workers more memory.",
)
_WORKERS = f"{PREFIX}workers"

_log = logging.getLogger(__name__)


def sweep(redis: Redis, celery: Celery, lease_seconds: float) -> None:
    ensure_indexed(redis)
    missing = run_script(
        redis,
        "sweep",
        milliseconds(lease_seconds),
        _MOST_LOST_ATTEMPTS,
        _WORKER_LOST.model_dump_json(),
        queue.MESSAGE_LIST,
    )
    if missing > 0 and all(queue.publish(celery) for _ in range(missing)):
        _log.debug("messages replaced", extra=fields(count=missing))


def announce_worker(redis: Redis, name: str, lease_seconds: float) -> None:
    """Count as a live worker for this long; 0 withdraws."""
    now = _now(redis)
    redis.zremrangebyscore(_WORKERS, 0, now)
    redis.zadd(_WORKERS, {name: now + lease_seconds})


def live_workers(redis: Redis) -> int:
    count: Any = redis.zcount(_WORKERS, f"({_now(redis)}", "+inf")
    return int(count)


def _now(redis: Redis) -> float:
    clock: Any = redis.time()
    return float(clock[0] + clock[1] / 1e6)


def _check_server(redis: Redis) -> None:
    refuse_cluster(redis)
    if (memory := memory_of(redis)) is None:
        _log.warning(
            "Redis forbids INFO, so its memory and its eviction policy cannot be checked, and each "
            "owner's quota is half of ZEROFAIL_MAX_STORE_BYTES. Allow +info; or set that to "
            "Redis's maxmemory, and make sure that maxmemory-policy is noeviction."
        )
    elif (policy := memory.eviction_policy) not in ("noeviction", None):
        _log.warning(
            f"Redis's maxmemory-policy is {policy}, so when it is full it will silently drop jobs "
            "and results. Set maxmemory-policy to noeviction."
        )


def keep_doing(chore: Callable[[], None], redis: Redis, lease_seconds: float) -> threading.Event:
    """Repeat a chore on a thread, through any outage, until the returned event is set."""
    stop = threading.Event()

    def repeat() -> None:
        trouble: str | None = "starting"
        while not stop.is_set():
            try:
                chore()
                if trouble is not None:
                    _check_server(redis)  # After an outage it may be another server.
                trouble = None
            except RedisError as error:
                if str(error) != trouble:
                    _log.warning("Redis is unavailable", extra=fields(error=error))
                trouble = str(error)
            except Exception:
                _log.exception("sweep failed")
            stop.wait(min(lease_seconds / 10, 1))

    threading.Thread(target=repeat, name="sweep", daemon=True).start()
    return stop
