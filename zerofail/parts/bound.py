"""A lower bound on a system's reliability, from independent tests of its parts.

A part's cumulative hazard is -ln of its reliability, and the system's is their sum. The exact bound
for one part treats it as if it had had one more failure than was seen: Gamma(f + 1) for lives, and
Clopper and Pearson's beta for trials. Giving that unseen failure to every part would waste most of
the evidence. So the system gets just one, in the part where it does most harm. Fay and Feuer (1997)
bound a weighted sum of Poisson rates in this way. With no failure, it is the best exact bound.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import optimize, special

from zerofail.arrays import Floats

# The sum is convolved on so many cells, from 0 to the claim. That leaves an error near 1e-5.
CELLS = 256
# Damping keeps the transform's wrap-around, and its rounding error, below the least risk given.
_SIZE, _LEAST_RISK = 4 * CELLS, 1e-9
_DAMPING = np.exp(-24 / _SIZE * np.arange(CELLS + 1))
# A part that was tested far more than the others lies wholly in the first cell, so that one is
# integrated, with its nodes crowded towards 0.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_FIRST_CELL, _FIRST_WEIGHTS = ((_NODES + 1) / 2) ** 4, 2 * _WEIGHTS * ((_NODES + 1) / 2) ** 3
_MIDDLES = np.append(_FIRST_CELL, np.arange(1, CELLS + 1) + 0.5) / CELLS
_WHAT_IS_LEFT = np.linspace(1, 0, CELLS + 1)
_LARGEST_HAZARD = 700
# Both are in ln cumulative hazard. The error is well under that of the cells.
_FIRST_STEP, _ROOT_ERROR = 0.15, 1e-7


@dataclass(frozen=True)
class Block:
    """The copies of one part, of which `k` must work, and the evidence on one copy."""

    name: str
    failures: float
    missions: float
    """For lives, the sum of (time / its own design life)^shape. For trials, the successes over the
    demands."""
    demands: float | None = None
    """None for lives."""
    quantity: int = 1
    k: int = 1

    def tails(self, of_a_copy: Floats, unseen: int) -> Floats:
        """The chance that a copy's cumulative hazard is above each of these."""
        failures = self.failures + unseen
        if self.demands is None:
            return special.gammaincc(failures, self.missions * of_a_copy)
        successes = self.missions * self.demands + 1 - unseen
        if not successes:
            return np.ones_like(of_a_copy)
        lost = -np.expm1(-of_a_copy / self.demands)
        if lost.size == 1:
            return special.betaincc(failures, successes, lost)
        return 1 - special.betainc(failures, successes, lost)  # Far quicker, and enough for a sum.

    def of_a_copy(self, cumulative_hazards: Floats) -> Floats:
        """From the block's."""
        return _of_a_copy(cumulative_hazards, self.quantity, self.k)

    def bound(self, confidence: float) -> float:
        """On the block's cumulative hazard, by itself."""
        if not self.missions:
            return _LARGEST_HAZARD
        if self.demands is None:
            own = float(special.gammaincinv(self.failures + 1, confidence)) / self.missions
        else:
            lost = special.betaincinv(self.failures + 1, self.missions * self.demands, confidence)
            own = -self.demands * math.log1p(-min(float(lost), 1 - 1e-16))
        if self.k == self.quantity:
            return min(own * self.quantity, _LARGEST_HAZARD)
        lost = special.betainc(self.quantity - self.k + 1, self.k, -math.expm1(-own))
        return -math.log1p(-lost) if lost < 1 else _LARGEST_HAZARD


def _of_a_copy(cumulative_hazards: Floats, quantity: int, k: int) -> Floats:
    if k == quantity:
        return cumulative_hazards / quantity
    lost = special.betaincinv(quantity - k + 1, k, -np.expm1(-cumulative_hazards))
    return -np.log1p(-np.minimum(lost, 1 - 1e-16))


