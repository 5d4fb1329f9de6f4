"""The worker process: a Celery prefork pool whose children run jobs."""

import logging
import multiprocessing
import os
import socket
import threading
from contextlib import suppress
from typing import Any

from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from workers import queue, sweep, warming
from workers.logs import fields
from workers.runner import run_next_job
from workers.settings import WorkerSettings
from workers.store import connection

_REDIS_TIMEOUT_SECONDS = 5
# Sampling yields the processor to an API on the same machine.
_NICENESS = 10

_log = logging.getLogger(__name__)


class _PromptConsumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, conn: Any) -> Any:
        """Try every second. Celery backs off to 30 s, which would idle a slot for that long."""
        causes = set()

        def complain(error: Exception, _: float) -> None:
            if str(error) not in causes:
                _log.warning("Redis is unavailable", extra=fields(error=error))
            causes.add(str(error))

        conn.ensure_connection(complain, interval_start=1, interval_step=0, callback=maybe_shutdown)
        return super().ensure_connected(conn)


def run_worker(settings: WorkerSettings, slots: int) -> int:
    url = settings.required_redis_url()
    name = f"{socket.gethostname()}:{os.getpid()}"
    redis = connection.connect(url, _REDIS_TIMEOUT_SECONDS)
    celery = queue.create_celery(url, _REDIS_TIMEOUT_SECONDS)
    # Shared memory: Celery would wait for running jobs at shutdown, and they may take an hour.
    stopping = multiprocessing.RawValue("b", False)

    def task() -> None:
        run_next_job(redis, settings, lambda: bool(stopping.value))

    def chores() -> None:
        sweep.sweep(redis, celery, settings.lease_seconds)
        if not stopping.value:
            sweep.announce_worker(redis, name, settings.lease_seconds)

    def on_ready(**_: Any) -> None:
        sweep.keep_doing(chores, redis, settings.lease_seconds)
        _log.info("worker ready", extra=fields(slots=slots))

    def on_shutdown(**_: Any) -> None:
        stopping.value = True

    celery.task(name=queue.TASK)(task)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # Keep our JSON logs.
    signals.worker_process_init.connect(lambda **_: os.nice(_NICENESS), weak=False)
    signals.worker_ready.connect(on_ready, weak=False)
    signals.worker_shutting_down.connect(on_shutdown, weak=False)

    # Loaded before the pool forks, so that its children share them.
    if compiler := warming.load_or_start_compiling():
        _log.info("compiling the samplers, which only the first start must do")
        threading.Thread(target=compiler.wait, daemon=True).start()
    worker = celery.Worker(
        hostname=f"zerofail@{name}",
        concurrency=slots,
        consumer_cls=_PromptConsumer,
        pool="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    if compiler:
        compiler.kill()
    with suppress(RedisError):
        sweep.announce_worker(connection.connect(url, timeout_seconds=1), name, 0)
    return int(worker.exitcode or 0)
