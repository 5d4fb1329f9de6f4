"""Once a job has its 202, it ends exactly once and with the same numbers."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from harness.cluster import Cluster
from harness.jobs import ENDLESS, KIND, QUICK, SLOW
from harness.processes import numbers_of, problem_of, wait_until
from harness.published import KWON
from workers import queue

LEASE = 3


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), lease_seconds=LEASE) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    return running.heal()


@pytest.fixture(scope="module")
def undisturbed(running):
    client = running.heal().client
    return numbers_of(client.result(client.submit(KIND, SLOW)))


@contextmanager
def surviving_job(cluster, undisturbed):
    """Yields a running job's id; afterwards it must end once, with the undisturbed numbers."""
    before, job_id = cluster.ended(), cluster.client.submit(KIND, SLOW)
    cluster.client.wait_for_progress(job_id)
    yield job_id
    cluster.heal()
    wait_until(lambda: cluster.client.get("/readyz").is_success)
    assert numbers_of(cluster.client.result(job_id)) == undisturbed
    cluster.client.result(cluster.client.submit(KIND, QUICK))  # Any stale message has now passed.
    assert cluster.ended() == before + 2


def wait_until_dropped(cluster, job_id):
    wait_until(
        lambda: job_id in [entry["job_id"] for entry in cluster.worker.entries("job dropped")],
        what="the worker to drop the job",
    )


def test_killing_the_worker_s_child(cluster, undisturbed):
    with surviving_job(cluster, undisturbed) as job_id:
        cluster.busy_child(job_id).kill()
    assert cluster.client.job(job_id)["attempts"] == 2


@pytest.mark.parametrize(
    "names", [["worker"], ["api"], ["redis"], ["redis", "api", "worker"]], ids="+".join
)
def test_killing_whole_parts(cluster, undisturbed, names):
    with surviving_job(cluster, undisturbed):
        for name in names:
            getattr(cluster, name).kill()


def test_a_frozen_worker_loses_its_job_and_does_no_harm_when_thawed(cluster, undisturbed):
    with cluster.add("second", "worker", "--workers", "1") as second:
        with surviving_job(cluster, undisturbed) as job_id:
            cluster.worker.signal_all(signal.SIGSTOP)
            second.start()
            finished = cluster.client.job(job_id, wait=60)
        wait_until_dropped(cluster, job_id)
    assert cluster.client.job(job_id) == finished


@pytest.mark.parametrize("fault", [signal.SIGSTOP, signal.SIGKILL], ids=["frozen", "killed"])
def test_redis_away_for_longer_than_a_lease_costs_no_attempt(cluster, undisturbed, fault):
    with surviving_job(cluster, undisturbed) as job_id:
        cluster.redis.signal_all(fault)
        time.sleep(2 * LEASE)
    assert cluster.client.job(job_id)["attempts"] == 1


def test_a_doubled_message_runs_the_job_once(cluster, undisturbed):
    with surviving_job(cluster, undisturbed) as job_id:
        assert queue.publish(queue.create_celery(cluster.redis.url, 5))
    assert cluster.client.job(job_id)["attempts"] == 1


def test_a_lost_message_is_replaced_and_its_job_keeps_its_place(cluster):
    client = cluster.client
    blocker = client.submit(KIND, ENDLESS)
    client.wait_for_progress(blocker)
    first, second = (client.submit(KIND, QUICK) for _ in range(2))
    assert wait_until(lambda: cluster.redis.client.delete(queue.MESSAGE_LIST))
    client.delete(f"/v1/jobs/{blocker}")
    started = [client.job(each, wait=30)["started_at"] for each in (first, second)]
    assert started == sorted(started)
    assert client.result(second)


def test_a_job_that_kills_its_worker_fails_after_three_attempts(cluster):
    job_id = cluster.client.submit(KIND, ENDLESS)
    for attempt in (1, 2, 3):
        cluster.busy_child(job_id, attempt).kill()
    job = cluster.client.job(job_id, wait=30)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    assert "3 attempts" in problem_of(cluster.client.get(job["links"]["result"]), 409)["detail"]


FAILURES = [
    {"time": 1 + index, "failed": True, "covariates": {"x": index % 3}} for index in range(300)
]
LONG = {"data": FAILURES, "sampler": {"chains": 2, "warmup": 5_000_000}}


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (KIND, ENDLESS),
        ("weibull-mixture", LONG),
        ("system-reliability", LONG | {"system": {"name": "a"}}),
    ],
)
def test_cancelling_stops_each_chain_within_two_seconds_of_work(cluster, kind, body):
    """Counted in processor time, which a busy machine does not lengthen."""
    job_id = cluster.client.submit(kind, body)
    child = cluster.busy_child(job_id)
    cluster.client.wait_for_progress(job_id)
    cluster.client.post(f"/v1/jobs/{job_id}/cancel")
    before = child.cpu_times().user
    wait_until_dropped(cluster, job_id)
    assert child.cpu_times().user - before < 2 * body["sampler"]["chains"]
    assert child.cpu_percent(interval=0.5) < 5


def test_a_job_cancelled_while_no_worker_is_up_never_runs(cluster):
    assert cluster.worker.stop() == 0
    assert cluster.client.get("/readyz").json()["workers"] == 0
    job_id = cluster.client.submit(KIND, QUICK)
    cluster.client.post(f"/v1/jobs/{job_id}/cancel")
    cluster.heal().client.result(cluster.client.submit(KIND, QUICK))
    assert cluster.client.job(job_id)["attempts"] == 0


@pytest.mark.parametrize("fault", ["down", "frozen", "full"])
def test_without_redis_submitting_is_a_503_and_plans_still_work(cluster, fault):
    """tests/service/api/test_context.py shows that no caller waits long for it."""
    client, listed = cluster.client, cluster.client.get("/v1/jobs").json()
    if fault == "full":
        cluster.redis.client.config_set("maxmemory", 1)
    else:
        cluster.redis.signal_all(signal.SIGKILL if fault == "down" else signal.SIGSTOP)
    try:
        # More callers at once than the API has threads.
        with ThreadPoolExecutor(60) as pool:
            responses = list(
                pool.map(lambda _: client.post(f"/v1/jobs/{KIND}", json=QUICK), range(60))
            )
        for response in responses:
            problem_of(response, 503)
            assert response.headers["retry-after"]
        assert client.answer("/v1/plans/weibull", KWON | {"test_time": 1000})["sample_size"] == 45
        assert client.get("/healthz").is_success
        problem_of(client.get("/readyz"), 503)
    finally:
        cluster.heal().redis.client.config_set("maxmemory", 0)
    assert client.get("/v1/jobs").json() == listed
    assert client.result(client.submit(KIND, QUICK))


def test_several_apis_and_workers_share_one_redis(cluster):
    with (
        cluster.add("api2", "api") as api,
        cluster.add("worker2", "worker", "--workers", "1") as worker,
    ):
        other = api.start().client()
        worker.start()
        wait_until(lambda: other.get("/readyz").json()["workers"] == 2)
        ids = [client.submit(KIND, ENDLESS) for client in (cluster.client, other)]
        for job_id, client in zip(ids, (other, cluster.client), strict=True):
            assert client.wait_for_progress(job_id)["status"] == "running"
        for job_id in ids:
            other.delete(f"/v1/jobs/{job_id}")
