"""From a fresh install to the README's first result, and what the idle service then holds.

Give it the checkout of another release to measure that too, in the same run.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import report
from harness.jobs import KIND
from harness.processes import Service, wait_until, words_of
from harness.published import PROSCHAN

SETTLING_SECONDS = 8


def start(checkout):
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.environment |= {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": f"{folder}/cache"}
        started, client = time.perf_counter(), service.start().client()
        job_id = client.submit(KIND, PROSCHAN)
        wait_until(lambda: client.job(job_id, wait=60)["status"] == "succeeded", 300)
        seconds = time.perf_counter() - started
        wait_until(lambda: not any("workers.warming" in words_of(p) for p in service.family()), 300)
        service.stop()
        service.start().wait_for_workers()
        time.sleep(SETTLING_SECONDS)
        return seconds, sum(each.memory_full_info().pss for each in service.family()) / 1e6


if __name__ == "__main__":
    for checkout in [Path(__file__).parents[1], *map(Path, sys.argv[1:])]:
        seconds, megabytes = start(checkout.resolve())
        report(checkout.name, f"first result after {seconds:.1f} s; idle at {megabytes:.0f} MB")
