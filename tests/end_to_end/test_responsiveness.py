from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import anyio
import httpx
import numpy as np
import pytest

from harness.jobs import KIND, QUICK
from harness.processes import RedisServer, Service, problem_of, wait_until
from harness.published import KWON
from harness.simulate import competing_modes
from service.api.calls import Call
from service.problems import ProblemError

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


# Half a minute of work, which is within the limit.
LONG_FIT = {"data": competing_modes(1, 1000, 20), "split_by": "mode", "bounds": "corrected"}


def test_work_ends_when_its_caller_leaves(service):
    def outcomes():
        return [
            each["status"] for each in service.entries("request") if each["request_id"] == "left"
        ]

    def leave(_):
        with pytest.raises(httpx.ReadTimeout):
            service.client().post(
                "/v1/fits/life", json=LONG_FIT, headers={"X-Request-ID": "left"}, timeout=2
            )

    with ThreadPoolExecutor(5) as pool:  # Three hold an owner's helpers, and two wait.
        list(pool.map(leave, range(5)))
    wait_until(lambda: len(outcomes()) == 5)
    assert outcomes() == [499] * 5
    wait_until(lambda: all(each.status() != "running" for each in service.helper_seconds()))


def test_what_cannot_finish_is_refused_naming_what_to_reduce(client):
    body = LONG_FIT | {"predict": {"times": list(range(1, 501))}}
    problem = problem_of(client.post("/v1/fits/life", json=body), 422)
    assert problem["type"].endswith("limit-exceeded")
    for remedy in ("modes", "corrected", "predict.times", "ZEROFAIL_MAX_REQUEST_SECONDS"):
        assert remedy in problem["detail"]


def test_requests_that_wait_hold_no_draws(tmp_path):
    with (
        RedisServer(tmp_path / "redis") as redis,
        Service(tmp_path, redis_url=redis.start().url) as service,
    ):
        client = service.start().wait_for_workers().client()
        # So many draws that few forecasts end before their callers leave, even on a fast machine.
        job_id = client.submit(KIND, QUICK | {"sampler": {"seed": 7, "draws": 4000, "chains": 1}})
        client.result(job_id)
        redis.client.config_set("slowlog-log-slower-than", 0, "slowlog-max-len", 100_000)
        fleet = [{"age": age, "count": 10} for age in range(300)]
        group = client.result(job_id)["populations"][0]["name"]
        body = {"job_id": job_id, "group": group, "horizons": list(range(1, 121)), "fleet": fleet}

        def reads_of_draws():
            commands = [each["command"] for each in redis.client.slowlog_get(100_000)]
            return sum(each.endswith(b":draws 0") for each in commands)

        client.answer("/v1/forecasts/from-job", body | {"horizons": [1]})
        assert reads_of_draws() == 1

        def leave(_):
            with suppress(httpx.ReadTimeout):
                client.post("/v1/forecasts/from-job", json=body, timeout=2)

        with ThreadPoolExecutor(40) as pool:
            list(pool.map(leave, range(40)))
        assert reads_of_draws() - 1 < 20


def test_one_deadline_covers_a_request_and_its_data_set():
    call = Call(limit_seconds=0.05)

    async def two_turns():
        for _ in range(2):
            with call.on_the_clock():
                await anyio.sleep(0.03)

    with pytest.raises(ProblemError) as refusal:
        anyio.run(two_turns)
    assert refusal.value.status == 503
