import math

import numpy as np
import pytest
from scipy import stats

from harness.simulate import one_weibull, rows_of
from zerofail import (
    InputError,
    NoPlanError,
    WeibullPlanRequest,
    plan_from_job,
    plan_weibull,
    run_job,
)
from zerofail.catalogue.jobs import ANALYSES
from zerofail.from_job.models import JobPlanRequest

CLAIM = {"design_life": 10, "reliability": 0.95, "confidence": 0.9}


def planner(kind, seed=1, draws=None, **job):
    finished = run_job(ANALYSES[kind].request_model(**job, sampler={"seed": seed, "draws": draws}))
    return lambda **fields: plan_from_job(JobPlanRequest(**CLAIM | fields, job_id="job"), finished)


def exponential(**options):
    population = {"name": "a", "failures": 2, "total_time": 500}
    return planner(
        "exponential-populations", populations=[population], base={"a": 1.5, "b": 100}, **options
    )


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("given", [{"test_time": 4}, {"sample_size": 12}])
def test_one_exponential_population_agrees_with_the_conjugate_plan_and_is_never_short(seed, given):
    found = exponential(seed=seed)(**given)
    prior = {"kind": "inverse_gamma", "a": 3.5, "b": 600}
    conjugate = plan_weibull(WeibullPlanRequest(**CLAIM, **given, shape=1, prior=prior))
    total = found.sample_size * found.test_time
    assert total >= conjugate.sample_size * conjugate.test_time
    exact = stats.gamma(3.5).cdf((600 + total) * -math.log(0.95) / 10)
    assert found.achieved_confidence == pytest.approx(exact, abs=found.confidence_mcse)
    assert exact < 0.9 + 4 * found.confidence_mcse
    assert found.assurance == pytest.approx((600 / (600 + total)) ** 3.5, rel=0.01)


def test_a_claim_that_the_job_proves_needs_no_test():
    found = exponential()(reliability=0.8, test_time=4)
    assert (found.sample_size, found.warnings[0].code) == (0, "prior_sufficient")


def test_a_claim_that_the_job_makes_too_unlikely_is_refused():
    with pytest.raises(NoPlanError, match="too unlikely"):
        exponential()(reliability=0.9999, test_time=4)


def test_few_draws_cannot_show_a_very_high_confidence():
    with pytest.raises(NoPlanError, match=r"sampler\.draws"):
        exponential(draws=100)(reliability=0.3, confidence=0.9999, test_time=4)


def test_a_system_element_matches_its_conjugate_posterior():
    system = {
        "name": "top",
        "children": [{"name": "a", "prior": {"shape": 1, "scale": 200, "strength": 40}}],
    }
    plan = planner("system-reliability", system=system, time_grid=[0, 10, 20])
    found = plan(group="a", test_time=10)
    assert 0.9 < stats.gamma(2, scale=1 / (40 + found.sample_size)).cdf(-math.log(0.95)) < 0.92
    assert "no_exposure" in [warning.code for warning in found.warnings]
    with pytest.raises(InputError, match="past its grid"):
        plan(test_time=21)
    with pytest.raises(InputError, match="no group 'b'"):
        plan(group="b", test_time=5)


def test_a_mixture_s_plan_matches_reweighting_a_grid_over_one_weibull():
    rows = one_weibull(1, size=12, scale=50)
    prior = {"log_shape": {"mean": 0.5, "sd": 0.5}, "log_scale": {"mean": 4, "sd": 1}}
    found = planner("weibull-mixture", data=rows, subpopulations=1, prior=prior, draws=5000)(
        sample_size=5, design_life=5
    )
    log_shape, log_scale = np.meshgrid(np.linspace(-1.5, 2.5, 500), np.linspace(2, 6, 500))
    life = stats.weibull_min(np.exp(log_shape), scale=np.exp(log_scale))
    logs = sum(life.logpdf(row["time"]) for row in rows) + 5 * life.logsf(found.test_time)
    weights = np.exp(logs) * stats.norm.pdf(log_shape, 0.5, 0.5) * stats.norm.pdf(log_scale, 4, 1)
    exact = weights[life.sf(5) >= 0.95].sum() / weights.sum()
    assert found.test_time > 0
    assert found.achieved_confidence == pytest.approx(exact, abs=4 * found.confidence_mcse)


def test_a_claim_where_a_system_has_little_information_is_only_predicted():
    system = {"name": "a", "prior": {"shape": 1, "scale": 1e5, "strength": 10}}
    found = planner("system-reliability", system=system, time_grid=[0, 1000])(test_time=10)
    assert found.warnings[0].code == "little_information"
    assert found.outcome == "predicted"


def test_a_short_test_cannot_rule_out_a_system_s_unseen_failure():
    rows = [{"time": 1000, "failed": False, "count": 10}]
    plan = planner("system-reliability", system={"name": "a"}, data=rows)
    assert 35 <= plan(design_life=900, test_time=900).sample_size <= 38  # 45 in all, and a margin
    with pytest.raises(NoPlanError, match="lengthen test_time"):
        plan(design_life=900, test_time=100)


def test_the_longest_run_is_counted_in_time_at_the_claim_s_conditions():
    rng = np.random.default_rng(1)
    stress = np.repeat([1.0, 2.0], 30)
    rows = rows_of(1000 * 10**-stress * rng.weibull(4, 60), stress=stress)
    plan = planner("weibull-mixture", data=rows, subpopulations=1)
    assert (
        plan(covariates={"stress": 0}, design_life=400, test_time=400, reliability=0.9).sample_size
        == 0
    )
    assert max(row["time"] for row in rows) < 400 / 2
