import numpy as np
import pytest
from scipy import integrate, stats

from tests.support.asking import ask, claim_of, effects, failures, survivors

CLAIM = claim_of(1000, 0.9, sigma=0.6)


def judge(rows, **fields):
    return ask("verdicts/lognormal", **CLAIM | fields, data=rows)


def life_at(score, sigma=0.6):
    return stats.lognorm(sigma, scale=1000 * np.exp(-sigma * score))


def test_with_no_failure_the_risk_is_the_chance_of_that():
    verdict = judge(survivors(400, 7) + survivors(1600, 3), acceleration_factor=1.5)
    passing = life_at(stats.norm.ppf(0.1)).sf([600, 2400]) ** [7, 3]
    assert verdict.achieved_confidence == pytest.approx(1 - passing.prod())
    at_bound = life_at(stats.norm.isf(verdict.demonstrated_reliability)).sf([600, 2400]) ** [7, 3]
    assert at_bound.prod() == pytest.approx(0.1)


def test_a_unit_withdrawn_at_once_changes_nothing():
    rows = failures(2500, 3000, 4000, 4500)
    plain, other = (judge(each) for each in (rows, rows + survivors(10, 1)))
    assert other.demonstrated_reliability == pytest.approx(plain.demonstrated_reliability)


def test_rows_that_no_lognormal_could_give_prove_nothing():
    rows = survivors(10, 30) + failures(3000, count=10**9, entry_time=2970)
    assert judge(rows, sigma=2, reliability=0.5, confidence=1e-6).outcome == "not_demonstrated"


def test_any_rows_match_quadrature():
    rows = failures(1300) + failures(1800, last_inspected=1200, count=2)
    rows += survivors(2000, 25) + survivors(1500, 6, entry_time=500)

    def density(score):
        life = life_at(score)
        likelihood = life.pdf(1300) * (life.sf(1200) - life.sf(1800)) ** 2 * life.sf(2000) ** 25
        likelihood *= (life.sf(1500) / life.sf(500)) ** 6
        ages = np.array([1300, 1800, 2000, 1500, 500])
        return likelihood * (life.pdf(ages) * ages / life.sf(ages)) @ [1, 2, 25, 6, -6]

    edge = stats.norm.ppf(0.015)
    below, above = (integrate.quad(density, *ends, epsabs=0)[0] for ends in ((-7, edge), (edge, 1)))
    assert judge(rows, reliability=0.985).achieved_confidence == pytest.approx(
        below / (below + above)
    )


def test_the_quadrature_meets_the_binomial_where_all_ran_alike():
    rows = failures(1500, last_inspected=0, count=2) + survivors(1500, 9)
    nearly = judge(rows + survivors(1500 * (1 + 1e-12), 1)).achieved_confidence
    assert nearly == pytest.approx(stats.binom.sf(2, 12, life_at(stats.norm.ppf(0.1)).cdf(1500)))


def test_a_range_takes_its_worst_sigma_and_the_further_time_just_closes_the_gap():
    sent = {"sigma": None, "sigma_range": [0.4, 0.9]}
    verdict = judge(failures(1100) + survivors(1300, 14), **sent)
    assert (verdict.outcome, verdict.sigma_used) == ("not_demonstrated", 0.9)
    after = judge(failures(1100) + survivors(1300 + verdict.further_test_time, 14), **sent)
    assert (after.demonstrated, after.achieved_confidence) == (True, pytest.approx(0.9))


@pytest.mark.parametrize(
    "rows",
    [
        failures(1010, 1020, 1030, 1040, 1050) + survivors(9000, 8),
        failures(296, 297, 298, 299) + survivors(300, 10**5),
    ],
    ids=["too early in a long test", "too late in a short one"],
)
def test_failures_can_reject_the_sigma(rows):
    verdict = judge(rows)
    assert (verdict.outcome, effects(verdict)["data_contradict_shape"]) == (
        "not_demonstrated",
        "blocks",
    )
