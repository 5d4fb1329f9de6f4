import csv
import io
import uuid

import numpy as np
import pytest

from harness import published
from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import numbers_of, problem_of


def test_proschan_from_submit_to_delete(client):
    body = published.PROSCHAN | {"reference": "AC-720", "sampler": {"seed": 1}}
    accepted = client.post(f"/v1/jobs/{KIND}", json=body)
    assert accepted.status_code == 202
    job = client.get(accepted.headers["location"], params={"wait": 60}).json()
    assert (job["status"], job["progress"], job["attempts"]) == ("succeeded", 1, 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]

    result = client.get(job["links"]["result"]).json()
    assert result["reference"] == "AC-720"
    for population, exact in zip(result["populations"], published.PROSCHAN_MEANS[1], strict=True):
        life = population["mean_life"]
        assert life["mean"] == pytest.approx(exact, abs=4 * life["mcse"])

    rows = list(csv.DictReader(io.StringIO(client.get(job["links"]["draws"]).text)))
    assert len(rows) == result["diagnostics"]["draws"]
    assert {row["chain"] for row in rows} == {"0", "1", "2", "3"}
    median = np.median([float(row["mean_life[plane 4]"]) for row in rows])
    assert median == pytest.approx(result["populations"][3]["mean_life"]["median"])

    assert client.delete(job["links"]["self"]).status_code == 204
    problem_of(client.get(job["links"]["self"]), 404)


def test_the_reported_seed_reproduces_the_numbers(client):
    first = client.result(client.submit(KIND, published.PROSCHAN))
    seeded = published.PROSCHAN | {"sampler": {"seed": first["provenance"]["seed"]}}
    again = client.result(client.submit(KIND, seeded))
    assert numbers_of(again) | {"provenance": None} == numbers_of(first) | {"provenance": None}


def test_a_running_job_reports_progress_and_can_be_cancelled(client):
    job_id = client.submit(KIND, ENDLESS)
    assert client.wait_for_progress(job_id)["status"] == "running"
    assert "still running" in problem_of(client.get(f"/v1/jobs/{job_id}/result"), 409)["detail"]
    assert client.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    assert "cancelled" in problem_of(client.get(f"/v1/jobs/{job_id}/draws"), 409)["detail"]


def test_cancelling_a_finished_job_changes_nothing(client):
    job = client.job(client.submit(KIND, QUICK), wait=60)
    assert client.post(job["links"]["cancel"]).json() == job


def test_the_list_is_newest_first_filtered_and_paged(client):
    reference = uuid.uuid4().hex
    ids = [client.submit(KIND, QUICK | {"reference": reference}) for _ in range(5)]
    other = client.submit(
        "life-model", {"data": [{"time": 5, "failed": True}], "reference": reference}
    )
    unrelated = client.submit(KIND, QUICK)
    listed, query = [], {"reference": reference, "kind": KIND, "limit": 2}
    for _ in range(3):
        page = client.get("/v1/jobs", params=query).json()
        listed += [job["id"] for job in page["items"]]
        query["cursor"] = page["next_cursor"]
    assert (listed, query["cursor"]) == (ids[::-1], None)
    for job_id in (*ids, other, unrelated):
        client.result(job_id)
    for status, expected in [("succeeded", [other, *ids[::-1]]), ("failed", [])]:
        page = client.get("/v1/jobs", params={"reference": reference, "status": status}).json()
        assert [job["id"] for job in page["items"]] == expected


@pytest.mark.parametrize("job_id", ["0" * 32, "nonsense", "0" * 32 + ":request"])
@pytest.mark.parametrize("route", ["GET ", "GET /result", "GET /draws", "POST /cancel", "DELETE "])
def test_an_unknown_id_is_404(client, job_id, route):
    method, suffix = route.split(" ")
    problem_of(client.request(method, f"/v1/jobs/{job_id}{suffix}"), 404)
