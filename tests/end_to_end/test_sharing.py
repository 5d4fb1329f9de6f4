"""Owners share one service: its memory, its workers, its helpers and its attention."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from harness.cluster import Cluster
from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import problem_of, wait_until

QUOTA = 12_000_000
LARGE = QUICK | {"sampler": {"seed": 1, "chains": 1, "draws": 60_000}}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {"api_keys": "a:key-a,b:key-b,c:key-c", "max_owner_bytes": QUOTA}
    with Cluster(tmp_path_factory.mktemp("sharing"), **settings) as running:
        yield running.heal()


@pytest.fixture
def owners(cluster):
    """Afterwards, with everything deleted, nobody may be charged for anything."""
    clients = [cluster.api.client(f"key-{name}") for name in "abc"]
    yield clients
    for client in clients:
        for path in ("/v1/jobs", "/v1/datasets"):
            for item in client.get(path, params={"limit": 1000}).json()["items"]:
                client.delete(f"{path}/{item['id']}")
    assert set(cluster.redis.client.hvals("zerofail:stored")) <= {b"0"}
    assert cluster.redis.client.keys("zerofail:owner:*") == []


def blocked(client):
    return client.wait_for_progress(client.submit(KIND, ENDLESS))["links"]["cancel"]


def test_owners_take_turns_for_the_workers(owners):
    a, b, c = owners
    unblock = blocked(a)
    jobs = [
        (name, each, each.submit(KIND, QUICK))
        for name, each in zip("aaaabbc", [a] * 4 + [b, b, c], strict=True)
    ]
    assert a.metrics()["zerofail_oldest_queued_job_age_seconds"] > 0
    a.post(unblock)
    starts = sorted((each.job(job_id, wait=30)["started_at"], name) for name, each, job_id in jobs)
    assert "".join(name for _, name in starts) == "bcabaaa"
    assert a.metrics()["zerofail_oldest_queued_job_age_seconds"] == 0


def test_a_quota_counts_results_to_come_and_binds_only_its_owner(owners):
    a, b, _ = owners
    unblock = blocked(b)
    first, _ = (a.submit(KIND, LARGE) for _ in range(2))
    refusal = problem_of(a.post(f"/v1/jobs/{KIND}", json=LARGE), 429)
    assert "ZEROFAIL_MAX_OWNER_BYTES" in refusal["detail"]
    assert b.submit(KIND, LARGE)
    a.delete(f"/v1/jobs/{first}")
    last = a.submit(KIND, LARGE)
    b.post(unblock)
    assert a.result(last)
    assert a.get(f"/v1/jobs/{last}/draws").text.count("\n") == 60_001


def test_a_result_that_could_never_be_stored_is_refused_at_once(owners):
    response = owners[0].post(f"/v1/jobs/{KIND}", json=QUICK | {"sampler": {"draws": 10**6}})
    assert "ZEROFAIL_MAX_OWNER_BYTES" in problem_of(response, 422)["detail"]


def test_uploads_count_against_the_quota(cluster, owners):
    a, redis = owners[0], cluster.redis.client
    redis.hincrby("zerofail:stored", "a", QUOTA - 4000)
    kept = a.post("/v1/datasets", content=b"5\n9\n").headers["location"]
    problem_of(a.post("/v1/datasets", content=b"5\n9\n"), 429)
    assert a.post("/v1/datasets", content=b"5\n9\n").headers["retry-after"] == "60"
    assert "content-type" not in a.delete(kept).headers
    assert a.post("/v1/datasets", content=b"5\n9\n").is_success
    redis.hincrby("zerofail:stored", "a", 4000 - QUOTA)


def test_an_older_store_past_its_limit_is_indexed_read_and_emptied(cluster, owners):
    a, redis = owners[0], cluster.redis.client
    ids = [a.submit(KIND, QUICK | {"reference": name}) for name in ("x", "y", "x")]
    result, charged = a.result(ids[-1]), redis.hget("zerofail:stored", "a")
    redis.config_set("maxmemory", 1)
    try:
        new_keys = [f"zerofail:{name}" for name in ("ledger", "stored", "indexed")]
        redis.delete(*new_keys, *redis.keys("zerofail:owner:a:jobs:*"))
        found = a.get("/v1/jobs?reference=x&status=succeeded").json()["items"]
        assert [job["id"] for job in found] == [ids[2], ids[0]]
        for query in ("reference=x&status=failed", "reference=x&kind=life-model"):
            assert a.get(f"/v1/jobs?{query}").json()["items"] == []
        assert redis.hget("zerofail:stored", "a") == charged
        assert a.result(ids[-1]) == result
        assert a.delete(f"/v1/jobs/{ids[0]}").status_code == 204
        assert "is full" in problem_of(a.get("/readyz"), 503)["detail"]
        values = a.metrics()
        assert values["zerofail_store_used_bytes"] > values["zerofail_store_limit_bytes"] == 1
    finally:
        redis.config_set("maxmemory", 0)


def calls(redis, command):
    return redis.info("commandstats").get(f"cmdstat_{command}", {"calls": 0})["calls"]


def test_a_listing_reads_only_the_records_that_match(cluster, owners):
    a, redis = owners[0], cluster.redis.client
    blocked(a)
    ids = [a.submit(KIND, QUICK | {"reference": str(number)}) for number in range(20)]
    a.post(f"/v1/jobs/{ids[3]}/cancel")
    for query in ("reference=3", "status=cancelled", f"kind={KIND}&reference=3"):
        before = calls(redis, "hgetall")
        assert [job["id"] for job in a.get(f"/v1/jobs?{query}").json()["items"]] == [ids[3]]
        assert calls(redis, "hgetall") - before == 1


def sent(cluster, text):
    connection = socket.create_connection(("127.0.0.1", cluster.api.port))
    connection.sendall(text.replace("\n", "\r\n").encode())
    return connection


def test_a_large_body_waits_unread_for_its_owner_s_turn(cluster, owners):
    head = "POST /v1/datasets HTTP/1.1\nHost: a\nAuthorization: Bearer key-a\n"
    file = b"time,note\n" + (b"5,%b\n" % (b"x" * 1000)) * 1000
    with sent(cluster, f"{head}Content-Length: 30000000\n\n") as first:
        first.sendall(b"7\n" * 14_000_000)
        with sent(cluster, f"{head}Content-Length: 30000000\n\n") as second:
            second.settimeout(1)
            with pytest.raises(TimeoutError):
                second.sendall(b"7\n" * 14_000_000)
            assert owners[1].post("/v1/datasets", content=file).is_success
    assert owners[0].post("/v1/datasets", content=file).is_success


def test_waiters_cost_no_reads_and_leave_with_their_callers(cluster, owners):
    a, redis = owners[0], cluster.redis.client
    blocked(a)
    request = f"GET /v1/jobs/{a.submit(KIND, QUICK)}?wait=60 HTTP/1.1\nHost: a\n"
    before = calls(redis, "hgetall")
    with ExitStack() as callers:
        for _ in range(50):
            callers.enter_context(sent(cluster, f"{request}Authorization: Bearer key-a\n\n"))
        wait_until(lambda: a.metrics()["zerofail_waiters"] == 50)
    wait_until(lambda: a.metrics()["zerofail_waiters"] == 0)
    assert calls(redis, "hgetall") - before < 2 * 50 + 20


@pytest.mark.parametrize("ending", ["cancelled", "unannounced", "deleted"])
def test_a_waiter_hears_of_the_end_even_if_its_notice_is_lost(cluster, owners, ending):
    a, redis = owners[0], cluster.redis.client
    blocked(a)
    job_id = a.submit(KIND, QUICK)
    with ThreadPoolExecutor(1) as pool:
        waiter = pool.submit(a.get, f"/v1/jobs/{job_id}?wait=60")
        wait_until(lambda: a.metrics()["zerofail_waiters"] == 1)
        if ending == "deleted":
            a.delete(f"/v1/jobs/{job_id}")
            problem_of(waiter.result(30), 404)
            return
        if ending == "unannounced":
            redis.hset(f"zerofail:job:{job_id}", "status", "cancelled")
        else:
            a.post(f"/v1/jobs/{job_id}/cancel")
        assert waiter.result(30).json() == a.job(job_id)
        assert a.job(job_id)["status"] == "cancelled"
