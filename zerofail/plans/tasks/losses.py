"""The loss -ln P(no failure in service) of each task type, as a function of its clean tests.

After n clean tests a task fails with probability theta ~ Beta(a, s), where s = b + n.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from zerofail.arrays import Floats, Integers

# From counts shaped (task, option) to their losses, and to the drop that one more test brings.
Loss = Callable[[Integers], tuple[Floats, Floats]]

# Stirling's series is exact to rounding from here up.
_STIRLING_FROM = 32
# Tails of an integrand below exp(-_TAIL) of its peak are left out.
_TAIL = 37
_BLOCK = 256
_HOPELESS = 1000.0


def fixed_demand_drop(a: Floats, s: Floats, demands: Floats) -> Floats:
    return np.log1p(a / s * demands / (s + a + demands))


def fixed_demand_loss(a: Floats, s: Floats, demands: Floats) -> Floats:
    """-ln E[(1 - theta)^demands], a second difference of ln Gamma.

    Subtracting the four terms loses every digit at large s, so Stirling's series is
    differenced by hand.
    """
    a, s, m = np.broadcast_arrays(a, s, demands)
    is_small, head = s < _STIRLING_FROM, np.zeros(s.shape)
    steps = s[is_small, None] + np.arange(_STIRLING_FROM)
    head[is_small] = fixed_demand_drop(a[is_small, None], steps, m[is_small, None]).sum(axis=1)
    s = s + _STIRLING_FROM * is_small
    cross = a / s * m / (s + a + m)
    main = a * np.log1p(m / (s + a)) + m * np.log1p(a / (s + m)) - (s - 0.5) * np.log1p(cross)
    first = cross * (2 * s + a + m) / (12 * (s + a) * (s + m))
    rest = _stirling_rest(s + a + m) - _stirling_rest(s + m) - _stirling_rest(s + a)
    return head + main + first + (rest + _stirling_rest(s))


def _stirling_rest(x: Floats) -> Floats:
    """The terms of ln Gamma(x) after 1 / (12 x)."""
    square = 1 / (x * x)
    return square / x * (-1 / 360 + square * (1 / 1260 - square / 1680))


def _log_beta(a: float, s: Floats) -> Floats:
    """scipy's betaln is off by 1e-9 near s = 1e6, which is more than one test's worth."""
    rising = (s - 0.5) * np.log1p(a / s) + a * np.log(s + a) - a - a / (12 * s * (s + a))
    rising += _stirling_rest(s + a) - _stirling_rest(s)
    return np.where(s < _STIRLING_FROM, special.betaln(a, s), math.lgamma(a) - rising)


@dataclass
class Redundancy:
    """`required` of `components` must work on each demand."""

    required: int
    components: int
    _known: dict[tuple[float, int], Floats] = field(default_factory=dict)

    @property
    def order(self) -> int:
        """The failures that bring the system down."""
        return self.components - self.required + 1

    @property
    def log_coefficient(self) -> float:
        return math.log(math.comb(self.components, self.order))

    def hazard(self, step: float, block: int) -> Floats:
        """-ln P(the system meets one demand), on one block of the lattice of ln x."""
        if (step, block) not in self._known:
            x = _lattice(step, block * _BLOCK, (block + 1) * _BLOCK)
            theta = -np.expm1(-x)
            failing = special.betainc(self.order, self.required, theta)
            hazard, likely = -np.log1p(-np.minimum(failing, 0.5)), failing > 0.5
            # Summed from the most tolerable failures down, so that no term overflows.
            spare = np.arange(self.order)
            odds = np.exp(-x[likely]) / theta[likely]
            total = odds[:, None] ** spare @ special.comb(self.components, spare[::-1])
            hazard[likely] = self.required * x[likely] - np.log(total * theta[likely] ** spare[-1])
            self._known[step, block] = hazard
        return self._known[step, block]


class PoissonArrivals:
    """A Poisson number of demands is all met with probability exp(-mean x theta)."""

    order = 1
    log_coefficient = 0.0

    def hazard(self, step: float, block: int) -> Floats:
        return -np.expm1(-_lattice(step, block * _BLOCK, (block + 1) * _BLOCK))


Demand = Redundancy | PoissonArrivals


def _lattice(step: float, start: int, stop: int) -> Floats:
    return np.exp(step * np.arange(start, stop))


def _integrated(a: float, s: Floats, demands: float, model: Demand) -> tuple[Floats, Floats]:
    """Integrate 1 - exp(-demands x hazard) by the trapezoid rule in ln x, x = -ln(1 - theta).

    The integrand is analytic and dies away at both ends, so the rule converges geometrically.
    Expanding the power as a polynomial instead cancels catastrophically.
    """
    power, least, most = a + model.order, float(s.min()), float(s.max())
    step = 1 / (3 * model.order + 1.5 * math.sqrt(power))
    # The odds of theta are Gamma(a) / Gamma(s), and the failing part tilts a up to `power`.
    typical = math.log(a / _upper_end(most))
    onset = min(typical, -(math.log(demands) + model.log_coefficient) / model.order)
    lowest_odds = max(onset - _left_reach(power), typical - _left_reach(a))
    highest_odds = math.log(_upper_end(power) / least) + _left_reach(least)
    low, high = np.log(np.logaddexp(0, [lowest_odds, highest_odds]))
    start, stop = math.floor(low / step), math.ceil(high / step)

    blocks = [model.hazard(step, block) for block in range(start // _BLOCK, stop // _BLOCK + 1)]
    hazard = np.concatenate(blocks)[start % _BLOCK :][: stop - start]
    x = _lattice(step, start, stop)
    theta = -np.expm1(-x)
    exponent = np.multiply.outer(-s, x)
    exponent += (a - 1) * np.log(theta)
    exponent -= _log_beta(a, s)[:, None]
    density = np.exp(np.maximum(exponent, -600, out=exponent), out=exponent)
    failing = step * x * -np.expm1(-demands * hazard)
    risk = np.minimum(density @ failing, 1 - 1e-13)
    # One more clean test reweights the density by (1 - theta) (a + s) / s.
    fall = np.maximum((a + s) * (density @ (failing * theta)) - a * risk, 0) / s
    # So near 1, the risk no longer shows what is left: call that nothing.
    return np.where(risk < 1 - 1e-11, -np.log1p(-risk), _HOPELESS), np.log1p(fall / (1 - risk))


def _left_reach(shape: float) -> float:
    """How far below ln(shape) the logarithm of a Gamma(shape) variable reaches."""
    return _TAIL / shape + min(1, math.sqrt(2 * _TAIL / shape))


def _upper_end(shape: float) -> float:
    return shape + math.sqrt(2 * _TAIL * shape) + _TAIL


def loss_of(a: Floats, b: Floats, demands: Floats, models: list[Demand | None]) -> Loss:
    """The loss of each task; one with no model has fixed demands on one component."""
    fixed = np.array([model is None for model in models])

    def loss(counts: Integers) -> tuple[Floats, Floats]:
        s = b[:, None] + counts
        losses, drops = np.empty(s.shape), np.empty(s.shape)
        if fixed.any():
            arguments = a[fixed, None], s[fixed], demands[fixed, None]
            losses[fixed] = fixed_demand_loss(*arguments)
            drops[fixed] = fixed_demand_drop(*arguments)
        for task, model in enumerate(models):
            if model is not None:
                losses[task], drops[task] = _integrated(a[task], s[task], demands[task], model)
        return losses, drops

    return loss
