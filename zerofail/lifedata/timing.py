"""Whether failures came too early or too late for a Weibull shape.

Under the shape, each failure's share u of the total time^shape that had been run by then is
uniform, so -2 sum ln u is chi-squared.
"""

import numpy as np
from scipy import special

from zerofail.arrays import Floats, Mask

# The level at which data reject a stated shape, prior, factor or path. It is the conventional 1%,
# so that a check seldom stops a sound test.
REJECTION = 0.01


def tails(failures: Floats | float, earliness: Floats | float) -> Floats:
    """The p-values for "too early" and "too late"."""
    both = [special.gammaincc(failures, earliness), special.gammainc(failures, earliness)]
    return np.where(np.greater(failures, 0), both, 1.0)


class FailureTiming:
    def __init__(
        self, times: Floats, failed: Mask, counts: Floats, entries: Floats | None = None
    ) -> None:
        """A late entry is a negative unit that leaves at its age of entry."""
        late = np.flatnonzero(entries) if entries is not None else np.zeros(0, dtype=int)
        ages = times if entries is None else np.append(times, entries[late])
        self._times, places = np.unique(ages, return_inverse=True)
        self._leaving = np.bincount(places, np.append(counts, -counts[late]))
        self._ending = np.bincount(places[: len(times)], counts)
        # A failure that ended the test had all of the running by design, and so says nothing.
        self._failures = np.bincount(places[: len(times)], counts * failed)[:-1]
        self.failures = float(self._failures.sum())

    def p_early(self, shape: float) -> float:
        return float(tails(self.failures, self.earliness(shape))[0])

    def p_late(self, shape: float) -> float:
        return float(tails(self.failures, self.earliness(shape))[1])

    def typical_age(self, shape: float) -> float:
        """The age at which the evidence was earned: the geometric mean, weighted by time^shape."""
        weights = self._ending * np.exp(self._log_powers(shape))
        return float(np.exp(np.average(np.log(self._times), weights=weights)))

    def _log_powers(self, shape: float) -> Floats:
        return shape * (np.log(self._times) - np.log(self._times[-1]))

    def earliness(self, shape: float) -> float:
        """-sum ln u. Those of independent tests add up, as their failures do."""
        log_powers = self._log_powers(shape)
        at_risk = np.cumsum(self._leaving[::-1])[::-1]
        with np.errstate(divide="ignore"):
            log_steps = log_powers + np.log(-np.expm1(-np.diff(log_powers, prepend=-np.inf)))
            run = np.logaddexp.accumulate(np.log(at_risk) + log_steps)
        failing = np.flatnonzero(self._failures)
        return max(float(self._failures[failing] @ (run[-1] - run[failing])), 0.0)
