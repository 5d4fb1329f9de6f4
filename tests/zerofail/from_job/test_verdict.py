import math

import pytest
from pydantic import ValidationError
from scipy import stats

from tests.support.asking import ask, claim_of, effects, failures, survivors
from zerofail import InputError


@pytest.fixture(scope="module")
def job():
    population = {"name": "a", "failures": 2, "total_time": 500}
    return ask("jobs/exponential-populations", populations=[population], base={"a": 1.5, "b": 100})


@pytest.mark.parametrize(
    ("rows", "failed", "time"),
    [(None, 0, 0), (survivors(4, 90), 0, 360), (failures(3, 7) + survivors(8, 60), 2, 490)],
)
def test_it_matches_the_conjugate_posterior(job, rows, failed, time):
    verdict = ask("verdicts/from-job", job, **claim_of(10, 0.93), data=rows)
    rate = stats.gamma(3.5 + failed, scale=1 / (600 + time))
    exact = rate.cdf(-math.log(0.93) / 10)
    assert verdict.achieved_confidence == pytest.approx(exact, abs=verdict.confidence_mcse)
    assert verdict.demonstrated == (exact > 0.9)
    lowest, highest = (
        math.exp(-10 * rate.ppf(each)) for each in (0.9 + 3 * verdict.confidence_mcse, 0.9)
    )
    assert lowest < verdict.demonstrated_reliability < highest


def test_a_test_that_contradicts_the_job_blocks_the_claim(job):
    verdict = ask(
        "verdicts/from-job", job, **claim_of(10, 0.3), data=failures(2, 3, 4) + survivors(5, 1)
    )
    assert (verdict.outcome, effects(verdict)["data_contradict_job"]) == (
        "not_demonstrated",
        "blocks",
    )


def test_rows_from_another_bench_weaken_the_claim():
    rows = [
        row
        for x in (1, 2)
        for row in failures(*[t / x for t in range(500, 1500, 50)], covariates={"x": x})
    ]
    job, claim = ask("jobs/life-model", data=rows), claim_of(400, 0.9, covariates={"x": 1})
    for level, outcome in ((2, "demonstrated"), (1, "predicted")):
        tested = survivors(200, 5, covariates={"x": level})
        sent = claim | {"reliability": 0.93, "test_covariates": {"x": 2}, "data": tested}
        assert ask("verdicts/from-job", job, **sent).outcome == outcome


def test_a_new_failure_counts_against_a_system_that_had_none():
    job = ask("jobs/system-reliability", system={"name": "a"}, data=survivors(100, 30))
    verdict = ask(
        "verdicts/from-job", job, **claim_of(100, 0.93), data=failures(40) + survivors(100, 9)
    )
    exact = stats.binom.sf(1, 40, 0.07)
    assert verdict.achieved_confidence == pytest.approx(exact, abs=3 * verdict.confidence_mcse)


def test_a_plan_needs_rows(job):
    with pytest.raises(ValidationError, match="Give data"):
        ask("verdicts/from-job", job, **claim_of(10, 0.9), plan={"test_time": 5})


def test_rows_of_another_element_are_refused():
    system = {"name": "unit", "children": [{"name": "control"}, {"name": "pump"}]}
    rows = survivors(1000, 10, group="control") + survivors(1000, 10, group="pump")
    job = ask("jobs/system-reliability", system=system, data=rows)
    sent = claim_of(1000, 0.95, data=survivors(1000, 60, group="pump"))
    assert ask("verdicts/from-job", job, **sent, group="pump").demonstrated
    with pytest.raises(InputError, match="This row is of 'pump'"):
        ask("verdicts/from-job", job, **sent)


def test_the_new_test_s_inputs_are_doubted_as_any_verdict_s_are():
    rows = failures(150, 400, 700, 900) + survivors(1000, 10)
    job = ask("jobs/life-model", data=rows, distributions=["weibull"])
    rounded = failures(200, count=3) + failures(400, count=4) + survivors(400, 33)
    for code, sent in {
        "times_look_rounded": claim_of(40, 0.97, data=rounded),
        "acceleration_extreme": claim_of(
            300, 0.92, data=survivors(3e-4, 100), acceleration_factor=1e6
        ),
    }.items():
        verdict = ask("verdicts/from-job", job, **sent)
        assert (verdict.outcome, effects(verdict)[code]) == ("predicted", "weakens")


def test_a_system_with_no_failure_proves_nothing_between_its_levels():
    rows = survivors(1000, 100, covariates={"x": 0}) + survivors(1000, 3, covariates={"x": 1})
    job = ask("jobs/system-reliability", system={"name": "a"}, data=rows)
    found = [
        ask("verdicts/from-job", job, **claim_of(1000, 0.9, covariates={"x": x})) for x in (0, 0.6)
    ]
    assert [each.outcome for each in found] == ["demonstrated", "not_demonstrated"]
