"""Metropolis moves on the atoms with the units' labels summed out.

Given labels, a weight can only creep: by one part in 3,000 a sweep among ten million survivors.
These moves shift any amount of weight at once, and split, merge, create and remove atoms.

Weights follow a gamma process, with intensity concentration x exp(-w) / w, or for a known number
of atoms are exponential. Each move keeps their sum, so exp(-w) cancels.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from zerofail.analyses.kernels import index_below, kernel, log_uniform
from zerofail.analyses.mixture.atoms import WEIGHT, Atoms
from zerofail.analyses.mixture.likelihood import (
    add_scaled,
    copy,
    draw_from_prior,
    fill_likelihoods,
    log_likelihood_ratio,
    log_prior,
)
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.mixture.problem import LOG_SCALE, LOG_SHAPE, Data
from zerofail.arrays import Floats

# An atom lighter than this, in units' worth, sits a sweep out. It affects speed, not the answer.
LIGHT = 0.25
# A move builds its proposal in this many lines after the last atom.
SPARE_LINES = 2

_SPLIT_SPREADS = (0.04, 0.12, 0.35, 1.0)
_MOSTLY_FAILED = 0.95


class Pool(NamedTuple):
    """The units whose labels are summed out."""

    counts: Floats
    likelihoods: Floats
    """The sum over atoms of weight x likelihood."""
    proposed: Floats
    log_censoring_time: float
    has_survivors: bool


@kernel
def move(
    rng: Generator,
    data: Data,
    prior: Prior,
    atoms: Atoms,
    pool: Pool,
    start: int,
    stop: int,
    log_concentration: float,
    is_finite: bool,
) -> int:
    """Try one move on the atoms from `start` to `stop`, and return their new `stop`."""
    size, choice = stop - start, rng.random()
    change = 0 if is_finite or choice < 0.3 else 1 if choice < 0.65 else -1
    if size < (1 if change == 1 else 2):
        return stop
    donor = start + index_below(rng, size)
    other = (
        donor if change == 1 else start + (donor - start + 1 + index_below(rng, size - 1)) % size
    )
    totals, parameters = atoms.totals, atoms.parameters
    for line, source in ((stop, donor), (stop + 1, other)):
        totals[line, WEIGHT] = totals[source, WEIGHT]
        copy(parameters[source], parameters[line])

    if change == 0:
        log_ratio = _exchange(rng, prior, atoms, pool, stop, is_finite)
    else:
        if rng.random() < 0.5:
            log_ratio = _split_or_merge(rng, prior, atoms, stop, change == 1)
        else:
            log_ratio = _birth_or_death(rng, prior, atoms, pool, stop, change == 1)
        log_ratio += change * (log_concentration - math.log(max(size, size + change)))
    if not log_ratio > -math.inf:
        return stop

    proposed, likelihoods = pool.proposed, atoms.likelihoods
    proposed[:] = 0.0
    for line in range(start, stop + (1 if change == -1 else 2)):
        if line >= stop:
            source = donor if line == stop else other
            if _is_same(parameters[line], parameters[source]):
                copy(likelihoods[source], likelihoods[line])
            else:
                fill_likelihoods(data, parameters[line], likelihoods[line])
        if line != donor and line != other:
            add_scaled(proposed, totals[line, WEIGHT], likelihoods[line])
    log_ratio += log_likelihood_ratio(pool.counts, proposed, pool.likelihoods)
    if not log_uniform(rng) < log_ratio:
        return stop

    copy(proposed, pool.likelihoods)
    _replace(atoms, donor, stop)
    _replace(atoms, stop if change == 1 else other, stop - 1 if change == -1 else stop + 1)
    return stop + change


@kernel
def _is_same(first: Floats, second: Floats) -> bool:
    is_same = True
    for index in range(first.size):
        is_same &= first[index] == second[index]
    return is_same


@kernel
def _replace(atoms: Atoms, line: int, source: int) -> None:
    for table in (atoms.totals, atoms.parameters, atoms.likelihoods):
        copy(table[source], table[line])


@kernel
def _reweigh(
    rng: Generator, prior: Prior, atoms: Atoms, pool: Pool, line: int, weight: float
) -> float:
    """Give an atom a new weight, and return the log of its prior ratio and Jacobian.

    Under heavy censoring the data fix an atom's expected failures, but not its weight. So most
    of the time its scale is moved too, along that ridge.
    """
    parameters, log_factor = atoms.parameters[line], math.log(atoms.totals[line, WEIGHT] / weight)
    atoms.totals[line, WEIGHT] = weight
    shape = math.exp(parameters[LOG_SHAPE])
    level = shape * (pool.log_censoring_time - parameters[LOG_SCALE])
    failed = -math.expm1(-math.exp(level))
    if not pool.has_survivors or rng.random() < 0.25 or failed >= _MOSTLY_FAILED:
        return 0.0
    new_failed = failed * math.exp(log_factor)
    if new_failed >= _MOSTLY_FAILED:
        return -math.inf
    new_level = math.log(-math.log1p(-new_failed)) if level > -200 else level + log_factor
    before = log_prior(prior, parameters)
    parameters[LOG_SCALE] -= (new_level - level) / shape
    log_jacobian = log_factor + (level - math.exp(level)) - (new_level - math.exp(new_level))
    return log_prior(prior, parameters) - before + log_jacobian


@kernel
def _exchange(
    rng: Generator, prior: Prior, atoms: Atoms, pool: Pool, line: int, is_finite: bool
) -> float:
    """A random walk in the log ratio of two weights, in which the gamma process is flat."""
    first, second = atoms.totals[line, WEIGHT], atoms.totals[line + 1, WEIGHT]
    odds = first / second * math.exp(4 * math.exp(-4 * rng.random()) * rng.standard_normal())
    new_second = (first + second) / (1 + odds)
    new_first = new_second * odds
    if not is_finite and min(new_first, new_second) <= LIGHT:
        return -math.inf
    log_ratio = math.log(new_first * new_second / (first * second)) if is_finite else 0.0
    log_ratio += _reweigh(rng, prior, atoms, pool, line, new_first)
    return log_ratio + _reweigh(rng, prior, atoms, pool, line + 1, new_second)


@kernel
def _birth_or_death(
    rng: Generator, prior: Prior, atoms: Atoms, pool: Pool, line: int, is_birth: bool
) -> float:
    """A new atom from the prior takes weight from the donor; or an atom leaves it its weight."""
    totals = atoms.totals
    whole = totals[line, WEIGHT] + (0.0 if is_birth else totals[line + 1, WEIGHT])
    if is_birth:
        fraction = rng.random()
        weight = whole * fraction if rng.random() < 0.3 else LIGHT * (whole / LIGHT) ** fraction
        if min(weight, whole - weight) <= LIGHT:
            return -math.inf
        totals[line + 1, WEIGHT] = weight
        draw_from_prior(rng, prior, atoms.parameters[line + 1])
    weight = totals[line + 1, WEIGHT]
    proposal = 0.3 / whole + 0.7 / (weight * math.log(whole / LIGHT))
    log_birth = math.log(whole / (weight * (whole - weight) * proposal))
    log_donor = _reweigh(rng, prior, atoms, pool, line, whole - weight if is_birth else whole)
    return log_donor + (log_birth if is_birth else -log_birth)


@kernel
def _split_or_merge(rng: Generator, prior: Prior, atoms: Atoms, line: int, is_split: bool) -> float:
    """Two atoms whose weighted mean is one atom, in the manner of Richardson and Green (1997)."""
    totals, first, second = atoms.totals, atoms.parameters[line], atoms.parameters[line + 1]
    if is_split:
        whole, share = totals[line, WEIGHT], rng.random()
        if min(share, 1 - share) * whole <= LIGHT:
            return -math.inf
        totals[line, WEIGHT], totals[line + 1, WEIGHT] = share * whole, (1 - share) * whole
        spread = _SPLIT_SPREADS[index_below(rng, len(_SPLIT_SPREADS))]
        log_shape, log_ratio = first[LOG_SHAPE], -log_prior(prior, first)
        for index in range(first.size):
            gap = spread * rng.standard_normal() * math.exp(-log_shape * (index == LOG_SCALE))
            first[index] += (1 - share) * gap
            second[index] -= share * gap
        log_ratio += log_prior(prior, first) + log_prior(prior, second)
        return (
            log_ratio - math.log(share * (1 - share)) - _log_gap_density(first, second, log_shape)
        )

    whole = totals[line, WEIGHT] + totals[line + 1, WEIGHT]
    share, rest = totals[line, WEIGHT] / whole, totals[line + 1, WEIGHT] / whole
    log_shape = share * first[LOG_SHAPE] + rest * second[LOG_SHAPE]
    log_ratio = math.log(share * rest) + _log_gap_density(first, second, log_shape)
    log_ratio -= log_prior(prior, first) + log_prior(prior, second)
    totals[line, WEIGHT] = whole
    for index in range(first.size):
        first[index] = share * first[index] + rest * second[index]
    return log_ratio + log_prior(prior, first)


@kernel
def _log_gap_density(first: Floats, second: Floats, log_shape: float) -> float:
    """The gap between two halves is normal with one of several spreads; in ln scale, over shape."""
    square = 0.0
    for index in range(first.size):
        square += ((first[index] - second[index]) * math.exp(log_shape * (index == LOG_SCALE))) ** 2
    density = 0.0
    for spread in _SPLIT_SPREADS:
        density += (
            math.exp(-0.5 * square / spread**2) / (spread * math.sqrt(2 * math.pi)) ** first.size
        )
    return math.log(density / len(_SPLIT_SPREADS)) + log_shape
