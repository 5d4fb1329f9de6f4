import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special, stats

from harness import published
from tests.support.partitions import partitions, prior_weight
from zerofail import InputError, PopulationsRequest, fit_populations
from zerofail.analyses.populations import kernel

SAMPLER = {"seed": 1}


def fit(**request):
    return fit_populations(PopulationsRequest(**{"sampler": SAMPLER} | request))


def populations(failures, times):
    return [
        {"name": str(index), "failures": count, "total_time": time}
        for index, (count, time) in enumerate(zip(failures, times, strict=True))
    ]


def exact(failures, times, a, b, base_weights=1.0, concentration=1):
    """Posterior means, deviations, cluster counts and pair probabilities.

    `a` and `b` may be a grid of bases with prior weights, which is then summed over too.
    """
    size, a, b = len(failures), np.atleast_1d(a), np.atleast_1d(b)
    unit = sum(times) / sum(failures)
    means = np.zeros(size)
    squares = np.zeros(size)
    counts = np.zeros(size + 1)
    pairs = np.zeros((size, size))
    for blocks in partitions(list(range(size))):
        shapes = [a + sum(failures[i] for i in block) for block in blocks]
        scales = [b + sum(times[i] for i in block) for block in blocks]
        log_likelihood = sum(
            a * np.log(b / unit)
            - special.gammaln(a)
            + special.gammaln(shape)
            - shape * np.log(scale / unit)
            for shape, scale in zip(shapes, scales, strict=True)
        )
        weight = np.exp(log_likelihood + sum(failures)) * base_weights
        weight *= prior_weight(blocks, concentration, concentration)
        counts[len(blocks)] += weight.sum()
        for block, shape, scale in zip(map(list, blocks), shapes, scales, strict=True):
            means[block] += weight @ (scale / (shape - 1))
            squares[block] += weight @ (scale**2 / (shape - 1) / (shape - 2))
            pairs[np.ix_(block, block)] += weight.sum()
    total = counts.sum()
    return (
        means / total,
        np.sqrt(squares / total - (means / total) ** 2),
        counts / total,
        pairs / total,
    )


def errors_in_mcse(result, means):
    lives = [population.mean_life for population in result.populations]
    return np.abs([(life.mean - mean) / life.mcse for life, mean in zip(lives, means, strict=True)])


@pytest.mark.parametrize("concentration", [1, 0.01])
def test_proschan_matches_the_exact_sum_over_partitions(concentration):
    means, deviations, counts, pairs = exact(
        published.PROSCHAN_FAILURES, published.PROSCHAN_TIMES, 3, 200, concentration=concentration
    )
    assert means == pytest.approx(published.PROSCHAN_MEANS[concentration], abs=6e-4)

    result = fit(
        **published.PROSCHAN, concentration={"shape": concentration, "rate": concentration}
    )
    assert result.diagnostics.converged
    assert errors_in_mcse(result, means).max() < 4
    assert [each.mean_life.sd for each in result.populations] == pytest.approx(deviations, rel=0.05)
    tolerance = 4 * 0.5 / math.sqrt(result.diagnostics.min_ess)
    for entry in result.cluster_count:
        assert entry.probability == pytest.approx(counts[entry.count], abs=tolerance)
    assert np.array(result.same_cluster) == pytest.approx(pairs, abs=tolerance)


def test_mle_and_baseline_match_lee_kim_and_kang():
    found = fit(**published.PROSCHAN).populations
    assert [each.mle for each in found] == pytest.approx(published.PROSCHAN_MLE, abs=6e-4)
    baselines = [each.baseline_mean for each in found]
    assert baselines == pytest.approx(published.PROSCHAN_BASELINE, abs=6e-4)


def test_a_learned_base_matches_quadrature_over_its_prior():
    failures, times = [5, 8, 4, 12, 6], [90, 700, 1500, 260, 2600]
    z = np.linspace(-6, 6, 61)
    z_a, z_life = (axis.ravel() for axis in np.meshgrid(z, z))
    a = 2 * np.exp(z_a)
    b = a * sum(times) / sum(failures) * np.exp(2 * z_life)
    means, *_ = exact(failures, times, a, b, np.exp(-(z_a**2 + z_life**2) / 2))
    result = fit(populations=populations(failures, times))
    assert errors_in_mcse(result, means).max() < 4
    assert result.populations[0].baseline_mean is None


