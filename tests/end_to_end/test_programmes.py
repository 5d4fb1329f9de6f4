"""Whole programmes over HTTP."""

import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

import zerofail
from harness.processes import Service, problem_of
from harness.programmes import EXAMPLES, numbered
from harness.published import PROSCHAN
from tests.support.asking import survivors
from tests.support.pages import Page
from zerofail.catalogue.operations import IMMEDIATE

ROUTE, TRIALS = "/v1/programmes", "/v1/verdicts/attribute"
CLAIM = {"reliability": 0.9, "confidence": 0.9}
SURE = {"kind": "beta", "pseudo_successes": 500, "pseudo_failures": 1}
EARLIER = {"kind": "earlier_tests", "trials": 50, "failures": 0}
LEGS = {
    "demonstrated": (TRIALS, CLAIM | {"trials": 22, "failures": 0}),
    "predicted": (TRIALS, CLAIM | {"trials": 2, "failures": 0, "prior": SURE}),
    "not_demonstrated": (TRIALS, CLAIM | {"trials": 22, "failures": 1}),
    "undecided": (TRIALS, CLAIM | {"trials": 22, "failures": 0, "plan": {"sample_size": 30}}),
    "planned": ("/v1/plans/attribute", CLAIM),
    "no_claim": (TRIALS, {"confidence": 0.9, "trials": 22, "failures": 0}),
}


def leg(status, **fields):
    return {"name": status, "path": LEGS[status][0], "body": LEGS[status][1]} | fields


def test_each_item_s_result_is_that_of_the_same_request_sent_alone(client):
    job = client.submit("exponential-populations", PROSCHAN)
    client.result(job)
    file = b"hours,status\n900,S\n900,S\n900,S\n400,F\n"
    dataset = client.post("/v1/datasets", content=file).json()["id"]
    from_job = [
        {"name": path, "path": path, "body": body | {"job_id": job}}
        for path, entry in IMMEDIATE.items()
        for body in entry.examples.values()
        if "job_id" in body
    ]
    life = CLAIM | {"design_life": 100, "shape": 2}
    from_files = [
        {"name": "data", "path": "/v1/verdicts/weibull", "body": life | {"dataset_id": dataset}},
        {
            "name": "prior",
            "path": "/v1/plans/weibull",
            "body": life
            | {"sample_size": 5, "prior": {"kind": "earlier_tests", "dataset_id": dataset}},
        },
    ]
    items = numbered(every := [*EXAMPLES, *from_job, *from_files], len(every))
    assert {item["path"] for item in items} == set(IMMEDIATE)
    for item, found in zip(items, client.answer(ROUTE, {"items": items})["items"], strict=True):
        assert found["result"] == client.answer(item["path"], item["body"])


@pytest.mark.parametrize(
    ("statuses", "outcome"),
    [
        ("demonstrated no_claim", "demonstrated"),
        ("demonstrated predicted", "predicted"),
        ("demonstrated predicted planned", "undecided"),
        ("demonstrated undecided", "undecided"),
        ("planned undecided not_demonstrated", "not_demonstrated"),
        ("planned", "undecided"),
        ("no_claim", None),
    ],
)
def test_the_worst_leg_decides_and_a_plan_proves_nothing(client, statuses, outcome):
    request = {"items": [leg(each) for each in statuses.split()]}
    found = client.answer(ROUTE, request)
    assert [each["status"] for each in found["items"]] == statuses.split()
    assert (found["outcome"], sum(found["counts"].values())) == (outcome, len(request["items"]))
    in_process = zerofail.assess_programme(zerofail.ProgrammeRequest(**request))
    assert in_process.model_dump(mode="json") == found


def test_a_plan_that_needs_no_test_counts_and_one_that_cannot_prove_is_named(client):
    items = [leg("planned", body=CLAIM | {"prior": EARLIER})]
    assert client.answer(ROUTE, {"items": items})["outcome"] == "demonstrated"
    too_short = CLAIM | {"design_life": 9, "ageing_time": 8}
    found = client.answer(ROUTE, {"items": [leg("planned", body=too_short)]})
    assert [each["code"] for each in found["warnings"]] == ["plan_would_not_prove"]


