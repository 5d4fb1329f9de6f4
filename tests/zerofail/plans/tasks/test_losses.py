import mpmath
import numpy as np
import pytest

from zerofail.plans.tasks.losses import PoissonArrivals, Redundancy, loss_of


def computed(a, s, demands, model):
    loss = loss_of(np.array([a]), np.array([s]), np.array([demands]), [model])
    return [each[0, 0] for each in loss(np.array([[0]]))]


def exact_pair(probability, s):
    with mpmath.workdps(400):
        now, then = (-mpmath.log(probability(mpmath.mpf(s) + extra)) for extra in (0, 1))
        return [float(now), float(now - then)]


@pytest.mark.parametrize("a", [0.01, 1, 7.5, 900])
@pytest.mark.parametrize(("s", "demands"), [(0.2, 0.001), (3, 2.5), (1e6, 40), (1e13, 1e9)])
def test_fixed_demands_keep_their_digits(a, s, demands):
    exact = exact_pair(lambda s: mpmath.beta(a, s + demands) / mpmath.beta(a, s), s)
    assert computed(a, s, demands, None) == pytest.approx(exact, rel=1e-13, abs=0)


@pytest.mark.parametrize("a", [0.01, 1, 7.5, 900])
@pytest.mark.parametrize(("s", "demands"), [(0.2, 0.001), (3, 2.5), (1e6, 40), (1e13, 1e9)])
def test_poisson_demands_equal_the_confluent_hypergeometric_function(a, s, demands):
    exact = exact_pair(lambda s: mpmath.hyp1f1(a, a + s, -demands), s)
    loss, drop = computed(a, s, demands, PoissonArrivals())
    assert loss == pytest.approx(exact[0], rel=1e-11 if a > 100 else 1e-12, abs=0)
    assert drop == pytest.approx(exact[1], rel=1e-8, abs=0)


@pytest.mark.parametrize(("required", "components"), [(1, 2), (2, 5), (1, 50), (20, 50), (49, 50)])
@pytest.mark.parametrize(
    ("a", "s", "demands"), [(1, 1, 1), (0.3, 0.5, 3), (2.5, 60, 6), (1, 1e5, 4)]
)
def test_redundancy_equals_the_expanded_polynomial_in_400_digits(
    required, components, a, s, demands
):
    one_demand = [int(mpmath.binomial(components, k)) for k in range(components - required + 1)]
    ways = np.polynomial.polynomial.polypow(np.array(one_demand, dtype=object), demands)

    def probability(s):
        total = components * demands
        terms = (
            int(way) * mpmath.beta(a + mpmath.mpf(k), s + total - k) for k, way in enumerate(ways)
        )
        return sum(terms) / mpmath.beta(a, s)

    found = computed(a, s, demands, Redundancy(required, components))
    assert found == pytest.approx(exact_pair(probability, s), rel=1e-11, abs=0)
