"""What HTTP adds to a claim: its fields, report and refusal, and the stored jobs and data sets.

The statistics are tested in tests/zerofail/claims/.
"""

import numpy as np
import pytest
from scipy import stats

from harness.processes import problem_of
from tests.support.asking import claim_of, failures, survivors
from tests.support.faults import steps_of
from tests.support.pages import Page

LIVES = 1000 * stats.weibull_min(4).ppf((np.arange(200) + 0.5) / 200)


def answer(client, path, **body):
    return client.answer(f"/v1/{path}", body)


def finished(client, kind, **body):
    job = client.submit(kind, {"sampler": {"seed": 1}} | body)
    client.result(job)
    return job


def test_a_refuted_claim_says_so_in_its_fields_and_at_the_head_of_its_report(client):
    body = claim_of(1000, 0.95, shape=3, data=failures(120, 340, 610) + survivors(3000, 7))
    verdict = answer(client, "verdicts/weibull", **body)
    assert (verdict["outcome"], verdict["demonstrated"]) == ("not_demonstrated", False)
    gravest = verdict["warnings"][0]
    assert (gravest["code"], gravest["effect"]) == ("data_contradict_claim", "blocks")
    report = Page(client.post("/v1/verdicts/weibull?format=html", json=body).text)
    assert report.texts["h1"] == ["Test verdict: not demonstrated"]


def test_a_plan_that_a_stored_job_cannot_give_is_a_problem_with_a_remedy(client):
    rows = failures(410, 460, 490) + survivors(500, 1997)
    job = finished(client, "exponential-populations", data=rows)
    assert client.result(job)["outcome"] is None
    body = claim_of(5000, 0.95, test_time=500, job_id=job)
    problem = problem_of(client.post("/v1/plans/from-job", json=body), 422)
    assert problem["type"].endswith("no-plan")
    assert "45 units" in problem["detail"]
    plan = answer(client, "plans/from-job", **body, allow_extrapolation=True)
    assert (plan["sample_size"], plan["outcome"]) == (0, "not_demonstrated")
    assert plan["warnings"][0]["code"] == "data_contradict_shape"


def test_a_plan_s_verdict_request_takes_an_uploaded_test(client):
    sent, asked, _ = steps_of("from-job-then-fit")
    job = finished(client, "life-model", **sent)
    from_job = answer(client, "plans/from-job", **asked | {"job_id": job})
    lognormal = answer(client, "plans/lognormal", **claim_of(150, 0.9, sigma=1, sample_size=9))
    for plan in (from_job, lognormal):
        file = f"hours,state,n\n{plan['test_time']!r},S,{plan['sample_size']}\n"
        dataset = client.post("/v1/datasets", content=file.encode()).json()["id"]
        path, body = plan["verdict_request"].values()
        assert client.answer(path, body | {"dataset_id": dataset})["outcome"] == "demonstrated"
    assert from_job["verdict_request"]["body"]["job_id"] == job


@pytest.mark.parametrize(("header", "unit"), [("Time (hours)", "hours"), ("Cycles", "cycles")])
def test_an_answer_from_a_data_set_has_its_unit_and_its_doubts(client, header, unit):
    lines = [f"{life:.2f},{'AB'[n % 2]}" for n, life in enumerate(LIVES)]
    content = "\n".join([f"{header},Kind", *lines]).encode()
    for options, outcome in (({}, "predicted"), ({"ignore_columns": "Kind"}, "demonstrated")):
        sent = {
            "dataset_id": client.post("/v1/datasets", content=content, params=options).json()["id"]
        }
        job, claim = finished(client, "life-model", **sent), claim_of(300, 0.98)
        results = [
            answer(client, "fits/life", **sent, claim=claim),
            answer(client, "verdicts/weibull", **sent, **claim, shape=4),
            answer(client, "verdicts/from-job", job_id=job, **claim),
        ]
        assert [(each["outcome"], each["time_unit"]) for each in results] == [(outcome, unit)] * 3
        assert client.result(job)["time_unit"] == unit
