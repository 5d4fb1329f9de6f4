from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness.published import KWON

COSTS = {"specimen": 0, "specimen_time": 1, "bench_time": 0, "max_sample_size": 10**9}
ROWS = [{"time": time, "failed": True} for time in np.linspace(1, 2, 150_000).tolist()]
HEAVY = {
    "a search": ("/v1/plans/weibull", KWON | {"shape": 1, "costs": COSTS, "allowed_failures": 1}),
    "a report on a large body": ("/v1/verdicts/weibull?format=html", KWON | {"data": ROWS}),
}


@pytest.mark.parametrize("name", HEAVY)
def test_heavy_work_happens_outside_the_api_process(service, name):
    """Compared in processor time, so that the test does not depend on the machine's speed."""
    (path, body), api = HEAVY[name], service.part("api")

    def seconds():
        """Helpers that were idle for long are ended, and then count as the API's children."""
        own, living = api.cpu_times(), sum(sum(each.cpu_times()[:2]) for each in api.children())
        return np.array([sum(own[:2]), sum(own[2:4]) + living])

    before = seconds()
    with ThreadPoolExecutor(1) as pool:
        heavy = pool.submit(service.client().post, path, json=body)
        assert service.client().answer("/v1/plans/weibull", KWON | {"test_time": 1000})
    assert heavy.result().status_code in (200, 422)
    own, helpers = seconds() - before
    assert own < helpers / 5
