"""This checkout beside those of other releases: the first start, idle memory and hard mixtures.

Run it as `python -m benchmarks.releases <checkout>...`.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.measuring import report
from harness.jobs import KIND
from harness.processes import Service, wait_until, words_of
from harness.published import PROSCHAN
from harness.simulate import li_mixture

SETTLING_SECONDS = 8
SEEDS = (1, 2, 3)
LAWS = (stats.lognorm(1, scale=100), stats.uniform(20, 100), stats.fisk(3, scale=100))


def inspection_table(law):
    """100,000 units inspected 30 times."""
    ages = np.linspace(0, law.ppf(0.9), 30).tolist()
    counts = np.random.default_rng(1).multinomial(100_000, np.diff(np.append(law.cdf(ages), 1)))
    rows = [
        {"last_inspected": start, "time": end, "failed": True, "count": int(count)}
        for start, end, count in zip(ages, ages[1:], counts, strict=False)
    ]
    return [*rows, {"time": ages[-1], "failed": False, "count": int(counts[-1])}]


def wait_for(client, job_id):
    wait_until(lambda: client.job(job_id, wait=60)["status"] == "succeeded", 1800)


def mixture(client, rows, seed):
    started = time.perf_counter()
    job_id = client.submit("weibull-mixture", {"data": rows, "sampler": {"seed": seed}})
    wait_for(client, job_id)
    seconds, run = time.perf_counter() - started, client.result(job_id)["diagnostics"]
    return f"{seconds:.1f} s" + f" (not converged: R-hat {run['max_rhat']:.2f})" * (
        not run["converged"]
    )


def run(checkout):
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.environment |= {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": f"{folder}/cache"}
        started, client = time.perf_counter(), service.start().client()
        wait_for(client, client.submit(KIND, PROSCHAN))
        yield "first result", f"{time.perf_counter() - started:.1f} s"

        wait_until(lambda: not any("workers.warming" in words_of(p) for p in service.family()), 300)
        service.stop()
        client = service.start().wait_for_workers().client()
        time.sleep(SETTLING_SECONDS)
        megabytes = sum(each.memory_full_info().pss for each in service.family()) / 1e6
        yield "idle memory", f"{megabytes:.0f} MB"

        large = (mixture(client, li_mixture(seed, 100_000)[0], seed) for seed in SEEDS)
        yield "mixture, 100,000 rows", ", ".join(large)
        yield "tables", ", ".join(mixture(client, inspection_table(law), 1) for law in LAWS)


if __name__ == "__main__":
    for checkout in [Path(__file__).parents[1], *map(Path, sys.argv[1:])]:
        for what, figure in run(checkout.resolve()):
            report(f"{checkout.name}: {what}", figure)
