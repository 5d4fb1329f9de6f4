"""A parent's cumulative hazard H = -ln R from its children's, draw by draw.

Probabilities of working and of failing are both kept as logarithms, and only ever added, so a
reliability keeps its digits near 0 and near 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from zerofail.arrays import Floats

Checkpoint = Callable[[], None]
# Beyond this hazard, exp(-H) is about to underflow.
_CERTAIN = 600


def _log_failing(hazard: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.where(hazard < 1, np.log(-np.expm1(-hazard)), np.log1p(-np.exp(-hazard)))


def _hazard(log_working: Floats, log_failing: Floats) -> Floats:
    likely = -np.log1p(-np.exp(np.minimum(log_failing, -0.5)))
    return np.where(log_failing < -0.5, likely, -log_working)


def series(hazards: Sequence[Floats], copies: Sequence[int]) -> Floats:
    return np.asarray(sum(count * hazard for hazard, count in zip(hazards, copies, strict=True)))


def parallel(hazards: Sequence[Floats], copies: Sequence[int]) -> Floats:
    hazard = -_log_failing(-series([_log_failing(hazard) for hazard in hazards], copies))
    is_certain = hazard > _CERTAIN
    if is_certain.any():
        terms = [
            math.log(count) - each[is_certain] for each, count in zip(hazards, copies, strict=True)
        ]
        hazard[is_certain] = -np.logaddexp.reduce(terms)
    return hazard


def k_of_n(
    hazards: Sequence[Floats], copies: Sequence[int], k: int, checkpoint: Checkpoint
) -> Floats:
    """Count the working children up to k or, if that is fewer, the failed ones up to n - k + 1."""
    needed = min(k, sum(copies) - k + 1)
    counts_working, nothing = needed == k, np.full(hazards[0].shape, -np.inf)
    short, reached = [np.zeros(hazards[0].shape)], nothing
    for hazard, count in zip(hazards, copies, strict=True):
        working, failing = -hazard, _log_failing(hazard)
        hit, miss = (working, failing) if counts_working else (failing, working)
        below, tails = _binomial(hit, miss, count, needed, checkpoint)
        after = [nothing] * min(len(short) + count, needed)
        for so_far, before in enumerate(short):
            checkpoint()
            for more, probability in enumerate(below[: needed - so_far]):
                after[so_far + more] = np.logaddexp(after[so_far + more], before + probability)
            if needed - so_far <= count:
                reached = np.logaddexp(reached, before + tails[needed - so_far])
        short = after
    unreached = np.logaddexp.reduce(short)
    return _hazard(reached, unreached) if counts_working else _hazard(unreached, reached)


def _binomial(
    hit: Floats, miss: Floats, count: int, needed: int, checkpoint: Checkpoint
) -> tuple[list[Floats], dict[int, Floats]]:
    """ln P(exactly j hits) for j below `needed`, and ln P(at least j) for j up to it."""
    below, tails, tail = list[Floats](), {}, np.full(hit.shape, -np.inf)
    for hits in range(count, -1, -1):
        checkpoint()
        ways = math.lgamma(count + 1) - math.lgamma(hits + 1) - math.lgamma(count - hits + 1)
        term = ways + (hits * hit if hits else 0) + ((count - hits) * miss if hits < count else 0)
        tail = np.logaddexp(tail, term)
        if hits <= needed:
            tails[hits] = tail
        if hits < needed:
            below.append(np.asarray(term))
    return below[::-1], tails


def k_of_n_steps(copies: Sequence[int], k: int) -> int:
    """About how many array operations `k_of_n` takes."""
    needed = min(k, sum(copies) - k + 1)
    return sum(copies) + needed * sum(min(count + 1, needed) for count in copies[1:])


def path_sets(
    hazards: Sequence[Floats], paths: Sequence[Sequence[int]], checkpoint: Checkpoint
) -> Floats:
    """Shannon's decomposition, from the last child up, sharing equal sub-problems."""
    zero, nothing = np.zeros(hazards[0].shape), np.full(hazards[0].shape, -np.inf)
    solved = [(nothing, zero), (zero, nothing)]
    for hazard, pairs in zip(
        reversed(hazards), _diagram(len(hazards), tuple(map(tuple, paths))), strict=True
    ):
        failing, level = _log_failing(hazard), []
        for down, up in pairs:
            checkpoint()
            (works_down, fails_down), (works_up, fails_up) = solved[down], solved[up]
            working = (
                np.logaddexp(works_down + failing, works_up - hazard) if down != up else works_up
            )
            failed = (
                np.logaddexp(fails_down + failing, fails_up - hazard) if down != up else fails_up
            )
            level.append((working, failed))
        solved = level
    return _hazard(*solved[0])


def path_steps(children: int, paths: Sequence[Sequence[int]]) -> int:
    return 2 * sum(map(len, _diagram(children, tuple(map(tuple, paths)))))


@lru_cache(maxsize=512)
def _diagram(children: int, paths: tuple[tuple[int, ...], ...]) -> list[list[list[int]]]:
    """For each child from the last, the distinct pairs of sub-problems that it chooses between."""
    states, works = np.arange(2**children), np.zeros(2**children, dtype=bool)
    for path in paths:
        mask = sum(1 << (children - 1 - child) for child in set(path))
        works |= (states & mask) == mask
    labels, levels = works.astype(np.int64), []
    for _ in range(children):
        pairs, labels = np.unique(labels.reshape(-1, 2), axis=0, return_inverse=True)
        levels.append(pairs.tolist())
    return levels
