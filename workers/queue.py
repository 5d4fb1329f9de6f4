"""The Celery app. A message says only that some job waits, so losing or doubling one does no harm.

The worker that gets it takes whichever job is next in turn among the owners.
"""

import logging
import os
from typing import Any

from celery import Celery
from kombu.transport import redis as kombu_redis

from workers.logs import fields
from workers.store.connection import connection_options
from workers.store.records import PREFIX

TASK = "zerofail.run_next_job"
_QUEUE = "messages"
MESSAGE_LIST = PREFIX + _QUEUE

_log = logging.getLogger(__name__)


def create_celery(redis_url: str, timeout_seconds: float) -> Celery:
    # Celery would obey these, meant for some other application, ahead of its configuration.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = Celery("zerofail", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url="redis://store",  # Only a name for logs: the transport knows the address.
        broker_transport=_transport(connection_options(redis_url, timeout_seconds)),
        broker_transport_options={
            "max_retries": 0,
            "priority_steps": [0],
            "global_keyprefix": PREFIX,
            # Leases do this job, and kombu's bookkeeping would fail on a full Redis.
            "ack_emulation": False,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=_QUEUE,
        task_publish_retry=False,
        task_ignore_result=True,
        task_serializer="json",
        accept_content=["json"],
        # A message waits in Redis, not behind a long job, until some slot is free.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_redirect_stdouts=False,
    )
    return app


def _transport(options: dict[str, Any]) -> type:
    """kombu's Redis transport with the store's connections: kombu reads a URL differently."""

    class StoreChannel(kombu_redis.Channel):  # type: ignore[misc]
        connection_class = options["connection_class"]

        def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
            watched = super()._connparams(asynchronous)["connection_class"]
            return {"db": 0} | options | {"connection_class": watched}

    class StoreTransport(kombu_redis.Transport):  # type: ignore[misc]
        Channel = StoreChannel

    return StoreTransport


def publish(app: Celery) -> bool:
    """Tell the workers of one more stored job. If that fails, a sweep will."""
    try:
        app.send_task(TASK)
    except Exception as error:  # kombu lets errors of several libraries through.
        _log.warning("message not sent", extra=fields(error=error))
        return False
    return True
