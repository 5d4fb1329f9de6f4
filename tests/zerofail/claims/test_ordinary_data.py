"""Ordinary data on which a default prior or a statement could mislead."""

import math

import pytest
from scipy import stats

from tests.support.asking import ask, failures, survivors
from zerofail import NoPlanError

CLAIM = {"design_life": 1000, "reliability": 0.95, "confidence": 0.9, "time_unit": "h"}
POPULATIONS, MIXTURE, SYSTEM = "exponential-populations", "weibull-mixture", "system-reliability"


def codes(result):
    return [warning.code for warning in result.warnings]


def details(result):
    return " ".join(warning.detail for warning in result.warnings)


def interval(estimate):
    return [estimate.lower, estimate.median, estimate.upper]


def last(element):
    return element.curves[0].points[-1].reliability


class Job:
    def __init__(self, kind, seed=1, **body):
        self.finished = ask(f"jobs/{kind}", **body, sampler={"seed": seed}, time_unit="h")
        self.result = self.finished.result
        self.statement = self.result.statement

    def plan(self, life, reliability, **fields):
        claim = {"design_life": life, "reliability": reliability, "test_time": life}
        return ask("plans/from-job", self.finished, **CLAIM | claim | fields)

    def refusal(self, life, reliability, **fields):
        with pytest.raises(NoPlanError) as refusal:
            self.plan(life, reliability, **fields)
        return refusal.value.detail


def test_three_of_ten_failed_before_the_design_life():
    body = CLAIM | {"shape": 3, "data": failures(120, 340, 610) + survivors(3000, 7)}
    verdict = ask("verdicts/weibull", **body)
    assert (verdict.demonstrated, codes(verdict)[0]) == (False, "data_contradict_claim")
    assert f"p = {stats.binom.sf(2, 10, 0.05):.3f}" in verdict.statement
    assert verdict.demonstrated_reliability == pytest.approx(stats.beta(7, 4).ppf(0.1))


def test_a_test_that_contradicts_its_prior_is_judged_alone():
    body = CLAIM | {"shape": 1.5, "data": failures(200, 450, 700) + survivors(1000, 2)}
    prior = {"kind": "earlier_tests", "data": survivors(1000, 200)}
    alone, verdict = (ask("verdicts/weibull", **body | p) for p in ({}, {"prior": prior}))
    assert not verdict.demonstrated
    assert "data_contradict_prior" in codes(verdict)
    assert verdict.achieved_confidence == alone.achieved_confidence


def test_a_very_short_test_says_that_it_leans_on_the_shape():
    body = CLAIM | {"shape": 1, "data": survivors(50, 1000)}
    verdict = ask("verdicts/weibull", **body)
    assert (verdict.outcome, codes(verdict)) == ("predicted", ["shape_sensitive"])
    assert "20 times the longest run" in details(verdict)


def test_no_test_is_waived_for_ten_times_the_data():
    job = Job(POPULATIONS, data=failures(410, 460, 490) + survivors(500, 1997))
    assert codes(job.result)[0] == "data_contradict_shape"
    refusal = job.refusal(5000, 0.95, test_time=500)
    assert all(words in refusal for words in ("10 times", "constant failure rate", "45 units"))
    plan = job.plan(5000, 0.95, test_time=500, allow_extrapolation=True)
    assert plan.sample_size == 0
    assert (plan.outcome, codes(plan)[0]) == ("not_demonstrated", "data_contradict_shape")


def test_nor_is_one_waived_by_one_weibull():
    data = failures(2, 6, 11, 19, 28, 40, 55, 80, 120, 210) + survivors(500, 990)
    assert "one Weibull" in Job(MIXTURE, data=data, subpopulations=1).refusal(5000, 0.9)


def test_nor_by_other_lots():
    lots = [{"name": f"lot {n}", "failures": 10, "total_time": 100_000} for n in range(5)]
    job = Job(POPULATIONS, populations=[*lots, {"name": "new", "failures": 0, "total_time": 10}])
    assert job.result.populations[-1].own_lower_bound == pytest.approx(10 / math.log(20))
    assert "pooling_dominates" in codes(job.result)
    assert "3.33 h" in job.statement
    assert "3.33 h" in job.refusal(500, 0.9, group="new")


TEN_LIVES = failures(226, 403, 536, 656, 773, 894, 1025, 1177, 1377, 1731)


def test_a_plan_says_what_would_do_with_no_prior():
    plan = Job(MIXTURE, data=TEN_LIVES).plan(250, 0.9)
    assert (plan.classical.sample_size, plan.classical.test_time) == (22, 250)
    assert "With no prior, 22 units" in plan.statement


def test_a_bound_before_the_first_failure_is_explained():
    result = Job(MIXTURE, data=TEN_LIVES).result
    assert "before_first_failure" in codes(result)
    assert "B1 above" in details(result)