def test_every_bad_item_is_pointed_at(client):
    verdict = CLAIM | {"design_life": 1, "shape": 1}
    items = [
        leg("demonstrated"),
        leg("planned", body=CLAIM | {"reliabilty": 0.9}),
        leg("predicted", body=CLAIM | {"trials": 2, "failures": 3}),
        {"name": "gone", "path": "/v1/verdicts/weibull", "body": verdict | {"dataset_id": "x"}},
        {
            "name": "job",
            "path": "/v1/verdicts/from-job",
            "body": CLAIM | {"design_life": 1, "job_id": "x"},
        },
        {"name": "fit", "path": "/v1/fits/life", "body": {"data": survivors(5, 5)}},
    ]
    errors = problem_of(client.post(ROUTE, json={"items": items}), 422)["errors"]
    fields = ["reliabilty", "failures", "dataset_id", "job_id", "data"]
    assert [each["pointer"] for each in errors] == [
        f"/items/{index}/body/{name}" for index, name in enumerate(fields, 1)
    ]
    assert errors[2]["code"] == "not-found"
    assert errors[2]["detail"].startswith("In 'gone': ")
    with pytest.raises(zerofail.InputError) as raised:
        zerofail.assess_programme(zerofail.ProgrammeRequest(items=[items[0], items[2]]))
    assert raised.value.pointer == "/items/1/body/failures"


@pytest.mark.parametrize("path", [ROUTE, "/v1/jobs/life-model"])
def test_only_immediate_answers_can_be_items(client, path):
    errors = problem_of(client.post(ROUTE, json={"items": [leg("planned", path=path)]}), 422)
    assert errors["errors"][0]["pointer"] == "/items/0/path"


def test_the_limit_on_rows_is_for_the_whole_programme(tmp_path):
    body = CLAIM | {"design_life": 1, "shape": 1, "data": survivors(5, 1) * 6}
    items = numbered([{"name": "a", "path": "/v1/verdicts/weibull", "body": body}], 2)
    with Service(tmp_path, max_rows=10) as service:
        client = service.start().client()
        client.answer(ROUTE, {"items": items[:1]})
        problem = problem_of(client.post(ROUTE, json={"items": items}), 422)
    assert problem["type"].endswith("limit-exceeded")
    assert problem["errors"][0]["pointer"] == "/items/1/body"


TEXTS = ["<script>x</script>", "=1+1", " @SUM(A1)", "a;-2", 'say "b",\n+c', "냉각 펌프"]


def test_users_text_stays_text(client):
    items = [
        leg("planned", name=text, requirement=text, body=CLAIM | {"details": {text: text}})
        for text in TEXTS
    ]
    request = {"items": items, "reference": TEXTS[0], "details": {"<b>": TEXTS[0]}}
    page = Page(client.post(ROUTE, json=request, params={"format": "html"}).text)
    assert "script" not in page.tags
    assert set(TEXTS) <= set(page.texts["b"]) & set(page.texts["p"])
    text = client.post(ROUTE, json=request, params={"format": "csv"}).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    assert [row["name"].replace("'", "") for row in rows] == TEXTS
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not any(cell.strip(' "').startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("control_unit", "Test 12 units for 2,034.3 h each"),
        ("shelf_life", "First age each specimen for 136.88 days"),
        ("chip_fit", "That is 239 units for 1,000 h each"),
    ],
)
def test_an_example_goes_from_plans_to_a_finished_programme(service, name, said):
    script = Path(__file__).parents[2] / "examples" / f"{name}_programme.py"
    output = subprocess.check_output([sys.executable, script, "--url", service.url], text=True)
    planned, finished = output.split("\n\n")
    assert said in planned
    assert "The programme is not finished, with 0 of" in planned
    assert "The programme is complete" in finished


def test_a_failed_plan_counts_even_if_its_claim_is_left_out(client):
    body = {"confidence": 0.9, "trials": 22, "failures": 5, "plan": {"sample_size": 22}}
    items = [leg("demonstrated"), leg("no_claim", body=body)]
    assert client.answer(ROUTE, {"items": items})["outcome"] == "not_demonstrated"
