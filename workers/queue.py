"""The Celery app. A message is only a job id, so losing or doubling one does no harm."""

import logging
import ssl
from urllib.parse import parse_qs, urlsplit

from celery import Celery

from workers.logs import fields

TASK = "zerofail.run_job"
# kombu takes what follows its separator for a priority, so the name must not contain one.
_QUEUE = "zerofail-messages"
_URGENT, _ORDINARY = 0, 9
# The Redis lists in which kombu keeps the two priorities. It empties the first one first.
URGENT_LIST, BACKLOG_LIST = _QUEUE, f"{_QUEUE}:{_ORDINARY}"

_log = logging.getLogger(__name__)


def create_celery(redis_url: str, timeout_seconds: float) -> Celery:
    app = Celery("zerofail", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=_broker_url(redis_url),
        broker_transport_options={
            "socket_timeout": timeout_seconds,
            "socket_connect_timeout": timeout_seconds,
            "max_retries": 0,
            "priority_steps": [_URGENT, _ORDINARY],
            "sep": ":",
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
    if redis_url.startswith("rediss://"):
        # Unlike redis-py, kombu does not verify the server's certificate by default.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED} | {
            name: values[0]
            for name, values in parse_qs(urlsplit(redis_url).query).items()
            if name.startswith("ssl_")
        }
    return app


def _broker_url(redis_url: str) -> str:
    """redis-py's URL in kombu's spelling, which must name the same database."""
    parts = urlsplit(redis_url)
    database = parse_qs(parts.query).get("db", [""])[0]
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database or 0}"
    return f"{parts.scheme}://{parts.netloc}/{database or parts.path.strip('/') or 0}"


def publish(app: Celery, job_id: str, *, urgent: bool = False) -> bool:
    """Tell the workers about a stored job. If that fails, a sweep will."""
    try:
        app.send_task(TASK, args=[job_id], priority=_URGENT if urgent else _ORDINARY)
    except Exception as error:  # kombu lets errors of several libraries through.
        _log.warning("message not sent", extra=fields(job_id=job_id, error=repr(error)))
        return False
    return True