@pytest.mark.parametrize(
    ("times", "others"),
    [
        (range(50, 1000, 100), 99_990),
        ((13.8, 66.2, 137, 222, 318, 424, 539, 662, 792, 929), 990),
    ],
)
def test_a_fleet_s_shape_is_its_likelihood_s(times, others):
    """Among so many survivors, the shape x sum ln(end / time) is exactly a gamma variable."""
    job = Job(MIXTURE, data=failures(*times) + survivors(1000, others))
    exact = stats.gamma(10, scale=1 / sum(math.log(1000 / time) for time in times))
    found = interval(job.result.single_weibull.shape)
    assert found == pytest.approx(exact.ppf([0.05, 0.5, 0.95]), rel=0.07)
    assert "no evidence of a second population" in job.statement


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_one_weibull_among_many_survivors_is_one_population(seed):
    data = failures(23.5, 92.85, 175.9, 268.1, 367.3, 472.3, 582.4, 696.9, 815.4, 937.6)
    job = Job(MIXTURE, seed, data=data + survivors(1000, 990))
    assert [each.share.median for each in job.result.subpopulations] == [1]
    assert "of units" not in job.statement


def test_a_tight_accelerated_test_keeps_its_shape():
    data = failures(9000, 10200, 11000, 12000, 13000, covariates={"x": 31.1})
    data += failures(230, 260, 290, 310, 330, covariates={"x": 27.42})
    predict = {"covariates": [{"x": 31.1}], "b_lives": [0.1]}
    result = Job(MIXTURE, data=data, predict=predict).result
    single = result.single_weibull
    assert single.shape.lower < 9.36 < single.shape.upper
    for fit in (single, result):
        assert 7599 < fit.curves[0].b_lives[0].time.median < 10_330


def test_five_failures_are_too_few_to_count_groups():
    statement = Job(MIXTURE, data=failures(2, 3, 4, 5000, 5200)).statement
    assert "too few to count" in statement
    assert "probability" not in statement


def test_one_unit_has_no_others():
    assert "units" not in Job(MIXTURE, data=failures(5)).statement


def test_a_shape_at_its_limit_is_in_the_statement():
    job = Job(MIXTURE, data=failures(391, 395, *range(397, 407)))
    assert codes(job.result)[0] == "shape_at_limit"
    assert "shape of 117" in job.statement


def test_a_prior_that_overrules_the_data_is_named():
    prior = {"log_shape": {"mean": math.log(8), "sd": 0.05}}
    job = Job(MIXTURE, data=TEN_LIVES, prior=prior, subpopulations=1)
    assert codes(job.result)[0] == "prior_overrules_data"


def test_no_warning_asks_for_what_was_sent():
    data = failures(500, count=4, last_inspected=250) + survivors(1000, 96)
    assert "last_inspected" not in details(Job(MIXTURE, data=data).result)


TEN_PARTS = {"name": "unit", "children": [{"name": str(n)} for n in range(10)]}
TEN_TESTS = [row for n in range(10) for row in survivors(1000, 30, group=str(n))]


def test_ten_parts_with_no_failure_are_as_good_as_thirty_systems():
    top = Job(SYSTEM, system=TEN_PARTS, data=TEN_TESTS).result.elements[0]
    assert interval(last(top)) == pytest.approx([0.05 ** (1 / 30), 0.5 ** (1 / 30), 1], abs=1e-4)


def test_thirty_whole_units_add_to_them():
    job = Job(SYSTEM, system=TEN_PARTS, data=TEN_TESTS + survivors(1000, 30, group="unit"))
    assert "data_conflict" not in codes(job.result)
    assert last(job.result.elements[0]).lower == pytest.approx(0.05 ** (1 / 60), abs=1e-4)
    assert job.plan(1000, 0.9).sample_size == 0


@pytest.mark.parametrize("longest", [1000, 20_000, 2_000_000])
def test_one_part_s_bound_does_not_depend_on_how_long_another_ran(longest):
    data = survivors(1000, 5, group="seal") + survivors(1000, 199, group="motor")
    job = Job(
        SYSTEM,
        system={"name": "unit", "children": [{"name": "seal"}, {"name": "motor"}]},
        data=data + survivors(longest, 1, group="motor"),
        predict={"times": [1000]},
    )
    assert last(job.result.elements[1]).lower == pytest.approx(0.05 ** (1 / 5), abs=1e-3)
    assert job.plan(1000, 0.9, group="seal").sample_size >= 22 - 5


def test_a_pair_that_ran_an_hour_teaches_nothing():
    system = {
        "name": "pair",
        "structure": "parallel",
        "children": [{"name": "pump", "quantity": 2}],
    }
    data = failures(190, 330, 450, 560, 660, 750, 840, 910, 980, group="pump")
    data += survivors(1000, 21, group="pump")
    before, after = (
        interval(last(Job(SYSTEM, system=system, data=data + more).result.elements[0]))
        for more in ([], survivors(1, 1, group="pair"))
    )
    assert after == pytest.approx(before, abs=0.01)
