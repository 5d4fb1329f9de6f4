"""Left truncation, against each method's conjugate algebra."""

import math

import numpy as np
import pytest
from scipy import stats

import zerofail
from harness.simulate import rows_of
from tests.support.asking import effects
from zerofail.lifedata.kaplan_meier import kaplan_meier
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import FailureTiming

ROWS = [
    {"time": 8, "failed": True},
    {"time": 25, "failed": True, "entry_time": 5, "count": 2},
    {"time": 30, "failed": False, "entry_time": 20, "count": 40},
    {"time": 12, "failed": False, "entry_time": 12},
]
SEED = {"sampler": {"seed": 1}}


def test_the_verdict_counts_only_the_exposure_that_was_watched():
    claim = {"shape": 2, "design_life": 10, "reliability": 0.97, "confidence": 0.8}
    verdict = zerofail.judge_weibull(zerofail.WeibullVerdictRequest(**claim, data=ROWS[1:]))
    exposure = (2 * (25**2 - 5**2) + 40 * (30**2 - 20**2)) / 10**2
    assert verdict.achieved_confidence == pytest.approx(
        stats.gamma(3).cdf(-exposure * math.log(0.97))
    )
    assert (verdict.outcome, effects(verdict)["shape_sensitive"]) == ("demonstrated", "note")


def test_a_population_counts_only_the_time_that_was_watched():
    request = zerofail.PopulationsRequest(data=ROWS, base={"a": 2, "b": 100}, **SEED)
    (found,) = zerofail.fit_populations(request).populations
    assert found.total_time == 8 + 2 * 20 + 40 * 10
    assert found.mean_life.mean == pytest.approx((448 + 100) / (3 + 2 - 1))


@pytest.mark.parametrize("pinned", [{}, {"x": {"mean": math.log(2), "sd": 1e-6}}])
def test_a_system_s_leaf_is_conjugate(pinned):
    """A pinned covariate that doubles every hazard takes the same rows through the sampler."""
    rows = [row | {"covariates": {"x": 1}} for row in ROWS] if pinned else ROWS
    prior = {"shape": 1, "scale": 40, "strength": 8}
    request = zerofail.SystemRequest(
        system={"name": "a", "prior": prior, "coefficient_priors": pinned},
        data=rows,
        time_grid=[0, 10, 30],
        reference_covariates=dict.fromkeys(pinned, 0),
        **SEED,
    )
    (element,) = zerofail.fit_system(request).elements
    exposures = np.array([0.8 + 2 * 0.5, 2 * 0.75 + 40 * 0.5]) * (2 if pinned else 1)
    for increment, mean in zip(element.increments, (2 + 1, 4 + 2) / (8 + exposures), strict=True):
        found = increment.cumulative_hazard
        assert found.mean == pytest.approx(mean, abs=4 * found.mcse)
    assert element.units == 43


def test_the_mixture_says_that_it_ignores_entry():
    result = zerofail.fit_mixture(zerofail.MixtureRequest(data=ROWS, subpopulations=1, **SEED))
    assert result.warnings[0].code == "truncation_ignored"
    assert effects(result)["truncation_ignored"] == "weakens"


def truncated(rng, size):
    lives, entries = rng.weibull(2, size), rng.uniform(-0.2, 1, size).clip(0)
    kept = lives > entries
    rows = zip(rows_of(lives[kept], 1.5), entries[kept], strict=True)
    return LifeTable.of([zerofail.LifeRow(**row, entry_time=entry) for row, entry in rows])


def test_kaplan_meier_recovers_the_curve():
    times, reliabilities = kaplan_meier(truncated(np.random.default_rng(1), 20_000))
    assert reliabilities == pytest.approx(np.exp(-(times**2)), abs=0.015)


def test_the_shape_check_keeps_its_level():
    tables = [truncated(np.random.default_rng(seed), 30) for seed in range(400)]
    p_values = [FailureTiming(t.times, t.failed, t.counts, t.entries).p_early(2) for t in tables]
    assert np.mean(np.less(p_values, 0.05)) < 0.05 + 3 * math.sqrt(0.05 * 0.95 / 400)
