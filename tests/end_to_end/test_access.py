"""Keys, owners, idempotency, logs and metrics, behind a reverse proxy's path prefix."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.jobs import KIND, QUICK
from harness.processes import Service, problem_of, wait_until

PREFIX = "/quality/zerofail"
SECRETS = {"plm": "plm-s3cret", "qms": "qms-s3cret:with-colon"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    keys = ",".join(f"{owner}:{secret}" for owner, secret in SECRETS.items())
    with Service(tmp_path_factory.mktemp("access"), api_keys=keys, root_path=PREFIX) as running:
        yield running.start().wait_for_workers()


@pytest.fixture
def plm(service):
    return service.client(SECRETS["plm"])


@pytest.fixture
def qms(service):
    return service.client(SECRETS["qms"])


def operations(client):
    paths = client.get("/openapi.json").json()["paths"]
    return [(method, path) for path, methods in paths.items() for method in methods]


@pytest.mark.parametrize("key", [None, "wrong", "plm-s3cre", "plm:plm-s3cret"])
def test_v1_and_metrics_need_a_key_and_nothing_else_does(service, key):
    client = service.client(key)
    for method, path in operations(client):
        for prefix in ("", PREFIX):
            response = client.request(method, prefix + path)
            if path in ("/healthz", "/readyz"):
                assert response.is_success
            else:
                problem_of(response, 401)
                assert response.headers["www-authenticate"] == "Bearer"


def test_another_owner_s_job_and_data_set_do_not_exist(plm, qms):
    job = plm.job(plm.submit(KIND, QUICK), wait=60)
    dataset_id = plm.post("/v1/datasets", content=b"5\n9\n").json()["id"]
    for method, path in (pair for pair in operations(qms) if "{id}" in pair[1]):
        theirs = qms.request(method, path.format(id=job["id"] if "jobs" in path else dataset_id))
        assert problem_of(theirs, 404) == qms.request(method, path.format(id="0" * 32)).json()
    claim = {
        "design_life": 1,
        "reliability": 0.9,
        "confidence": 0.9,
        "test_time": 1,
        "group": "plane 1",
    }
    problem_of(qms.post("/v1/plans/from-job", json=claim | {"job_id": job["id"]}), 404)
    problem_of(qms.post(f"/v1/jobs/{KIND}", json={"dataset_id": dataset_id}), 404)
    assert job not in qms.get("/v1/jobs").json()["items"]
    assert job in plm.get("/v1/jobs").json()["items"]
    assert plm.submit(KIND, {"dataset_id": dataset_id})


def test_concurrent_repeats_with_one_idempotency_key_make_one_job(plm, qms):
    body, key = QUICK | {"reference": "once"}, {"Idempotency-Key": "order 17"}
    with ThreadPoolExecutor(20) as pool:
        (job_id,) = set(pool.map(lambda _: plm.submit(KIND, body, headers=key), range(20)))
    assert len(plm.get("/v1/jobs?reference=once").json()["items"]) == 1
    problem = problem_of(plm.post(f"/v1/jobs/{KIND}", json=QUICK, headers=key), 422)
    assert problem["type"].endswith("idempotency-key-reused")
    assert qms.submit(KIND, body, headers=key) != job_id
    plm.delete(f"/v1/jobs/{job_id}")
    assert plm.submit(KIND, body, headers=key) != job_id


@pytest.mark.parametrize("passed_on", ["", PREFIX], ids=["proxy strips", "proxy keeps"])
def test_every_link_carries_the_prefix(plm, passed_on):
    accepted = plm.post(f"{passed_on}/v1/jobs/{KIND}", json=QUICK)
    links = [accepted.headers["location"], *accepted.json()["links"].values()]
    assert plm.get(f"{passed_on}/").headers["location"] == f"{PREFIX}/app"
    assets = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", plm.get(f"{passed_on}/docs").text)
    assert all(link.startswith(PREFIX) for link in links + assets)
    assert all(plm.get(passed_on + asset.removeprefix(PREFIX)).is_success for asset in assets)
    assert plm.get(f"{passed_on}/openapi.json").json()["servers"] == [{"url": PREFIX}]


def test_logs_are_json_with_request_ids_and_without_keys(service, plm):
    response = plm.get(
        "/v1/jobs/x%0A%7B%22message%22:%22forged%22%7D", headers={"X-Request-ID": "trace-1"}
    )
    assert response.headers["x-request-id"] == "trace-1"
    assert re.fullmatch(
        r"\w{32}", plm.get("/", headers={"X-Request-ID": "<a b>"}).headers["x-request-id"]
    )
    (entry,) = wait_until(
        lambda: [e for e in service.entries("request") if e["request_id"] == "trace-1"]
    )
    assert (entry["status"], entry["owner"]) == (404, "plm")
    lines = [line for line in service.log().splitlines() if "Swagger UI" not in line]
    assert "forged" not in [json.loads(line)["message"] for line in lines]
    assert "s3cre" not in service.log()


def test_metrics_count_requests_by_route_and_jobs_by_status(plm):
    plm.result(plm.submit(KIND, QUICK))
    values = plm.metrics()
    assert values["zerofail_http_requests_total GET /v1/jobs/{id}/result 200"] >= 1
    assert values["zerofail_jobs_ended_total succeeded"] >= 1
    assert values["zerofail_workers"] == 1
    assert "zerofail_http_request_seconds_bucket 65.0 /v1/jobs/{id}" in values
    assert "zerofail_jobs" not in plm.get("/metrics?scope=process").text
    assert "zerofail_http" not in plm.get("/metrics?scope=installation").text
