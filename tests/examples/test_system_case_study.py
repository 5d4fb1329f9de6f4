import pytest

from examples.system_case_study import WEIGHTS, study


@pytest.mark.slow
@pytest.mark.parametrize("structure", ["series", "parallel"])
def test_aggregation_lowers_the_system_curve_s_error(structure):
    alone, some, most = (study(structure, weight, repetitions=10)[0] for weight in WEIGHTS)
    assert max(some, most) < alone
