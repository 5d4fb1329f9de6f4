import numpy as np
import pytest

import zerofail
from harness.simulate import rows_of
from tests.support.asking import effects

STRESS = {"celsius": "arrhenius"}
CLAIM = {"reliability": 0.95, "confidence": 0.9, "design_life": 22_000, "sample_size": 12}
LIVES, OVEN = 1000 * np.random.default_rng(1).weibull(2, 5), 125


def factor(celsius):
    return np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))


def plan(shapes=(1.999, 2.001), energies=(0.6999, 0.7001), **fields):
    request = zerofail.LifeModelRequest(
        data=rows_of(LIVES, celsius=np.full(5, OVEN)),
        stresses=STRESS,
        distributions=["weibull"],
        prior={"shape_range": shapes, "coefficient_ranges": {"celsius": energies}},
        sampler={"seed": 1, "draws": 25_000},
        predict={"times": [1], "b_lives": []},
    )
    bench = fields or {"test_covariates": {"celsius": 85}}
    asked = zerofail.JobPlanRequest(job_id="job", covariates={"celsius": 55}, **CLAIM, **bench)
    return zerofail.plan_from_job(asked, zerofail.run_job(request))


def closed_form(confidence):
    """A prior that is flat in ln scale leaves the failures and their exposure as they are."""
    prior = {"kind": "inverse_gamma", "a": 5, "b": float(((LIVES * factor(OVEN)) ** 2).sum())}
    fields = CLAIM | {"confidence": confidence, "acceleration_factor": factor(85)}
    return zerofail.plan_weibull(
        zerofail.WeibullPlanRequest(shape=2, prior=prior, **fields)
    ).test_time


@pytest.mark.parametrize("bench", [{}, {"acceleration_factor": factor(85)}])
def test_with_shape_and_energy_pinned_it_is_the_closed_form_plan(bench):
    found = plan(**bench)
    assert closed_form(0.9) < found.test_time < closed_form(0.9 + 6 * found.confidence_mcse)
    assert found.acceleration_factor.median == pytest.approx(factor(85), rel=1e-4)
    assert found.classical.sample_size == 45


def test_widening_either_range_lengthens_the_test():
    bench = {"test_covariates": {"celsius": 105}}
    pinned = plan(**bench).test_time
    assert plan(shapes=(1.2, 3.33), **bench).test_time > 1.1 * pinned
    assert plan(energies=(0.6, 0.8), **bench).test_time > 1.1 * pinned


def test_a_bench_hotter_than_anything_tested_is_noted():
    assert "bench_beyond_data" in effects(plan(test_covariates={"celsius": 130}))
    assert "bench_beyond_data" not in effects(plan(test_covariates={"celsius": OVEN}))
