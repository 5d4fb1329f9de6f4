"""Measured values beside the default life fit, repairs beside surpyval, and how both grow."""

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


def histories(repairs, count, seed):
    rng = np.random.default_rng(seed)
    ends = rng.uniform(500, 1000, count)
    counts = rng.multinomial(repairs, ends**1.3 / (ends**1.3).sum())
    return [
        {"failure_times": np.sort(end * rng.random(own) ** (1 / 1.3)).tolist(), "end_time": end}
        for end, own in zip(ends.tolist(), counts, strict=True)
    ]


def peer_fit(times, systems, is_end):
    """The mean cumulative function, the power law, the MTBF, their bounds and two tests of
    trend."""
    from surpyval.recurrent import CrowAMSAA, NonParametricCounting

    mcf = NonParametricCounting.fit(times, systems, is_end)
    mcf.mcf_cb(times[is_end == 0][:2000])
    model = CrowAMSAA.fit(times, systems, is_end)
    for name in ("alpha", "beta"):
        model.param_cb(name)
    model.mtbf_cb(times.max())
    for test in ("laplace", "mil_hdbk_189c"):
        model.trend_test(test)
    return model.params[1]


def beside_peer(repairs, count, seed):
    systems = histories(repairs, count, seed)
    rows = [
        (time, number, index == len(each["failure_times"]))
        for number, each in enumerate(systems)
        for index, time in enumerate([*each["failure_times"], each["end_time"]])
    ]
    times, numbers, is_end = np.array(rows).T
    arrays = times, numbers.astype(int), is_end.astype(int)
    shape = zerofail.fit_repairs(zerofail.RepairsFitRequest(systems=systems)).power_law.shape.value
    assert np.isclose(shape, peer_fit(*arrays), rtol=1e-3)
    peer = min(timeit.repeat(lambda: peer_fit(*arrays), number=1, repeat=3))
    own = seconds(zerofail.fit_repairs, zerofail.RepairsFitRequest, systems=systems)
    return peer / own, own, peer


def repairs():
    for size in ((30, 1), (200, 40), (5000, 500)):
        ratio, own, peer = min(beside_peer(*size, seed) for seed in SEEDS)
        report(
            "{:,} repairs of {:,} systems".format(*size),
            f"{1e3 * own:.0f} ms and {1e3 * peer:.0f} ms: {ratio:.1f} times",
            "1",
        )
    asked = {"claim": {"mtbf": 10, "confidence": 0.9}, "horizons": [100, 500]}
    large, small = (
        max(
            seconds(
                zerofail.fit_repairs,
                zerofail.RepairsFitRequest,
                systems=histories(count, count // 10, seed),
                **asked,
            )
            for seed in SEEDS
        )
        for count in (200_000, 20_000)
    )
    report(
        "200,000 repairs of 20,000 systems, with a claim",
        f"{large:.2f} s, {large / small:.1f} times 20,000",
        "10",
    )


if __name__ == "__main__":
    measured_values()
    repairs()
