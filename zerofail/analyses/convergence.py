"""The rank-normalised R-hat and effective sample size of Vehtari et al. (2021).

The tests hold these to ArviZ's figures. ArviZ sorts three times and transforms every lag, which
took most of a short job's time. Draws are shaped (half of a chain, draw).
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import fft, special

from zerofail.arrays import Floats, Integers

# Well-mixed chains need only a few lags. Past this many, one transform gives all for less.
_DIRECT_LAGS = 48
_FEWEST_DRAWS = 4
_FEW_TIES = 16


def half_chains(draws: Floats, chains: int) -> Floats:
    whole = draws.reshape(chains, -1)
    if whole.shape[1] % 2 == 0:
        return whole.reshape(2 * chains, -1)
    half = max(whole.shape[1] // 2, 1)
    return np.vstack([whole[:, :half], whole[:, -half:]])


def sorting(values: Floats) -> tuple[Integers, Floats]:
    """`argsort`, and the sorted values, in a third of its time.

    numpy sorts 16-bit keys by radix. Two such passes leave little for a merge sort to mend.
    """
    bits = values.view(np.int64)
    keys = (bits ^ (bits >> 63 & np.iinfo(np.int64).max)) >> 1  # Integers in the floats' order.
    keys -= keys.min()
    keys >>= max(int(keys.max()).bit_length() - 32, 0)
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    order = order[np.argsort((keys >> 16).astype(np.uint16)[order], kind="stable")]
    order = order[np.argsort(values[order], kind="stable")]
    return order, values[order]


def rhat_and_ess(halves: Floats, order: Integers, ordered: Floats) -> tuple[float, float]:
    """`ordered` is the flattened draws taken in `order`. Figures that do not exist are NaN."""
    median = (ordered[(ordered.size - 1) // 2] + ordered[ordered.size // 2]) / 2
    # Distances from the median fall and then rise, which a merge sort orders at once.
    distances = abs(ordered - median)
    folding = np.argsort(distances, kind="stable")
    bulk = _normal_scores(ordered, order).reshape(halves.shape)
    folded = _normal_scores(distances[folding], order[folding]).reshape(halves.shape)
    return float(np.fmax(_rhat(bulk), _rhat(folded))), effective_size(bulk)


def _rhat(halves: Floats) -> float:
    """Gelman and Rubin's potential scale reduction factor."""
    length, means = halves.shape[1], halves.mean(axis=1)
    if length < _FEWEST_DRAWS:
        return math.nan
    centred = (halves - means[:, None]).ravel()
    within = centred @ centred / (halves.size - len(halves))
    return np.sqrt(_variance(means) / within + 1 - 1 / length)


def effective_size(halves: Floats) -> float:
    """By Geyer's (1992) initial monotone sequence."""
    length, means = halves.shape[1], halves.mean(axis=1)
    if length < _FEWEST_DRAWS:
        return math.nan
    covariances = _autocovariances(halves - means[:, None])
    variance = next(covariances)
    within, pooled = variance * length / (length - 1), variance + _variance(means)
    if not pooled > 1e-30:
        return halves.size
    correlations = (1 - (within - each) / pooled for each in covariances)
    even, odd, total, ceiling = 1.0, next(correlations), 0.0, math.inf
    for _ in range(1, length - 3, 2):
        if even + odd <= 0:
            break
        ceiling = min(ceiling, even + odd)
        total += ceiling
        even, odd = next(correlations), next(correlations)
    last = even if even > 0 or even + odd >= 0 else 0
    return halves.size / max(2 * total - 1 + last, 1 / math.log10(halves.size))


def _variance(values: Floats) -> float:
    centred = values - values.sum() / values.size
    return centred @ centred / (values.size - 1)


def _autocovariances(centred: Floats) -> Iterator[float]:
    """Averaged over the chains, lag after lag."""
    length = centred.shape[1]
    for lag in range(min(_DIRECT_LAGS, length)):
        yield float(np.vecdot(centred[:, : length - lag], centred[:, lag:]).sum()) / centred.size
    size = fft.next_fast_len(2 * length, real=True)
    power = (abs(fft.rfft(centred, size)) ** 2).sum(axis=0)
    yield from (fft.irfft(power, size)[_DIRECT_LAGS:length] / centred.size).tolist()


def _normal_scores(ordered: Floats, places: Integers) -> Floats:
    """The normal quantiles of sorted draws' ranks, ties sharing the mean rank, put in `places`."""
    (whole, halves), scores = _scores_of_ranks(ordered.size), np.empty(ordered.size)
    repeats = np.flatnonzero(ordered[1:] == ordered[:-1])
    if len(repeats) > _FEW_TIES:
        edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
        scores[places] = np.repeat(halves[edges[:-1] + edges[1:] - 1], np.diff(edges))
        return scores
    scores[places] = whole
    for value in ordered[repeats]:
        start, stop = ordered.searchsorted(value), ordered.searchsorted(value, "right")
        scores[places[start:stop]] = halves[start + stop - 1]
    return scores


@lru_cache(maxsize=2)
def _scores_of_ranks(size: int) -> tuple[Floats, Floats]:
    """Blom's, of the whole ranks, and of those with the halves between them."""
    halves = special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))
    return halves[::2].copy(), halves
