import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import zerofail


def plan(**fields):
    return zerofail.plan_lognormal(zerofail.LognormalPlanRequest(design_life=1000, **fields))


def failing(reliability, time, sigma):
    return stats.lognorm.cdf(time, sigma, scale=1000 * np.exp(sigma * stats.norm.ppf(reliability)))


@pytest.mark.parametrize(
    ("reliability", "confidence", "sigma", "allowed", "lives", "units", "reached"),
    [
        (0.95, 0.9, 0.5, 0, 2, 5, 0.920927),
        (0.95, 0.9, 2, 0, 2, 23, 0.904553),
        (0.9, 0.95, 0.5, 1, 1.5, 13, 0.951935),
        (0.95, 0.9, 0.5, 0, 0.8, 125, 0.900072),
    ],
)
def test_reference_values(reliability, confidence, sigma, allowed, lives, units, reached):
    found = plan(
        reliability=reliability,
        confidence=confidence,
        sigma=sigma,
        allowed_failures=allowed,
        test_time=1000 * lives,
    )
    assert (found.sample_size, found.achieved_confidence) == (
        units,
        pytest.approx(reached, abs=5e-7),
    )


@given(
    st.floats(0.6, 0.999),
    st.floats(0.6, 0.99),
    st.floats(0.2, 2),
    st.integers(5, 300),
    st.integers(0, 4),
)
def test_every_unknown_gives_the_same_plan_whose_worst_pass_just_proves_it(
    reliability, confidence, sigma, units, allowed
):
    whole = {"reliability": reliability, "confidence": confidence, "sample_size": units}
    shared = {
        "sigma_range": [sigma, 1.5 * sigma],
        "allowed_failures": allowed,
        "acceleration_factor": 4,
    }
    whole["test_time"] = time = plan(**whole, **shared).test_time
    for unknown in whole:
        assert getattr(plan(**whole | {unknown: None}, **shared), unknown) == pytest.approx(
            whole[unknown]
        )
    chance = failing(reliability, 4 * time, np.linspace(sigma, 1.5 * sigma, 9)).min()
    claim = {"reliability": 1 - chance * (1 + 1e-9), "confidence": confidence, "trials": units}
    verdicts = [
        zerofail.judge_attribute(zerofail.AttributeVerdictRequest(**claim, failures=allowed + n))
        for n in (0, 1)
    ]
    assert [each.demonstrated for each in verdicts] == [True, False]


def test_the_producer_s_plan_is_the_first_that_is_fair():
    claim = {"reliability": 0.9, "confidence": 0.9, "sigma": 0.7, "test_time": 1500}
    found = plan(**claim, producer={"reliability": 0.97, "risk": 0.1}, true_reliabilities=[0.97])

    def risk(each):
        return stats.binom.sf(each.allowed_failures, each.sample_size, failing(0.97, 1500, 0.7))

    assert found.producer_risk == pytest.approx(risk(found))
    assert risk(found) <= 0.1 < risk(plan(**claim, allowed_failures=found.allowed_failures - 1))
    assert found.operating_characteristic[0].pass_probability == pytest.approx(1 - risk(found))
