import numpy as np
import pytest
from scipy import stats

from zerofail.lifedata.timing import FailureTiming


@pytest.mark.parametrize("stop", ["at a time", "at a failure"])
def test_the_p_value_is_uniform_under_the_true_shape(stop):
    rng, p_values = np.random.default_rng(1), []
    for lives in rng.weibull(2.5, (1000, 40)):
        end = np.minimum(rng.uniform(0.3, 2, 40), 0.7) if stop == "at a time" else np.sort(lives)[5]
        timing = FailureTiming(np.minimum(lives, end), lives <= end, np.ones(40))
        p_values.append(timing.p_early(2.5))
    assert stats.kstest(p_values, "uniform").pvalue > 0.001
