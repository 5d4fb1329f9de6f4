"""From draws to estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zerofail import wording
from zerofail.analyses.convergence import effective_size, half_chains, rhat_and_ess, sorting
from zerofail.analyses.models import CountProbability, Estimate
from zerofail.arrays import Floats, Integers, finite_or_none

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
        draws, tail = np.ascontiguousarray(draws, dtype=float), (1 - self.level) / 2
        with np.errstate(all="ignore"):
            every, rhat, ess = self._diagnose(draws)
            lower, median, upper = (_quantile(every, level) for level in (tail, 0.5, 1 - tail))
            # Scaled, so that neither times of 1e200 nor hazards of 1e-200 fail when squared.
            size = max(-every[0], every[-1]) or 1.0
            scaled = draws / size
            mean = scaled.mean()
            scaled -= mean
            mean, sd = size * mean, size * math.sqrt(scaled @ scaled / scaled.size)
            has_error = moments >= 2 and math.isfinite(sd)
            mcse = size * self._mcse(scaled) if has_error else None
        return Estimate(
            mean=finite_or_none(mean) if moments >= 1 else None,
            sd=finite_or_none(sd) if moments >= 2 else None,
            median=finite_or_none(median),
            lower=finite_or_none(lower),
            upper=finite_or_none(upper),
            mcse=mcse,
            ess=ess if math.isfinite(ess) else draws.size,
            # Constant draws give 0 / 0, and agree perfectly.
            rhat=1.0 if math.isnan(rhat) else min(rhat, _LARGEST_RHAT),
        )

    def _diagnose(self, draws: Floats) -> tuple[Floats, float, float]:
        """The sorted draws, R-hat and the bulk effective sample size."""
        if self.is_independent:
            return np.sort(draws), 1.0, draws.size
        halves = half_chains(draws, self.chains)
        order, ordered = sorting(halves.ravel())
        every = ordered if halves.size == draws.size else np.sort(draws)
        return every, *rhat_and_ess(halves, order, np.minimum(ordered, _LARGEST_DRAW))

    def spanning(self, draws: Floats, others: Floats | None) -> Estimate:
        """The estimate from `draws`, with its interval widened to hold that of `others`."""
        estimate = self(draws)
        if others is None:
            return estimate
        tail, ordered = (1 - self.level) / 2, np.sort(others)
        with np.errstate(invalid="ignore"):
            lower, upper = (finite_or_none(_quantile(ordered, level)) for level in (tail, 1 - tail))
        lowers = [each for each in (estimate.lower, lower) if each is not None]
        upper = None if upper is None or estimate.upper is None else max(upper, estimate.upper)
        return estimate.model_copy(update={"lower": min(lowers, default=None), "upper": upper})

    def mcse(self, draws: Floats) -> float:
        """The standard error of the mean of finite, autocorrelated draws."""
        spread = float(draws.max() - draws.min())
        scaled = (draws - draws.min()) / (spread or 1)
        return spread * self._mcse(scaled - scaled.mean())

    def _mcse(self, centred: Floats) -> float:
        deviation = math.sqrt(centred @ centred / max(centred.size - 1, 1))
        if self.is_independent or not deviation:
            return deviation / math.sqrt(centred.size)
        ess = effective_size(half_chains(centred / deviation, self.chains))
        return deviation / math.sqrt(ess if ess > 0 else 1)


def _quantile(ordered: Floats, level: float) -> float:
    below, part = divmod(level * (ordered.size - 1), 1)
    low, high = ordered[int(below)], ordered[min(int(below) + 1, ordered.size - 1)]
    return low + part * (high - low) if part else low


def interval_phrase(
    estimate: Estimate,
    style: wording.Style = wording.ESTIMATE,
    level: float | None = None,
    unit: str = "",
) -> str:
    """Such as "2.1 (90% interval 1.4 to 3)"."""
    figures = estimate.median, estimate.lower, estimate.upper
    median, lower, upper = wording.interval(*figures, style, "over 1e308")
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
