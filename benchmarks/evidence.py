"""Measured values beside the default life fit, and how their time grows."""

import timeit

import numpy as np

import zerofail
from benchmarks.measuring import report

SEEDS = (1, 2, 3)
CLAIM = {"reliability": 0.95, "confidence": 0.95}


def seconds(function, model, **body):
    return min(timeit.repeat(lambda: function(model(**body)), number=1, repeat=3))


def verdict_seconds(count, seed):
    """The hardest kind: batches that differ, both limits, every distribution, and no claim."""
    rng, batches = np.random.default_rng(seed), np.arange(count) % 5
    values = 100 * rng.weibull(12, count) + 4 * batches
    body = {"values": values.tolist(), "batches": batches.tolist(), "confidence": 0.95}
    request = zerofail.VariablesVerdictRequest
    return seconds(zerofail.judge_variables, request, **body, lower_limit=50, upper_limit=150)


def fit_seconds(seed):
    lives = 100 * np.random.default_rng(seed).weibull(12, 100)
    rows = [{"time": each, "failed": True} for each in lives.tolist()]
    return seconds(zerofail.fit_life, zerofail.LifeFitRequest, data=rows)


def measured_values():
    ratio = max(verdict_seconds(100, seed) / fit_seconds(seed) for seed in SEEDS)
    report("The hardest verdict on 100 values, over a life fit of 100 rows", f"{ratio:.1f}", "5")
    producer = {"reliability": 0.98, "risk": 0.1}
    slowest = max(
        seconds(
            zerofail.plan_variables,
            zerofail.VariablesPlanRequest,
            **CLAIM,
            **each,
            producer=producer,
        )
        for each in ({}, {"sides": 2}, {"distribution": "weibull"})
    )
    report(
        "The slowest plan of about 100 specimens, over that fit",
        f"{slowest / fit_seconds(1):.1f}",
        "5",
    )
    large, small = (
        max(verdict_seconds(count, seed) for seed in SEEDS) for count in (200_000, 20_000)
    )
    report(
        "That verdict on 200,000 values", f"{large:.2f} s, {large / small:.1f} times 20,000", "10"
    )


if __name__ == "__main__":
    measured_values()
