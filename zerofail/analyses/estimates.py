"""From draws to estimates, with the rank-normalised diagnostics of Vehtari et al. (2021)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from zerofail.analyses.models import CountProbability, Estimate
from zerofail.arrays import Floats, Integers

# Chains that never meet have an infinite R-hat, which JSON cannot carry.
_LARGEST_RHAT = 1e6


@dataclass(frozen=True)
class Estimator:
    chains: int
    level: float
    checkpoint: Callable[[], None] = lambda: None
    """Called before each estimate, so that a long summary can be cancelled."""

    def __call__(self, draws: Floats, *, moments: int = 2) -> Estimate:
        """Summarise one quantity, of which only the first `moments` moments exist.

        A draw may be infinite, meaning beyond what can be known: the quantiles it reaches and
        the moments are then null.
        """
        from arviz_stats.base import array_stats  # Slow to import, and only workers need it.

        self.checkpoint()
        draws = np.asarray(draws, dtype=float)
        tail = (1 - self.level) / 2
        with np.errstate(all="ignore"):
            lower, median, upper = np.quantile(draws, [tail, 0.5, 1 - tail])
            # Scaled, so that neither times of 1e200 nor hazards of 1e-200 fail when squared.
            size = np.abs(draws).max() or 1.0
            mean, sd = size * np.mean(draws / size), size * np.std(draws / size)
            halves = self._half_chains(np.minimum(draws, 1e300))
            bulk, folded = _normal_scores(halves), _normal_scores(abs(halves - np.median(halves)))
            rhats = [array_stats.rhat(scores, method="identity") for scores in (bulk, folded)]
            rhat = float(np.fmax(*rhats))
            ess = float(array_stats.ess(bulk, method="identity"))
        return Estimate(
            mean=_finite(mean) if moments >= 1 else None,
            sd=_finite(sd) if moments >= 2 else None,
            median=_finite(median),
            lower=_finite(lower),
            upper=_finite(upper),
            mcse=self.mcse(draws) if moments >= 2 and math.isfinite(sd) else None,
            ess=ess if math.isfinite(ess) else draws.size,
            # Constant draws give 0 / 0, and agree perfectly.
            rhat=1.0 if math.isnan(rhat) else min(rhat, _LARGEST_RHAT),
        )

    def mcse(self, draws: Floats) -> float:
        """The standard error of the mean of finite, autocorrelated draws."""
        from arviz_stats.base import array_stats

        spread = float(draws.max() - draws.min())
        if spread == 0:
            return 0.0
        scaled = (draws - draws.min()) / spread
        with np.errstate(all="ignore"):
            ess = float(array_stats.ess(self._half_chains(scaled), method="identity"))
        return spread * float(scaled.std(ddof=1)) / math.sqrt(ess if ess > 0 else 1)

    def _half_chains(self, draws: Floats) -> Floats:
        chains = draws.reshape(self.chains, -1)
        half = max(chains.shape[1] // 2, 1)
        return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    """Replace draws by the normal quantiles of their ranks, ties sharing the mean rank.

    ArviZ can do this too, but that took two thirds of a job's time.
    """
    order = np.argsort(draws, axis=None)
    ordered = draws.ravel()[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores = np.empty(draws.size)
    shared = _scores_of_half_ranks(draws.size)[edges[:-1] + edges[1:] - 1]
    scores[order] = np.repeat(shared, edges[1:] - edges[:-1])
    return scores.reshape(draws.shape)


@lru_cache(maxsize=2)
def _scores_of_half_ranks(size: int) -> Floats:
    return special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def count_probabilities(counts: Integers) -> list[CountProbability]:
    values, frequencies = np.unique(counts, return_counts=True)
    return [
        CountProbability(count=int(value), probability=frequency / counts.size)
        for value, frequency in zip(values, frequencies, strict=True)
    ]


def most_probable(counts: list[CountProbability]) -> CountProbability:
    return max(counts, key=lambda entry: entry.probability)


def evenly_spaced(total: int, most: int) -> Integers:
    """The indices of at most `most` draws, spread over all chains."""
    return np.arange(0, total, math.ceil(total / most))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
