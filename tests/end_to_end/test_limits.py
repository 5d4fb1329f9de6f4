"""Each limit is refused by name, by a service whose memory is capped."""

import json
import sys
from contextlib import contextmanager
from datetime import datetime

import psutil
import pytest

from harness import published
from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import Service, problem_of, wait_until

JSON = {"content-type": "application/json"}
ROW = {"time": 1, "failed": True}
LEAF = {"name": "leaf", "prior": {"shape": 1, "scale": 1, "strength": 1}}
MEMORY_CAP = 2 * 2**30
RETENTION_SECONDS = 1


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    settings = {
        "max_queued_jobs": 2,
        "max_running_seconds": 3,
        "retention_days": RETENTION_SECONDS / 86_400,
    }
    with Service(
        tmp_path_factory.mktemp("limits"), "serve", "--workers", "1", **settings
    ) as running:
        running.start().wait_for_workers()
        for member in running.family() if sys.platform == "linux" else []:
            member.rlimit(psutil.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        yield running


def chain(depth):
    return {"name": str(depth), "children": [chain(depth - 1)]} if depth > 1 else LEAF


SYSTEM, MIXTURE = "jobs/system-reliability", "jobs/weibull-mixture"
TOO_MUCH = {
    "ROWS": (MIXTURE, lambda: {"data": [ROW] * 1_000_000}),
    "UNITS": (MIXTURE, lambda: {"data": [ROW | {"count": 10**9}, ROW]}),
    "COVARIATES": (
        MIXTURE,
        lambda: {"data": [ROW | {"covariates": {f"x{n}": 1 for n in range(31)}}]},
    ),
    "POPULATIONS": (
        f"jobs/{KIND}",
        lambda: {"data": [ROW | {"group": str(n)} for n in range(5001)]},
    ),
    "ELEMENTS": (SYSTEM, lambda: {"system": {"name": "top", "children": [LEAF] * 300_000}}),
    "DEPTH": (SYSTEM, lambda: {"system": chain(13)}),
    "INTERVALS": (SYSTEM, lambda: {"system": LEAF, "intervals": 201}),
    "TASKS": (
        "plans/failure-free",
        lambda: {"tasks": published.tasks([1] * 201), "probability": 0.9},
    ),
    "COMPONENTS": (
        "plans/redundancy",
        lambda: published.coolen_redundancy(None, 1, 1) | {"max_components": 51},
    ),
    "WORK": (f"jobs/{KIND}", lambda: QUICK | {"sampler": {"warmup": 10**9}}),
    "STORED_VALUES": (f"jobs/{KIND}", lambda: QUICK | {"sampler": {"draws": 10**7}}),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_each_default_limit_is_refused_by_name(service, name):
    path, body = TOO_MUCH[name]
    problem = problem_of(service.client().post(f"/v1/{path}", json=body()), 422)
    assert problem["type"].endswith("limit-exceeded")
    assert f"ZEROFAIL_MAX_{name}" in problem["detail"]


def test_a_file_with_too_many_rows_is_refused_by_name(service):
    response = service.client().post("/v1/datasets", content=b"7\n" * 15_000_000)
    assert "ZEROFAIL_MAX_ROWS" in problem_of(response, 422)["detail"]


@pytest.mark.parametrize("path", ["/v1/plans/weibull", "/v1/datasets"])
@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_body_above_32_mb_is_413(service, path, is_chunked):
    pieces = [b" " * 2**20] * 33
    content = iter(pieces) if is_chunked else b"".join(pieces)
    response = service.client().post(path, content=content, headers=JSON)
    assert "ZEROFAIL_MAX_BODY_BYTES" in problem_of(response, 413)["detail"]


@pytest.mark.parametrize(
    "body",
    [
        lambda: json.dumps({"system": chain(300)}),
        lambda: '{"intervals": 1' + "0" * 1_000_000 + "}",
        lambda: '{"intervals": 1e999999}',
        lambda: json.dumps({"system": LEAF, "predict": {"times": ["x"] * 3_000_000}}),
        lambda: json.dumps({f"k{n}": 0 for n in range(1_500_000)}),
    ],
    ids=[
        "deep",
        "long integer",
        "huge exponent",
        "millions of bad items",
        "a million unknown fields",
    ],
)
def test_deep_nesting_and_huge_values_are_refused(service, body):
    response = service.client().post(f"/v1/{SYSTEM}", content=body(), headers=JSON)
    assert len(problem_of(response, 422)["detail"]) < 1000


@contextmanager
def frozen_worker(service):
    """Meanwhile no job starts, so none can end or expire behind the test's back."""
    worker = service.part("worker")
    members = [worker, *worker.children(recursive=True)]
    for member in members:
        member.suspend()
    try:
        yield
    finally:
        for member in members:
            member.resume()


def test_the_queue_and_the_running_time_are_limited(service):
    client = service.client()
    with frozen_worker(service):
        endless, waiting = (client.submit(KIND, body) for body in (ENDLESS, QUICK))
        refused = client.post(f"/v1/jobs/{KIND}", json=QUICK)
        for job_id in (endless, waiting):
            client.post(f"/v1/jobs/{job_id}/keep?days=1").raise_for_status()
    assert "ZEROFAIL_MAX_QUEUED_JOBS" in problem_of(refused, 429)["detail"]
    wait_until(lambda: client.job(endless)["attempts"])
    assert client.submit(KIND, QUICK), "a running job takes no place in the queue"
    assert "ZEROFAIL_MAX_RUNNING_SECONDS" in client.job(endless, wait=60)["error"]["detail"]
    assert client.result(waiting)
    for job_id in (endless, waiting):
        client.delete(f"/v1/jobs/{job_id}")


def test_records_are_removed_when_their_retention_ends(service):
    client = service.client()
    dataset = client.post("/v1/datasets", content=b"5\n").json()
    kept_for = datetime.fromisoformat(dataset["expires_at"]) - datetime.fromisoformat(
        dataset["created_at"]
    )
    assert kept_for.total_seconds() == pytest.approx(RETENTION_SECONDS, abs=0.01)
    job_id = client.submit(KIND, QUICK)
    wait_until(lambda: client.get("/v1/jobs").json()["items"] == [])
    for path in (f"/v1/datasets/{dataset['id']}", f"/v1/jobs/{job_id}/result"):
        problem_of(client.get(path), 404)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [(KIND, {}), ("weibull-mixture", {}), ("system-reliability", {"system": LEAF})],
)
def test_four_chains_of_25_000_on_1_000_rows_fit(service, kind, fields):
    rows = [ROW | {"time": 1 + index / 1000} for index in range(1000)]
    job_id = service.client().submit(kind, fields | {"data": rows, "sampler": {"draws": 25_000}})
    assert service.client().delete(f"/v1/jobs/{job_id}").status_code == 204