def test_the_oracle_catches_a_sampler_with_a_wrong_concentration_step(monkeypatch):
    honest = kernel.draw_log_concentration
    monkeypatch.setattr(kernel, "_run", kernel._run.py_func)
    monkeypatch.setattr(
        kernel,
        "draw_log_concentration",
        lambda rng, current, clusters, *rest: honest(rng, current, clusters + 1, *rest),
    )
    result = fit(**published.PROSCHAN, sampler={"seed": 1, "draws": 500, "warmup": 50})
    assert errors_in_mcse(result, published.PROSCHAN_MEANS[1]).max() > 8


def test_one_population_is_the_conjugate_posterior():
    result = fit(populations=populations([7], [900]), base={"a": 2.5, "b": 100})
    (found,), truth = result.populations, stats.invgamma(9.5, scale=1000)
    assert found.mean_life.mean == pytest.approx(truth.mean(), rel=1e-6)
    assert found.mean_life.sd == pytest.approx(truth.std(), rel=1e-6)
    assert truth.cdf(found.mean_life.lower) == pytest.approx(0.05, abs=4 * math.sqrt(0.0475 / 1e4))
    for point in found.density:
        assert point.posterior == pytest.approx(truth.pdf(point.mean_life), rel=1e-5)
        assert point.baseline == pytest.approx(truth.pdf(point.mean_life))


def test_densities_integrate_to_one():
    for population in fit(**published.PROSCHAN).populations:
        lives, density = zip(*[(p.mean_life, p.posterior) for p in population.density], strict=True)
        assert np.trapezoid(density, lives) == pytest.approx(1, abs=0.01)


def test_type_two_censoring_equals_the_same_rows():
    listed = fit(populations=[{"name": "a", "failure_times": [30, 10, 20], "units": 5}])
    rows = [{"time": time, "failed": True, "group": "a"} for time in (10, 20, 30)]
    from_rows = fit(data=[*rows, {"time": 30, "failed": False, "count": 2, "group": "a"}])
    assert listed.populations[0].total_time == 120
    assert listed.populations == from_rows.populations


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_time_unit_changes_nothing_else(unit):
    failures, times = [3, 9, 5], np.array([100.0, 250, 2000])
    plain, scaled = (fit(populations=populations(failures, times * factor)) for factor in (1, unit))
    for one, other in zip(plain.populations, scaled.populations, strict=True):
        assert other.mean_life.mean == pytest.approx(one.mean_life.mean * unit, rel=1e-5)


@pytest.mark.parametrize(
    ("base", "failures", "moments"),
    [
        ({"a": 0.5, "b": 9}, 0, 0),
        ({"a": 0.5, "b": 9}, 1, 1),
        ({"a": 2, "b": 9}, 1, 2),
        (None, 0, 0),
        (None, 1, 1),
        (None, 2, 2),
        ({"a": 0.001, "b": 9}, 0, 0),
    ],
)
def test_moments_that_do_not_exist_are_null_with_a_reason(base, failures, moments):
    result = fit(populations=populations([failures, 0], [50, 80]), base=base)
    life = result.populations[0].mean_life
    assert (life.mean is not None) + (life.sd is not None) == moments
    assert life.lower > 0
    assert {"moment_undefined", "no_failures"} <= {warning.code for warning in result.warnings}


def test_a_short_run_says_that_it_did_not_converge():
    result = fit(**published.PROSCHAN, sampler={"draws": 20, "chains": 1, "seed": 1})
    assert not result.diagnostics.converged
    assert result.warnings[0].code == "not_converged"
    assert result.warnings[0].effect == "weakens"


def test_distinct_populations_with_huge_counts_stay_apart():
    result = fit(populations=populations([10**8, 10**8, 10**8], [1e10, 1.00001e10, 2e10]))
    assert result.same_cluster[0][1] > 0.99
    assert result.same_cluster[0][2] == 0
    assert result.populations[2].mean_life.mean == pytest.approx(200, rel=1e-5)


def test_rows_must_all_have_a_group_or_none():
    rows = [{"time": 1, "failed": True, "group": "a"}, {"time": 2, "failed": True}]
    with pytest.raises(InputError, match="no group") as refusal:
        fit(data=rows)
    assert refusal.value.pointer == "/data/1/group"


def test_names_must_differ():
    with pytest.raises(ValidationError, match="used twice"):
        fit(populations=populations([1], [5]) * 2)
