"""Prometheus metrics: this process's requests, and the whole installation's jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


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
            "zerofail_http_request_seconds", "Time to answer.", ["route"], registry=self._registry
        )

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method if method in _METHODS else "other", route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def render(self, store_counts: Mapping[str, int] | None) -> bytes:
        return generate_latest(self._registry) + generate_latest(_StoreMetrics(store_counts))


@dataclass
class _StoreMetrics(Collector):
    counts: Mapping[str, int] | None

    def collect(self) -> Iterator[Metric]:
        counts = self.counts
        yield GaugeMetricFamily("zerofail_redis_up", "1 if Redis answers.", counts is not None)
        if counts is None:
            return
        yield GaugeMetricFamily("zerofail_workers", "Live worker processes.", counts["workers"])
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