@lru_cache(maxsize=256)
def on_the_grid(allowed: float, quantity: int, k: int) -> tuple[Floats, Floats]:
    """A copy's cumulative hazard where the block's is within each cell, and where it is what each
    cell's edge leaves of the claim's."""
    return (
        _of_a_copy(allowed * _MIDDLES, quantity, k),
        _of_a_copy(allowed * _WHAT_IS_LEFT, quantity, k),
    )


@lru_cache(maxsize=1024)
def _spectrum(block: Block, allowed: float) -> np.ndarray:
    """Of what its seen failures add. Each cell's mass is shared between its edges, which keeps the
    mean."""
    tails = block.tails(on_the_grid(allowed, block.quantity, block.k)[0], unseen=0)
    means = np.concatenate([[1, tails[: len(_NODES)] @ _FIRST_WEIGHTS], tails[len(_NODES) :]])
    return np.fft.rfft(-np.diff(means) * _DAMPING, _SIZE)


def _masses(spectra: np.ndarray) -> Floats:
    return np.fft.irfft(spectra, _SIZE)[..., : CELLS + 1] / _DAMPING


def seen_masses(failing: Sequence[Block], allowed: float) -> Floats:
    """The distribution, on the cells' edges, of what these blocks' failures add."""
    if not failing:
        return np.eye(1, CELLS + 1)[0]
    return _masses(np.prod([_spectrum(each, allowed) for each in failing], axis=0))


def risk_beside(block: Block, masses: Floats, allowed: float) -> float:
    """With the unseen failure in this block, and these masses from the others."""
    left = on_the_grid(allowed, block.quantity, block.k)[1]
    if masses[0] == 1:
        return float(block.tails(left[:1], unseen=1)[0])
    return min(max(1 - float(masses @ (1 - block.tails(left, unseen=1))), _LEAST_RISK), 1)


def risks(blocks: Sequence[Block], allowed: float) -> Floats:
    """For each block in turn, the chance that the system's cumulative hazard is above `allowed` if
    the unseen failure is that block's."""
    failing = [each for each in blocks if each.failures]
    all_seen, others = seen_masses(failing, allowed), {}
    if len(failing) == 1:
        others = {failing[0].name: seen_masses([], allowed)}
    elif failing:
        spectra = np.array([_spectrum(each, allowed) for each in failing])
        without = np.ones_like(spectra)
        without[1:] *= np.cumprod(spectra[:-1], axis=0)
        without[:-1] *= np.cumprod(spectra[:0:-1], axis=0)[::-1]
        others = dict(zip((each.name for each in failing), _masses(without), strict=True))
    return np.array(
        [risk_beside(each, others.get(each.name, all_seen), allowed) for each in blocks]
    )


def reliability_bound(blocks: Sequence[Block], confidence: float) -> float:
    return _reliability_bound(tuple(blocks), confidence)


@lru_cache(maxsize=8)  # A verdict with no claim asks for the same one several times.
def _reliability_bound(blocks: tuple[Block, ...], confidence: float) -> float:
    low = max(each.bound(confidence) for each in blocks)
    if low >= _LARGEST_HAZARD:
        return 0.0
    if len(blocks) == 1 or not any(each.failures for each in blocks) or not low:
        return math.exp(-low)

    @cache
    def excess(log_allowed: float) -> float:
        risk = np.clip(risks(blocks, math.exp(log_allowed)).max(), 1e-300, 1 - 1e-16)
        return float(special.ndtri(risk) + special.ndtri(confidence))

    # The root lies near the seen failures' mean, plus the widest of the blocks' own bounds.
    seen = (
        each.quantity * each.failures / each.missions for each in blocks if each.k == each.quantity
    )
    high = math.log(min(low + sum(seen), _LARGEST_HAZARD))
    start, step = high, _FIRST_STEP if excess(high) > 0 else -_FIRST_STEP
    while (excess(high) > 0) == (step > 0):
        if not math.log(low) - 1 < high < math.log(_LARGEST_HAZARD):
            return 0.0 if step > 0 else math.exp(-low)
        start, high, step = high, high + step, 2 * step
    root = optimize.brentq(excess, start, high, xtol=_ROOT_ERROR)
    return math.exp(-math.exp(root + 2 * _ROOT_ERROR))
