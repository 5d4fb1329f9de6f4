"""A fit and a plan from a job hold a claim to the same rows in the same way."""

import numpy as np
import pytest
from scipy import stats

from harness.simulate import rows_of
from tests.support.faults import calls_of

LIVES = 1000 * stats.weibull_min(4).ppf((np.arange(200) + 0.5) / 200)
SOUND = rows_of(LIVES)
FLEET = [
    *rows_of([9, 20, 35, 50, 70, 90]),
    {"time": 100, "failed": False, "count": 100_000},
]


def at(level, rows, factor):
    return [row | {"time": row["time"] * factor, "covariates": {"c": level}} for row in rows]


def claim_of(life, reliability, **fields):
    return {"design_life": life, "reliability": reliability, "confidence": 0.9} | fields


def answer(client, path, **body):
    return client.answer(f"/v1/{path}", body)


def finished(client, kind, **body):
    job = client.submit(kind, body | {"sampler": {"seed": 1}})
    client.result(job)
    return job


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def one_shot():
    """200 units are opened at each of ten ages. A tenth have failed by the last."""
    for age in range(10, 101, 10):
        yield {"time": age, "last_inspected": 0, "failed": True, "count": age // 5}
        yield {"time": age, "failed": False, "count": 200 - age // 5}


def two_modes():
    """Stress makes only one of them come sooner. Under 1% fail by 100 without it."""
    rng, rows = np.random.default_rng(1), []
    for level in (0, 1, 2):
        lives = [1500 / 5**level, 1500] * rng.weibull(2, (60, 2))
        rows += [
            {
                "time": min(each),
                "failed": True,
                "mode": "ab"[each.argmin()],
                "covariates": {"c": level},
            }
            for each in lives
        ]
    return rows


@pytest.mark.parametrize(
    "sent",
    [
        {"data": list(one_shot()), "claim": claim_of(100, 0.85)},
        {
            "data": rows_of([20, 35, 50, 60, 70, 80, 90, 100])
            + [{"time": age, "failed": False, "count": 20} for age in range(1, 100)],
            "claim": claim_of(100, 0.8),
        },
        {"data": two_modes(), "split_by": "mode", "claim": claim_of(100, 0.9, covariates={"c": 0})},
        {"data": SOUND, "claim": claim_of(700, 0.7, confidence=0.01)},
    ],
    ids=["one-shot", "the oldest unit fails", "an unstressed mode", "a low confidence"],
)
def test_counting_does_not_refute_a_true_claim(client, sent):
    assert "data_contradict_claim" not in codes(answer(client, "fits/life", **sent))


@pytest.mark.parametrize("units", [48, 49, 98])
def test_one_very_early_failure_is_noticed(client, units):
    lives = 1000 * stats.weibull_min(4).ppf((np.arange(units - 1) + 0.5) / (units - 1))
    fit = answer(client, "fits/life", data=rows_of([1, *lives]), distributions=["weibull"])
    assert "poor_fit" in codes(fit)


def test_a_mixture_s_single_weibull_is_held_to_its_rows_too(client):
    rows = at(0, SOUND, 1) + at(1, SOUND + rows_of([3, 8]), 100)
    job = finished(client, "weibull-mixture", data=rows, subpopulations=1)
    claim = claim_of(50, 0.9999, covariates={"c": 0})
    plan = answer(client, "plans/from-job", job_id=job, sample_size=10, **claim)
    assert (plan["outcome"], codes(plan)[0]) == ("not_demonstrated", "poor_fit")


def test_failures_too_early_for_the_distribution_reach_a_forecast(client):
    job = finished(client, "life-model", data=SOUND + rows_of([3, 8]))
    fleet = [{"age": 0, "count": 10**6}]
    assert "poor_fit" in codes(
        answer(client, "forecasts/from-job", job_id=job, horizons=[50], fleet=fleet)
    )


def test_a_fleet_s_statement_has_a_figure_within_its_data(client):
    job = finished(client, "life-model", data=FLEET)
    for result in (
        answer(client, "fits/life", data=FLEET),
        client.result(job),
    ):
        assert "Within the data, reliability at 100 time units is 99.99" in result["statement"]


def test_a_temperature_in_kelvin_shows_in_the_statement_and_warns(client):
    model = {"kind": "arrhenius", "activation_energy_ev": 0.7, "use_celsius": 25}
    sent = claim_of(87_600, 0.99, shape=2, sample_size=10)
    for bench, is_extreme in ((398, True), (125, False)):
        plan = answer(
            client, "plans/weibull", **sent, acceleration_model=model | {"test_celsius": bench}
        )
        assert f"{bench} °C against 25 °C in use" in plan["statement"]
        assert ("acceleration_extreme" in codes(plan)) == is_extreme


def test_a_verdict_counts_the_failures_after_its_plan_s_end(client):
    rows = [{"time": 1400, "failed": True, "count": 30}]
    sent = claim_of(1000, 0.95, shape=1.5, data=rows, plan={"test_time": 1309}, time_unit="h")
    verdict = answer(client, "verdicts/weibull", **sent)
    assert "0 failures by 1,309 h (and 30 later)" in verdict["statement"]


def test_an_extension_is_set_against_the_risk_that_the_prior_already_brings(client):
    prior = {"kind": "earlier_tests", "trials": 10, "failures": 0}
    sent = {"reliability": 0.9, "confidence": 0.9, "trials": 12, "failures": 1, "prior": prior}
    verdict = answer(client, "verdicts/attribute", **sent)
    assert verdict["consumer_risk_without_extension"] == pytest.approx(0.9**12)
    assert "against 28.3% for the shortest test" in verdict["statement"]


def run_steps(client, name):
    """The last result of each kind, or the problem that refused it."""
    job, found = None, {}
    for step in calls_of(name):
        path, body = step["call"], step["request"]
        if path.startswith("jobs/"):
            job = client.submit(path.removeprefix("jobs/"), body)
            found[path] = client.result(job)
        else:
            body |= {"job_id": job} if path.endswith("from-job") else {}
            found[path] = client.post(f"/v1/{path}", json=body).json()
    return job, found


@pytest.mark.parametrize(
    ("name", "path", "outcome"),
    [
        ("one-stress-level", "plans/from-job", "not_demonstrated"),
        ("early-stop", "verdicts/mtbf", "undecided"),
        ("rounded-up", "fits/life", "predicted"),
        ("five-failures", "fits/life", "demonstrated"),
        ("plan-passed-60", "verdicts/weibull", "demonstrated"),
        ("system-covariate", "jobs/system-reliability", None),
    ],
)
def test_the_outcome_is_a_field(client, name, path, outcome):
    result = run_steps(client, name)[1][path]
    assert result["outcome"] == outcome
    assert {each["effect"] for each in result["warnings"]} <= {"blocks", "weakens", "note"}


def test_a_plan_s_verdict_request_takes_an_uploaded_test(client):
    job, found = run_steps(client, "from-job-then-fit")
    lognormal = answer(client, "plans/lognormal", **claim_of(150, 0.9, sigma=1, sample_size=9))
    for plan in (found["plans/from-job"], lognormal):
        file = f"hours,state,n\n{plan['test_time']!r},S,{plan['sample_size']}\n"
        dataset = client.post("/v1/datasets", content=file.encode()).json()["id"]
        path, body = plan["verdict_request"].values()
        assert client.answer(path, body | {"dataset_id": dataset})["outcome"] == "demonstrated"
    assert found["plans/from-job"]["verdict_request"]["body"]["job_id"] == job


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
