"""An exact sampler for the Dirichlet process mixture, with no truncation.

The process is a normalised gamma process. Given a partition of the units, a cluster of n has
weight Gamma(n, 1), and the empty atoms are a gamma process of their own. A sweep:

1. updates each cluster's parameters and the concentration, given the partition;
2. draws the clusters' weights, and the finitely many empty atoms heavier than LIGHT;
3. leaves lighter clusters as they are, and moves the heavy atoms with labels summed out: in
   pairs (moves.py), and all together where they overlap (hamiltonian.py);
4. deals the other units out among the heavy atoms, one multinomial draw for each row.

Steps 3 and 4 are a block update conditional on the light atoms, so the infinitely many empty
ones are never needed.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.analysis import Draws
from zerofail.analyses.kernels import allocating, draw_log_concentration, kernel
from zerofail.analyses.mixture import starting
from zerofail.analyses.mixture.atoms import (
    FAILURES,
    UNITS,
    WEIGHT,
    Atoms,
    lengthened,
    swap_clusters,
    with_room,
)
from zerofail.analyses.mixture.hamiltonian import Trajectories, move_together, trajectories_for
from zerofail.analyses.mixture.likelihood import add_scaled, copy, draw_from_prior, fill_likelihoods
from zerofail.analyses.mixture.moves import LIGHT, SPARE_LINES, Pool, move
from zerofail.analyses.mixture.newton import Terms, terms_for, update_cluster
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.mixture.problem import CLIMBING_SWEEPS, Data
from zerofail.analyses.vector_math import use_wide_vectors, vectorised
from zerofail.arrays import Floats, Integers

# In a recorded draw, the last empty atom stands for this fraction of the empty atoms' weight.
_UNRESOLVED = 0.02
_NEGLIGIBLE_WEIGHT = 1e-30
_FIRST_PARAMETER = 3
_PILOT_SWEEPS = 1000
# This many leapfrog steps take about as long as a sweep without them.
_STEPS_LIKE_A_SWEEP = 3


class _Setup(NamedTuple):
    is_finite: bool
    moves: int
    units: float
    counted_rows: Integers
    """The rows of more than one unit."""
    trajectories: Trajectories


class MixtureChain:
    def __init__(
        self, data: Data, prior: Prior, known: int | None, rng: Generator, number: int
    ) -> None:
        survivors = slice(data.survivors_start, data.intervals_start)
        units, surviving = data.counts.sum(), data.counts[survivors].sum()
        log_censoring_time = data.counts[survivors] @ data.log_times[survivors] / max(surviving, 1)
        # Summed-out moves are dear on many rows, and needed most where labels say little.
        is_hard = len(data.counts) < 300 or surviving > units / 2
        self._rng, self._data, self._prior, self._terms = rng, data, prior, terms_for(data)
        self._setup = _Setup(
            known is not None,
            8 if is_hard else 2,
            units,
            np.flatnonzero(data.counts > 1),
            trajectories_for(data),
        )
        scratch = np.zeros((3, len(data.counts)))
        self._pool = Pool(scratch[0], scratch[1], scratch[2], log_censoring_time, bool(surviving))
        self._count = known or 1 + (number + 1) % 4
        if known != 1 and (sample := starting.pilot_sample(rng, data)) is not None:
            self._atoms = starting.dealt_among(
                rng, data, *_pilot(sample, prior, known, rng, number)
            )
            self._count = len(self._atoms.totals)
        else:
            self._atoms = starting.cut_by_time(rng, data, prior, self._count)
        self._log_concentration, self._sweeps, self._leapfrog_steps = 0.0, 0, 0

    @property
    def effort(self) -> float:
        steps_per_sweep = self._leapfrog_steps / max(self._sweeps, 1)
        labelled = 2 if self._setup.moves > 2 else 1
        return max(self._count / 5, 1) * (labelled + steps_per_sweep / _STEPS_LIKE_A_SWEEP)

    def draw(self, count: int, thin: int) -> Draws:
        """Each draw has `sizes` lines in the other arrays, one for each of its atoms."""
        sizes, log_concentrations = np.empty(count, dtype=np.int32), np.empty(count)
        self._atoms, self._count, lines, steps = _run(
            self._rng,
            self._data,
            self._prior,
            self._setup,
            self._terms,
            self._pool,
            self._atoms,
            self._count,
            self._log_concentration,
            CLIMBING_SWEEPS - self._sweeps,
            thin,
            sizes,
            log_concentrations,
        )
        self._log_concentration = log_concentrations[-1]
        self._sweeps += count * thin
        self._leapfrog_steps += steps
        return {
            "sizes": sizes,
            "log_concentration": log_concentrations,
            "weights": lines[:, WEIGHT],
            "units": lines[:, UNITS],
            "failures": lines[:, FAILURES],
            "parameters": lines[:, _FIRST_PARAMETER:],
        }


def _pilot(
    sample: Data, prior: Prior, known: int | None, rng: Generator, number: int
) -> tuple[Floats, Floats]:
    """The weights and parameters at which a chain on part of the units settles.

    On all of them, two clusters that describe one sub-population take thousands of sweeps to merge.
    """
    chain = MixtureChain(sample, prior, known, rng, number)
    chain.draw(1, _PILOT_SWEEPS)
    draws = min((chain.draw(1, 20) for _ in range(20)), key=lambda each: (each["units"] > 0).sum())
    kept = (draws["units"] > 0) | (known is not None)
    return draws["weights"][kept], draws["parameters"][kept]


@allocating
def _run(
    rng: Generator,
    data: Data,
    prior: Prior,
    setup: _Setup,
    terms: Terms,
    pool: Pool,
    atoms: Atoms,
    count: int,
    log_concentration: float,
    climbing_sweeps: int,
    thin: int,
    sizes: Integers,
    log_concentrations: Floats,
) -> tuple[Atoms, int, Floats, int]:
    """Returns the state, the recorded atoms, and how many leapfrog steps were taken."""
    lines, used = np.zeros((sizes.size, _FIRST_PARAMETER + prior.means.size)), 0
    is_repeat, leapfrog_steps = False, 0
    for draw in range(sizes.size):
        for _ in range(thin):
            if not setup.is_finite:
                count = _drop_empty(atoms, count)
                log_concentration = draw_log_concentration(
                    rng,
                    log_concentration,
                    count,
                    setup.units,
                    prior.concentration_shape,
                    prior.concentration_rate,
                )
            # One known Weibull has no labels to draw, and a new chain must find its feet first.
            if (count > 1 or not setup.is_finite) and climbing_sweeps < CLIMBING_SWEEPS - 10:
                atoms, count, steps = _relabel(
                    rng, data, prior, setup, pool, atoms, count, log_concentration
                )
                leapfrog_steps += steps
            for line in range(count):
                if atoms.totals[line, UNITS]:
                    update_cluster(
                        rng,
                        data,
                        prior,
                        atoms.members[line],
                        atoms.parameters[line],
                        terms,
                        climbing_sweeps > 0,
                        is_repeat,
                    )
                else:
                    draw_from_prior(rng, prior, atoms.parameters[line])
            climbing_sweeps -= 1
            is_repeat = setup.is_finite and count == 1
        lines, sizes[draw] = _record(
            rng, prior, setup, atoms, count, log_concentration, lines, used
        )
        log_concentrations[draw] = log_concentration
        used += sizes[draw]
    return atoms, count, lines[:used], leapfrog_steps


@kernel
def _drop_empty(atoms: Atoms, count: int) -> int:
    for line in range(count - 1, -1, -1):
        if atoms.totals[line, UNITS] == 0:
            count -= 1
            swap_clusters(atoms, line, count)
    return count


@allocating
def _relabel(
    rng: Generator,
    data: Data,
    prior: Prior,
    setup: _Setup,
    pool: Pool,
    atoms: Atoms,
    count: int,
    log_concentration: float,
) -> tuple[Atoms, int, int]:
    """Steps 2 to 4, with the light clusters moved to the front. Also counts leapfrog steps."""
    light = 0
    copy(data.counts, pool.counts)
    for line in range(count):
        atoms.totals[line, WEIGHT] = rng.standard_gamma(atoms.totals[line, UNITS] + setup.is_finite)
        if atoms.totals[line, WEIGHT] <= LIGHT and not setup.is_finite:
            add_scaled(pool.counts, -1.0, atoms.members[line])
            swap_clusters(atoms, line, light)
            light += 1
    concentration = math.exp(log_concentration)
    left = 0.0 if setup.is_finite else rng.standard_gamma(concentration)
    while left > LIGHT:
        weight = left * -math.expm1(-rng.standard_exponential() / concentration)
        left -= weight
        if weight > LIGHT:
            atoms = with_room(atoms, count + 1)
            atoms.totals[count, WEIGHT] = weight
            draw_from_prior(rng, prior, atoms.parameters[count])
            count += 1
    if light == count:
        return atoms, count, 0

    atoms = with_room(atoms, count + setup.moves + SPARE_LINES)
    pool.likelihoods[:] = 0.0
    for line in range(light, count):
        fill_likelihoods(data, atoms.parameters[line], atoms.likelihoods[line])
        add_scaled(pool.likelihoods, atoms.totals[line, WEIGHT], atoms.likelihoods[line])
    for _ in range(setup.moves):
        count = move(
            rng, data, prior, atoms, pool, light, count, log_concentration, setup.is_finite
        )
    steps, trajectories = 0, setup.trajectories
    if trajectories.chance > 0 and rng.random() < trajectories.chance:
        steps = move_together(
            rng, data, prior, atoms, pool, light, count, trajectories, setup.is_finite
        )
    _deal_singles(rng, pool, atoms, light, count)
    _deal_counted(rng, pool, atoms, light, count, setup.counted_rows)
    for line in range(light, count):
        members = atoms.members[line]
        units = _sum(members)
        atoms.totals[line, UNITS] = units
        atoms.totals[line, FAILURES] = units - _sum(
            members[data.survivors_start : data.intervals_start]
        )
    return atoms, count, steps


@vectorised
def _sum(values: Floats) -> float:
    total = 0.0
    for index in range(values.size):
        total += values[index]
    return total


@kernel
def _deal_singles(rng: Generator, pool: Pool, atoms: Atoms, start: int, stop: int) -> None:
    """Each row goes to the atom at which its uniform share of the likelihood runs out."""
    use_wide_vectors()
    left, counts = pool.proposed, pool.counts
    for row in range(left.size):
        left[row] = rng.random() * pool.likelihoods[row]
    for line in range(start, stop):
        members, likelihoods = atoms.members[line], atoms.likelihoods[line]
        weight = atoms.totals[line, WEIGHT] if line + 1 < stop else math.inf
        for row in range(left.size):
            after = left[row] - weight * likelihoods[row]
            members[row] = counts[row] if (left[row] >= 0) & (after < 0) else 0.0
            left[row] = after


@kernel
def _deal_counted(
    rng: Generator, pool: Pool, atoms: Atoms, start: int, stop: int, rows: Integers
) -> None:
    """A multinomial draw for each row of many units, as a chain of binomials."""
    members, likelihoods, totals = atoms.members, atoms.likelihoods, atoms.totals
    for row in rows:
        running, left = 0.0, int(pool.counts[row])
        for line in range(start, stop):
            mass = totals[line, WEIGHT] * likelihoods[line, row]
            running += mass
            members[line, row] = mass / running
        for line in range(stop - 1, -1 + start, -1):
            chance = members[line, row]
            taken = left if chance >= 1 or left == 0 else rng.binomial(left, chance)
            members[line, row] = taken
            left -= taken


@allocating
def _record(
    rng: Generator,
    prior: Prior,
    setup: _Setup,
    atoms: Atoms,
    count: int,
    log_concentration: float,
    lines: Floats,
    start: int,
) -> tuple[Floats, int]:
    """Append a draw of the whole mixing distribution, empty atoms included, given the partition."""
    concentration = math.exp(log_concentration)
    empty = left = 0.0 if setup.is_finite else rng.standard_gamma(concentration)
    stop, line, total = start, 0, 0.0
    while line < count or left > 0:
        if stop == len(lines):
            lines = lengthened(lines, 2 * stop)
        if line < count:
            units = atoms.totals[line, UNITS]
            weight = (
                rng.standard_gamma(units + setup.is_finite) if units or setup.is_finite else 0.0
            )
            copy(atoms.totals[line], lines[stop, :_FIRST_PARAMETER])
            copy(atoms.parameters[line], lines[stop, _FIRST_PARAMETER:])
            line += 1
        else:
            weight = left * -math.expm1(-rng.standard_exponential() / concentration)
            weight = weight if left > _UNRESOLVED * empty else left
            left -= weight
            draw_from_prior(rng, prior, lines[stop, _FIRST_PARAMETER:])
        if weight > _NEGLIGIBLE_WEIGHT:
            lines[stop, WEIGHT] = weight
            total += weight
            stop += 1
    for line in range(start, stop):
        lines[line, WEIGHT] /= total
    return lines, stop - start
