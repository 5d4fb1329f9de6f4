"""From draws to estimates, with the rank-normalised diagnostics of Vehtari et al. (2021)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.models import CountProbability, Estimate
from zerofail.arrays import Floats, Integers

# Chains that never meet have an infinite R-hat, which JSON cannot carry.
_LARGEST_RHAT = 1e6
_LARGEST_DRAW = 1e300


@dataclass(frozen=True)
class Estimator:
    chains: int
    level: float
    checkpoint: Callable[[], None] = lambda: None
    """Called before each estimate, so that a long summary can be cancelled."""
    is_independent: bool = False
    """The draws are exact, so there is no chain to diagnose."""

    def __call__(self, draws: Floats, *, moments: int = 2) -> Estimate:
        """Summarise one quantity, of which only the first `moments` moments exist.

        A draw may be infinite, meaning beyond what can be known: the quantiles it reaches and
        the moments are then null.
        """
        self.checkpoint()
        draws = np.array(draws, dtype=float)
        tail, every = (1 - self.level) / 2, np.sort(draws)
        with np.errstate(all="ignore"):
            lower, median, upper = (_quantile(every, level) for level in (tail, 0.5, 1 - tail))
            # Scaled, so that neither times of 1e200 nor hazards of 1e-200 fail when squared.
            size = max(-every[0], every[-1]) or 1.0
            scaled = draws / size
            mean, sd = size * scaled.mean(), size * scaled.std()
            rhat, ess = (1.0, draws.size) if self.is_independent else self._diagnose(draws)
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

    def _diagnose(self, draws: Floats) -> tuple[float, float]:
        """R-hat and the bulk effective sample size."""
        from arviz_stats.base import array_stats  # Slow to import, and only workers need it.

        halves = self._half_chains(draws)
        order = np.argsort(halves, axis=None)
        ordered = np.minimum(halves.ravel()[order], _LARGEST_DRAW)
        # Distances from the median fall and then rise, which a merge sort orders at once.
        distances = abs(ordered - _quantile(ordered, 0.5))
        folding = np.argsort(distances, kind="stable")
        bulk = _normal_scores(ordered, order).reshape(halves.shape)
        folded = _normal_scores(distances[folding], order[folding]).reshape(halves.shape)
        rhats = [array_stats.rhat(scores, method="identity") for scores in (bulk, folded)]
        return float(np.fmax(*rhats)), float(array_stats.ess(bulk, method="identity"))

    def spanning(self, draws: Floats, others: Floats | None) -> Estimate:
        """The estimate from `draws`, with its interval widened to hold that of `others`."""
        estimate = self(draws)
        if others is None:
            return estimate
        tail, ordered = (1 - self.level) / 2, np.sort(others)
        with np.errstate(invalid="ignore"):
            lower, upper = (_finite(_quantile(ordered, level)) for level in (tail, 1 - tail))
        lowers = [each for each in (estimate.lower, lower) if each is not None]
        upper = None if upper is None or estimate.upper is None else max(upper, estimate.upper)
        return estimate.model_copy(update={"lower": min(lowers, default=None), "upper": upper})

    def mcse(self, draws: Floats) -> float:
        """The standard error of the mean of finite, autocorrelated draws."""
        from arviz_stats.base import array_stats

        spread = float(draws.max() - draws.min())
        if spread == 0:
            return 0.0
        scaled = (draws - draws.min()) / spread
        ess = float(draws.size)
        if not self.is_independent:
            with np.errstate(all="ignore"):
                ess = float(array_stats.ess(self._half_chains(scaled), method="identity"))
        return spread * float(scaled.std(ddof=1)) / math.sqrt(ess if ess > 0 else 1)

    def _half_chains(self, draws: Floats) -> Floats:
        chains = draws.reshape(self.chains, -1)
        half = max(chains.shape[1] // 2, 1)
        return np.vstack([chains[:, :half], chains[:, -half:]])


def _quantile(ordered: Floats, level: float) -> float:
    below, part = divmod(level * (ordered.size - 1), 1)
    low, high = ordered[int(below)], ordered[min(int(below) + 1, ordered.size - 1)]
    return low + part * (high - low) if part else low


def _normal_scores(ordered: Floats, places: Integers) -> Floats:
    """The normal quantiles of sorted draws' ranks, ties sharing the mean rank, put in `places`.

    ArviZ can do this too, but its three sorts took two thirds of a job's time.
    """
    table, scores = _scores_of_half_ranks(ordered.size), np.empty(ordered.size)
    scores[places] = table[::2]
    repeats = ordered[1:] == ordered[:-1]
    tied = np.flatnonzero(np.append(repeats, False) | np.append(False, repeats))
    values = ordered[tied]
    rank_sums = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
    scores[places[tied]] = table[rank_sums - 1]
    return scores


@lru_cache(maxsize=2)
def _scores_of_half_ranks(size: int) -> Floats:
    return special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def interval_phrase(
    estimate: Estimate,
    show: Callable[[float], str] = wording.roughly,
    level: float | None = None,
    unit: str = "",
) -> str:
    """Such as "2.1 (90% interval 1.4 to 3)"."""
    median, lower, upper = (
        "over 1e308" if value is None else show(value)
        for value in (estimate.median, estimate.lower, estimate.upper)
    )
    name = f"{wording.percent(level)} interval " if level else ""
    return f"{median}{unit} ({name}{lower} to {upper})"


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
