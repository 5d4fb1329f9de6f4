"""What one owner's load does to another, over HTTP on loopback."""

import resource
import selectors
import socket
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from benchmarks.measuring import measure, report
from harness.cluster import Cluster, ReplicatedCluster
from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import wait_until
from harness.published import KWON
from workers.store.jobs import JobStore, Submission

SECOND_LONG = QUICK | {"sampler": {"chains": 1, "warmup": 700_000, "draws": 500}}
WAITERS, STORED_JOBS = 1000, 30_000


def seconds_between(job, first, last):
    return (datetime.fromisoformat(job[last]) - datetime.fromisoformat(job[first])).total_seconds()


def turns(a, b):
    backlog = [a.submit(KIND, SECOND_LONG) for _ in range(100)]
    jobs = [b.job(b.submit(KIND, SECOND_LONG), wait=60) for _ in range(5)]
    waits = [
        seconds_between(job, "created_at", "started_at")
        / seconds_between(job, "started_at", "finished_at")
        for job in jobs
    ]
    report("The longest of five waits behind 100 jobs", f"{max(waits):.2f} job lengths", "2")
    for job_id in backlog:
        a.delete(f"/v1/jobs/{job_id}")


def uploads(cluster, a, b):
    def page():
        response = b.post("/v1/plans/weibull?format=html", json=KWON | {"test_time": 1000})
        return response.raise_for_status().elapsed.total_seconds()

    note = "as received; " * 11
    rows = (f"{1 + number / 7:.2f},{'FS'[number % 2]},{note}\n" for number in range(183_000))
    file = "".join(["time,state,note\n", *rows]).encode()
    idle, busy = statistics.median(page() for _ in range(9)), []
    with ThreadPoolExecutor(16) as pool:
        sent = [
            pool.submit(a.post, "/v1/datasets", files={"file": file}, timeout=200)
            for _ in range(16)
        ]
        while not all(each.done() for each in sent):
            busy.append(page())
    assert all(each.result().status_code == 201 for each in sent)
    status = Path(f"/proc/{cluster.api.process.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 1e3
    figure = f"{statistics.median(busy) / idle:.1f} times idle, at worst {max(busy) / idle:.1f}"
    report(f"An HTML plan during 16 uploads of {len(file) / 1e6:.0f} MB", figure, "5")
    report("The API process's peak", f"{peak:.0f} MB", "400 MB")


def waiters(cluster, a, job_count):
    blocker = a.wait_for_progress(a.submit(KIND, ENDLESS))["id"]
    ids = [a.submit(KIND, QUICK) for _ in range(job_count)]
    with ExitStack() as stack, selectors.DefaultSelector() as replies:
        for number in range(WAITERS):
            caller = stack.enter_context(socket.create_connection(("127.0.0.1", cluster.api.port)))
            head = f"GET /v1/jobs/{ids[number % job_count]}?wait=60 HTTP/1.1\r\nHost: a\r\n"
            caller.sendall(f"{head}Authorization: Bearer a\r\n\r\n".encode())
            replies.register(caller, selectors.EVENT_READ)
        wait_until(lambda: a.metrics()["zerofail_waiters"] == WAITERS)
        time.sleep(2)
        parts = [cluster.api.process, cluster.redis.process]
        load = sum(part.cpu_percent(interval=4) for part in parts)
        store, delays = JobStore(cluster.redis.client), []
        for job_id in ids[:50]:
            store.cancel("a", job_id)
            ended, left = time.perf_counter(), WAITERS // job_count
            while left:
                for key, _ in replies.select():
                    assert key.fileobj.recv(4096).startswith(b"HTTP/1.1 200")
                    replies.unregister(key.fileobj)
                    left -= 1
            delays.append(time.perf_counter() - ended)
    figure = f"{load:.1f}% of a core; the last hears in {1000 * max(delays):.0f} ms"
    report(f"{WAITERS:,} waiters on {job_count:,} jobs", figure, "10%, 100 ms")
    for job_id in [*ids, blocker]:
        a.delete(f"/v1/jobs/{job_id}")


def listing(cluster, a):
    cluster.worker.stop()
    cluster.redis.client.config_set("appendfsync", "no")
    store = JobStore(cluster.redis.client)
    for number in range(STORED_JOBS):
        job = Submission(KIND, b"", "", "", 1, 0, reference=f"part {number // 50}")
        record, _ = store.submit(
            "a", job, idempotency_key=None, most_queued=9, retention_seconds=999
        )
        store.cancel("a", record["id"])

    def seconds(query):
        assert len(a.get(f"/v1/jobs?{query}").json()["items"]) == 50
        return statistics.median(measure(a.get, f"/v1/jobs?{query}").seconds for _ in range(25))

    whole, some = seconds(""), seconds("reference=part 0")
    figure = f"{1000 * some:.1f} ms and {1000 * whole:.1f} ms: {some / whole:.2f} times"
    report(f"Listing by reference among {STORED_JOBS:,} jobs, and unfiltered", figure, "3")


def failover(folder):
    with ReplicatedCluster(folder) as cluster:
        client = cluster.client
        client.result(client.submit(KIND, QUICK))
        cluster.fail_over()
        started = time.perf_counter()
        accepted = wait_until(lambda: client.post(f"/v1/jobs/{KIND}", json=QUICK).json().get("id"))
        seconds = time.perf_counter() - started
        client.result(accepted)
        figure = f"{seconds:.2f} s and {time.perf_counter() - started:.1f} s"
    report("After a failover, a job is accepted and finished", figure, "10 s")


if __name__ == "__main__":
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 8 * WAITERS), most_files))
    with tempfile.TemporaryDirectory() as name:
        with Cluster(Path(name) / "shared", api_keys="a:a,b:b") as cluster:
            a, b = map(cluster.heal().api.client, "ab")
            turns(a, b)
            uploads(cluster, a, b)
            for job_count in (WAITERS, 1):
                waiters(cluster, a, job_count)
            listing(cluster, a)
        failover(Path(name) / "replicated")
