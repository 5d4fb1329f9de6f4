"""The synchronous plans, in process, from a validated request to its result."""

import timeit
from functools import partial

import numpy as np

import zerofail
from benchmarks.measuring import report
from harness import published
from harness.published import KWON, KWON_PRIOR


def seconds(solve, request, number=1):
    """The median of seven timings."""
    return np.median(timeit.repeat(lambda: solve(request), number=number, repeat=7)) / number


def weibull(**fields):
    return zerofail.plan_weibull, zerofail.WeibullPlanRequest(**KWON | fields)


def failure_free(tasks, probability):
    request = zerofail.FailureFreePlanRequest(tasks=tasks, probability=probability)
    return zerofail.plan_failure_free, request


def redundancy(request):
    return zerofail.plan_redundancy, zerofail.RedundancyPlanRequest(**request)


def paper_examples():
    sizes, shapes = list(range(1, 31)), published.KWON_SHAPES
    yield weibull(
        sample_size=30, prior=KWON_PRIOR, trade_off_sample_sizes=sizes, trade_off_shapes=shapes
    )
    yield weibull(shape=None, shape_range=[1.3, 1.7], sample_size=21, prior=KWON_PRIOR)
    for demands, probability, _ in published.COOLEN_FAILURE_FREE:
        yield failure_free(published.tasks(demands), probability)
    for row in published.COOLEN_REDUNDANCY:
        yield redundancy(published.coolen_redundancy(*row[:3]))


def large_cases():
    rng = np.random.default_rng(1)
    demands = rng.integers(1, 100, 200).tolist()
    costs = rng.uniform(1, 100, 200).tolist()
    poisson = [task | {"arrival": "poisson"} for task in published.tasks(demands, costs)]
    yield (
        "200 task types at 0.9999, equal costs",
        "1 s",
        failure_free(published.tasks(demands), 0.9999),
    )
    yield "the same, unequal costs", "1 s", failure_free(published.tasks(demands, costs), 0.9999)
    yield "the same, unequal costs and Poisson demands", "1 s", failure_free(poisson, 0.9999)
    request = published.coolen_redundancy(None, 1e5, 1000) | {"max_components": 20}
    request |= {"tasks": published.tasks(demands[:10], costs[:10]), "probability": 0.999}
    yield "Redundancy, 10 task types, 2 to 20 components", "2 s", redundancy(request)


def sequential_seconds(ratio):
    mtbf = {"mtbf": 1000, "producer": {"mtbf": 1000 * ratio, "risk": 0.1}}
    trials = {"reliability": 0.95, "producer": {"reliability": 1 - 0.05 / ratio, "risk": 0.1}}
    shared = {"confidence": 0.9, "sequential": True}
    return [
        min(timeit.repeat(partial(plan, request), number=1, repeat=5))
        for plan, request in (
            (zerofail.plan_mtbf, zerofail.MtbfPlanRequest(**mtbf, **shared)),
            (zerofail.plan_attribute, zerofail.AttributePlanRequest(**trials, **shared)),
        )
    ]


if __name__ == "__main__":
    figure = " and ".join(f"{1000 * each:.0f} ms" for each in sequential_seconds(1.5))
    report("Sequential MTBF and pass/fail plans, ratio 1.5", figure, "200 ms")
    for name, prior in [("classical", None), ("with Kwon's prior", KWON_PRIOR)]:
        taken = seconds(*weibull(sample_size=30, prior=prior), number=2000)
        report(f"Zero-failure Weibull plan, {name}", f"{taken * 1e6:.0f} µs", "100 µs")
    slowest = max(seconds(*example) for example in paper_examples())
    report("Slowest of the papers' examples", f"{slowest * 1e3:.0f} ms", "50 ms")
    for name, target, (solve, request) in large_cases():
        figure = f"{seconds(solve, request):.3f} s, gap {solve(request).optimality_gap:.1g}"
        report(name, figure, target)
