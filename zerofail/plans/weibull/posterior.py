"""The posterior of theta = scale^shape, for a Weibull life of known shape (Kwon 2014).

The prior is InvGamma(a, b). Each survivor adds its time^shape to b. A failure known only to
have come before the test time t multiplies the likelihood by 1 - exp(-t^shape / theta). With
S the total of b and the survivors' exposure, and ratio = t^shape / S, Z = S / theta has density

    z^(a - 1) exp(-z) (1 - exp(-ratio z))^failures,

which is Kwon's equation 9. Powers of time overflow, so they are passed as logarithms.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.special import cython_special  # For one number, ten times quicker than a ufunc.

from zerofail.arrays import Floats
from zerofail.plans.logarithms import capped_exp, log_add, safe_log
from zerofail.plans.solving import falling_root

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# Panel edges around the mode of ln Z, in units of its width there. The left tail is the long one.
_EDGES = np.sinh(np.arange(-6, 3.6, 0.25))
_NEGLIGIBLE_RATIO = 1e-30


class LifePosterior(NamedTuple):
    a: float
    log_total: float
    failures: int = 0
    log_unit: float = -math.inf
    """ln t^shape for the time before which the failures came."""
    windows: tuple[Floats, Floats] | None = None
    """Where they came in several windows: the failures in each, and ln of its t^shape over the
    widest one's, which is `log_unit`."""

    def risk(self, log_theta: float) -> float:
        """The probability that theta is below the claimed value."""
        if self.log_total == -math.inf:
            return 1.0
        return self._tail(capped_exp(self.log_total - log_theta))

    def log_theta_at(self, risk: float) -> float:
        """The claim that is false with this probability."""
        low = float(special.gammainccinv(self.a, risk))
        if self.failures:
            # Z lies between the gamma variables that count none and all of the failures.
            high = float(special.gammainccinv(self.a + self.failures, risk))
            low = falling_root(lambda cut: self._tail(cut) - risk, low, high)
        return self.log_total - math.log(max(low, 1e-300))

    def log_evidence(self) -> float:
        """ln E[(1 - exp(-ratio Z))^failures] for Z ~ Gamma(a, 1)."""
        if self.failures == 0:
            return 0.0
        if self._ratio() < _NEGLIGIBLE_RATIO:
            rising = np.log(self.a + np.arange(self.failures)).sum()
            return float(self.failures * (self.log_unit - self.log_total) + rising)
        _, masses, log_peak = self._panels(1.0)
        return float(log_peak + math.log(masses.sum()) - special.gammaln(self.a))

    def _ratio(self) -> float:
        return math.exp(min(self.log_unit - self.log_total, 300))

    def _tail(self, cut: float) -> float:
        ratio = self._ratio() if self.failures else 0
        if ratio < _NEGLIGIBLE_RATIO or cut == 0:
            return cython_special.gammaincc(self.a + self.failures, cut)
        if self.a == 1 and self.windows is None:
            # Survival to the test time is Beta(1 / ratio, failures + 1). Pass its smaller side.
            hazard = ratio * cut
            if hazard < 1:
                return float(special.betaincc(self.failures + 1, 1 / ratio, -math.expm1(-hazard)))
            if hazard < 700:
                return float(special.betainc(1 / ratio, self.failures + 1, math.exp(-hazard)))
        beyond, masses, _ = self._panels(cut)
        return min(float(masses[beyond].sum() / masses.sum()), 1.0)

    def _panels(self, cut: float) -> tuple[Floats, Floats, float]:
        """Gauss-Legendre in ln Z, where the density is log-concave, with a panel edge at `cut`.

        Expanding the power instead gives an alternating series that loses every digit.
        """
        a, failures, ratio = self.a, self.failures, self._ratio()

        counts, log_parts = self.windows or (np.array([failures]), np.zeros(1))
        ratios = np.maximum(ratio * np.exp(log_parts), _NEGLIGIBLE_RATIO)

        def slope(z: float) -> float:
            if self.windows is None:  # Without numpy, since a plan's search comes here often.
                return a + failures * ratio * z / math.expm1(min(ratio * z, 700)) - z
            return float(a + counts @ (ratios * z / np.expm1(np.minimum(ratios * z, 700))) - z)

        mode = falling_root(slope, a, a + failures)
        curvature = (slope(mode * 0.9999) - slope(mode * 1.0001)) / 0.0002
        edges = _EDGES / math.sqrt(max(curvature, 1))
        split = min(max(math.log(cut) - math.log(mode), edges[0]), edges[-1])
        edges = np.sort(np.append(edges, split))
        half_widths = np.diff(edges) / 2
        offsets = (edges[:-1] + half_widths)[:, None] + half_widths[:, None] * _NODES
        log_density, log_peak = a * offsets - mode * np.expm1(offsets), a * math.log(mode) - mode
        for count, hazard in zip(counts.tolist(), (ratios * mode).tolist(), strict=True):
            log_density += count * np.log(np.expm1(-hazard * np.exp(offsets)) / math.expm1(-hazard))
            log_peak += count * math.log(-math.expm1(-hazard))
        return edges[:-1] >= split, np.exp(log_density) @ _WEIGHTS * half_widths, log_peak


def after_test(
    a: float, log_b: float, units: float, failures: int, log_unit: float
) -> LifePosterior:
    """The posterior when `failures` of `units` did not last a test of exposure exp(log_unit)."""
    log_total = log_add(log_b, safe_log(units - failures) + log_unit)
    return LifePosterior(a, log_total, failures, log_unit)


def assurance(a: float, log_b: float, units: int, allowed_failures: int, log_unit: float) -> float:
    """The prior predictive probability of at most `allowed_failures` failures."""
    total = log_choices = 0.0
    for failures in range(allowed_failures + 1):
        posterior = after_test(a, log_b, units, failures, log_unit)
        log_survival = -a * log_add(0, math.log(units - failures) + log_unit - log_b)
        total += capped_exp(log_choices + log_survival + posterior.log_evidence())
        log_choices += math.log((units - failures) / (failures + 1))
    return min(total, 1.0)
