"""Tests of a trend and of the power law's fit, conditional on the count of repairs."""

import math

import numpy as np
from scipy import special

from zerofail.repairs.histories import Histories
from zerofail.repairs.models import RepairTest

_FEWEST_FOR_A_FIT = 3
# The large-sample points of the Cramer-von Mises statistic with an exponential's mean fitted, and
# their tails, from a million simulated samples of 200.
_CRITICAL = (0.0, 0.0239, 0.0340, 0.0509, 0.0736, 0.1156, 0.1744, 0.2214, 0.3370, 0.5114)
_TAILS = (1.0, 0.975, 0.9, 0.72, 0.5, 0.25, 0.1, 0.05, 0.01, 0.001)


def _laplace_score(histories: Histories) -> float:
    """Positive where repairs come late in their watches."""
    ends = histories.ends[histories.owners][histories.is_free] / histories.ends.max()
    return float(ends @ (histories.parts - 0.5)) / math.sqrt(max(float(ends @ ends), 1e-300) / 12)


def pooled_score(histories: Histories) -> float:
    """Laplace's, with the systems taken as alike, so that older ones with more repairs count
    too."""
    times = histories.times[histories.is_free] / histories.oldest
    ends = histories.ends / histories.oldest
    mean, square = ((ends**power).sum() / power / ends.sum() for power in (2, 3))
    return float((times - mean).sum()) / math.sqrt(max(len(times), 1) * (square - mean**2))


def tests_of(histories: Histories) -> list[RepairTest]:
    if not (count := len(histories.parts)):
        return []
    score, logs = _laplace_score(histories), -np.log(histories.parts)
    total = float(logs.sum())
    tail = min(special.gammainc(count, total), special.gammaincc(count, total))
    found = [
        RepairTest(name="laplace", statistic=score, p_value=2 * special.ndtr(-abs(score))),
        RepairTest(name="mil_hdbk_189", statistic=2 * total, p_value=2 * tail),
    ]
    if variation := _variation_of_gaps(histories):
        score /= variation
        found.append(
            RepairTest(
                name="lewis_robinson", statistic=score, p_value=2 * special.ndtr(-abs(score))
            )
        )
    if count >= _FEWEST_FOR_A_FIT and total:
        uniforms = np.sort(np.exp(-logs * (count - 1) / total))
        strays = uniforms - (np.arange(count) + 0.5) / count
        statistic = float(strays @ strays) + 1 / (12 * count)
        found.append(
            RepairTest(
                name="cramer_von_mises", statistic=statistic, p_value=_misfit_tail(statistic, count)
            )
        )
    return found


def _variation_of_gaps(histories: Histories) -> float:
    """The coefficient of variation of one system's times between repairs; 0 if there is none."""
    if histories.is_fleet or len(histories.times) < 3:
        return 0.0
    gaps = np.diff(histories.times, prepend=0) / histories.oldest
    variation = float(gaps.std(ddof=1) / gaps.mean())
    return variation if variation > 1e-9 else 0.0


def _misfit_tail(statistic: float, count: int) -> float:
    """The Cramer-von Mises p-value, interpolated in its logarithm and extended past the table."""
    statistic *= 1 + 0.4 / count
    log_tails = np.log(_TAILS)
    slope = (log_tails[-1] - log_tails[-2]) / (_CRITICAL[-1] - _CRITICAL[-2])
    return math.exp(
        np.interp(statistic, _CRITICAL, log_tails) + slope * max(statistic - _CRITICAL[-1], 0)
    )
