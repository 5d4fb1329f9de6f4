"""What a caller files: a job's request, and records kept past their usual end."""

import csv
from datetime import UTC, datetime

import pytest

from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import RedisServer, Service, numbers_of, problem_of, wait_until

FILE = b"hours,status,x;=1+1;y\n5,F,1\n8,F,2\n13,F,1\n21,F,2\n30,S,1\n"


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server.start()


@pytest.fixture(scope="module")
def service(tmp_path_factory, redis):
    with Service(tmp_path_factory.mktemp("records"), redis_url=redis.url) as running:
        yield running.start().wait_for_workers()


@pytest.fixture
def client(service):
    return service.client()


def upload(client):
    return client.post(
        "/v1/datasets", content=FILE, params={"covariate_columns": "x;=1+1;y"}
    ).json()["id"]


def days_left(record):
    return (
        datetime.fromisoformat(record["expires_at"]) - datetime.now(UTC)
    ).total_seconds() / 86_400


def test_a_job_s_request_gives_the_same_numbers_again(service, client):
    dataset_id = upload(client)
    job_id = client.submit("life-model", {"dataset_id": dataset_id})
    client.delete(f"/v1/datasets/{dataset_id}")
    first = client.result(job_id)
    request = client.get(client.job(job_id)["links"]["request"]).json()
    assert (len(request["data"]), request["sampler"]["seed"]) == (5, first["provenance"]["seed"])
    again = client.result(client.submit("life-model", request))
    assert numbers_of(again | {"provenance": first["provenance"]}) == numbers_of(first)
    (line,) = (each for each in service.entries("audit") if each.get("job_id") == job_id)
    assert line["request_sha256"] == first["provenance"]["request_sha256"]
    assert job_id in [each.get("job_id") for each in service.entries("request")]


def test_no_heading_is_a_formula_where_semicolons_separate(client):
    job_id = client.submit("life-model", {"dataset_id": upload(client)})
    client.result(job_id)
    lines = client.get(f"/v1/jobs/{job_id}/draws").text.splitlines()
    assert not any(cell.startswith("=") for cell in next(csv.reader(lines, delimiter=";")))
    assert len({len(row) for row in csv.reader(lines)}) == 1


def test_every_part_of_a_kept_record_outlasts_the_usual_end(client, redis):
    job_id, dataset_id = (
        client.submit(KIND, QUICK, headers={"Idempotency-Key": "k"}),
        upload(client),
    )
    client.result(job_id)
    for path in (f"/v1/jobs/{job_id}", f"/v1/datasets/{dataset_id}"):
        assert days_left(client.post(f"{path}/keep?days=400").json()) == pytest.approx(
            400, abs=0.01
        )
        assert "MAX_KEEP_DAYS" in problem_of(client.post(f"{path}/keep?days=1e5"), 422)["detail"]
        problem_of(client.post(f"{path}/keep?days=0"), 422)
    keys = [
        key
        for part in (job_id, dataset_id, "idempotency")
        for key in redis.client.keys(f"*{part}*")
    ]
    assert [round(redis.client.ttl(key) / 86_400) for key in keys] == [400] * 7
    client.post(f"/v1/jobs/{job_id}/keep?days=1e-6")
    wait_until(lambda: client.get(f"/v1/jobs/{job_id}").status_code == 404)


@pytest.mark.parametrize(("days", "kept"), [(400, 400), (1, 30)])
def test_a_job_that_has_not_ended_remembers_how_long_to_stay(client, days, kept):
    job_id = client.submit(KIND, ENDLESS)
    assert client.post(f"/v1/jobs/{job_id}/keep?days={days}").json()["expires_at"] is None
    assert days_left(client.post(f"/v1/jobs/{job_id}/cancel").json()) == pytest.approx(
        kept, abs=0.01
    )


def test_a_damaged_value_is_named_and_can_be_deleted(client, redis):
    job_id, dataset_id = client.submit(KIND, QUICK), upload(client)
    client.result(job_id)
    for key in (f"job:{job_id}:result", f"job:{job_id}:request", f"dataset:{dataset_id}:rows"):
        redis.client.setrange(f"zerofail:{key}", 20, "damage")
    redis.client.hset(f"zerofail:job:{job_id}:draws", "0", "damage")
    responses = [
        *(
            (job_id, client.get(f"/v1/jobs/{job_id}/{part}"))
            for part in ("result", "request", "draws")
        ),
        (dataset_id, client.get(f"/v1/datasets/{dataset_id}")),
        (dataset_id, client.post("/v1/fits/life", json={"dataset_id": dataset_id})),
    ]
    for name, response in responses:
        assert f"{name} is damaged" in problem_of(response, 409)["detail"]
    assert client.delete(f"/v1/jobs/{job_id}").is_success
    assert client.delete(f"/v1/datasets/{dataset_id}").is_success
