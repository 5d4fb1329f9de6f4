"""A new installation: the time to its first job's result, and its memory when idle."""

import tempfile
import time

from benchmarks.measuring import report
from harness.jobs import KIND
from harness.processes import Service, wait_until, words_of
from harness.published import PROSCHAN

SETTLING_SECONDS = 8

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.environment["NUMBA_CACHE_DIR"] = f"{folder}/cache"
        started, client = time.perf_counter(), service.start().client()
        client.result(client.submit(KIND, PROSCHAN))
        report("From starting to the first result", f"{time.perf_counter() - started:.1f} s")

        wait_until(lambda: not any("workers.warming" in words_of(p) for p in service.family()), 300)
        report("Until every sampler is compiled", f"{time.perf_counter() - started:.0f} s")
        service.stop()
        service.start().wait_for_workers()
        time.sleep(SETTLING_SECONDS)
        megabytes = sum(each.memory_full_info().pss for each in service.family()) / 1e6
        report("Idle memory after a restart", f"{megabytes:.0f} MB")
