import pytest

from tests.support.asking import ask, claim_of, survivors, verdict_of


@pytest.mark.parametrize("shape", [0.5, 1.5, 8])
def test_a_test_stopped_early_is_told_the_exact_time_that_completes_it(shape):
    plan = ask("plans/weibull", **claim_of(1000, 0.95), shape=shape, test_time=1200, time_unit="h")
    stopped = verdict_of(plan, data=survivors(1100, plan.sample_size))
    assert "another 100 h" in stopped.statement
    assert verdict_of(plan, data=survivors(1200, plan.sample_size)).outcome == "demonstrated"
