"""Prometheus metrics: this process's requests, and the whole installation's jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 65, 125)
_GAUGES = {
    "workers": "Live worker processes.",
    "store_used_bytes": "The memory that Redis uses.",
    "store_limit_bytes": "The memory that Redis may use; 0 if it has no limit.",
    "oldest_queued_job_age_seconds": "How long ago the oldest queued job was accepted.",
}


class RequestMetrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self._requests = Counter(
            "zerofail_http_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        self._seconds = Histogram(
            "zerofail_http_request_seconds",
            "Time to answer.",
            ["route"],
            buckets=_SECONDS,
            registry=self._registry,
        )
        self._waiters = Gauge("zerofail_waiters", "Callers in ?wait=.", registry=self._registry)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method if method in _METHODS else "other", route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def render(self, waiters: int) -> bytes:
        self._waiters.set(waiters)
        return generate_latest(self._registry)


def render_installation(counts: Mapping[str, float] | None) -> bytes:
    return generate_latest(_StoreMetrics(counts))


@dataclass
class _StoreMetrics(Collector):
    counts: Mapping[str, float] | None

    def collect(self) -> Iterator[Metric]:
        counts = self.counts
        yield GaugeMetricFamily("zerofail_redis_up", "1 if Redis answers.", counts is not None)
        if counts is None:
            return
        for name, meaning in _GAUGES.items():
            if name in counts:  # Redis may refuse to tell of its memory.
                yield GaugeMetricFamily(f"zerofail_{name}", meaning, counts[name])
        waiting = GaugeMetricFamily("zerofail_jobs", "Jobs that have not ended.", labels=["status"])
        for status in ("queued", "running"):
            waiting.add_metric([status], counts[status])
        ended = CounterMetricFamily("zerofail_jobs_ended", "Jobs that ended.", labels=["status"])
        for status in ("succeeded", "failed", "cancelled"):
            ended.add_metric([status], counts.get(status, 0))
        webhooks = CounterMetricFamily("zerofail_webhooks", "Webhook tries.", labels=["outcome"])
        for outcome in ("delivered", "failed", "abandoned"):
            webhooks.add_metric([outcome], counts.get(f"webhook_{outcome}", 0))
        yield from (waiting, ended, webhooks)
