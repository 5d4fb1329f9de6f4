import numpy as np
import pytest
from scipy import stats

from harness.simulate import rows_of
from zerofail import SystemRequest
from zerofail.analyses.system.chains import chains_for
from zerofail.analyses.system.problem import GammaPrior, problem_of


def part_of(rows, grid):
    request = SystemRequest(system={"name": "part"}, data=rows, time_grid=grid)
    return problem_of(request).parts["part"]


def test_increments_beyond_the_data_are_the_prior_s_gammas_at_every_shape():
    shapes = np.array([1, 0.02, 0.4, 0.999, 1, 2.5, 1e4, 1e12, 1e-100])
    part = part_of(rows_of([0.3, 0.6], load=[0, 1]), list(range(len(shapes) + 1)))
    prior = GammaPrior(shapes, np.full(len(shapes), 3.0))
    (chain,) = chains_for(part, prior, [np.random.default_rng(1)])
    _, *columns, negligible = chain.draw(50_000, 1)["increments"].T
    for shape, draws in zip(shapes[1:-1], columns, strict=True):
        assert stats.kstest(3 * draws, stats.gamma(shape).cdf).pvalue > 1e-3
    assert not negligible.any()


def test_merging_rows_keeps_the_likelihood():
    rng = np.random.default_rng(1)
    rows = rows_of(np.round(rng.uniform(0.6, 6, 3000), 2), 5, load=rng.integers(0, 3, 3000))
    for row in rows[::7]:
        row["entry_time"] = row["time"] / 3
    for row in (row for row in rows[::100] if row["failed"]):
        row["last_inspected"] = row["time"] - 0.5
    whole = part_of(rows, [0, 1, 2, 3, 4.5]).evidence
    merged = whole.merged()

    def sums(evidence):
        weights = evidence.counts * np.exp(0.7 * evidence.covariates[:, 0])
        pull = evidence.counts * evidence.failed @ evidence.covariates
        return np.r_[
            evidence.exposure(weights), evidence.exact_failures(), evidence.spread_failures(), pull
        ]

    assert sums(merged) == pytest.approx(sums(whole), rel=1e-12)
    assert len(merged.ends) <= len(whole.inspected) + 3 * 3 * 4
