import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from zerofail.analyses.estimates import Estimator

CHAINS = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(4, 501)))


@pytest.mark.parametrize(
    "draws",
    [
        CHAINS,
        np.round(CHAINS),
        np.exp(CHAINS),
        CHAINS * [[1], [1], [1], [3]],
        CHAINS + np.eye(4, 1),
        CHAINS[:, :500],
        1 + 1e-13 * CHAINS,
        CHAINS[:, :8],
        np.cumsum(CHAINS, axis=1),
        np.diff(CHAINS, 2),
        np.maximum(CHAINS, np.sort(CHAINS, axis=None)[5]),
    ],
)
def test_diagnostics_equal_those_of_arviz_alone(draws):
    estimate = Estimator(chains=4, level=0.9)(draws.ravel())
    assert estimate.rhat == pytest.approx(float(array_stats.rhat(draws)))
    assert estimate.ess == pytest.approx(float(array_stats.ess(draws)))
    assert estimate.mcse == pytest.approx(float(array_stats.mcse(draws)))


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_sizes_keep_their_digits(unit):
    plain, scaled = (Estimator(4, 0.9)(CHAINS.ravel() * factor) for factor in (1, unit))
    assert (scaled.sd / unit, scaled.mcse / unit) == pytest.approx((plain.sd, plain.mcse))


def test_draws_beyond_what_is_known_make_only_their_quantiles_null():
    draws = np.where(CHAINS > 1, np.inf, CHAINS).ravel()
    estimate = Estimator(4, 0.9)(draws)
    assert (estimate.mean, estimate.sd, estimate.upper) == (None, None, None)
    assert estimate.median == pytest.approx(np.median(CHAINS))


def test_constant_draws_have_converged_and_stuck_chains_have_not():
    constant = Estimator(4, 0.9)(np.ones(400))
    assert (constant.rhat, constant.ess, constant.mcse) == (1, 400, 0)
    assert Estimator(4, 0.9)(np.repeat([1.0, 2, 3, 4], 100)).rhat > 100
