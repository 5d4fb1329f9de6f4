"""Moves all large clusters at once by Hamiltonian Monte Carlo, with the labels summed out.

Where clusters overlap, one can grow only as the others make way. Given the labels, n failures
then need about n sweeps for what one trajectory does in the root of n steps. Where none overlap
the labels do as well for less, so a trajectory is tried only from an overlap, and to keep the
balance it is accepted only if it ends in one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.kernels import allocating, kernel, log_uniform
from zerofail.analyses.mixture.atoms import WEIGHT, Atoms
from zerofail.analyses.mixture.dynamics import State, draw_momenta, drift, energy, kick
from zerofail.analyses.mixture.gradient import Slopes, fill_gradient
from zerofail.analyses.mixture.likelihood import (
    add_scaled,
    copy,
    fill_likelihoods,
    log_likelihood_ratio,
)
from zerofail.analyses.mixture.moves import Pool
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.mixture.problem import Data
from zerofail.analyses.vector_math import use_wide_vectors, vectorised
from zerofail.arrays import Floats, Integers

# These affect speed, not the answer. They were chosen on the data of benchmarks/mixture.py.
_LEAST_FAILURES = 200
_STEPS_PER_SWEEP = 16
_STEP_SIZE = 0.55
# A job cannot be cancelled during a trajectory, so its steps times the rows are bounded.
_MOST_WORK = 2e7


class Trajectories(NamedTuple):
    chance: float
    """That a sweep tries one."""
    steps: float
    step_size: float
    least_weight: float
    """Lighter atoms stay, and no atom that moves becomes lighter."""


def trajectories_for(data: Data) -> Trajectories:
    failures = data.counts.sum() - data.counts[data.survivors_start : data.intervals_start].sum()
    steps = min(math.sqrt(failures) / 2, _MOST_WORK / len(data.counts))
    chance = min(1.0, _STEPS_PER_SWEEP / steps) if failures >= _LEAST_FAILURES else 0.0
    return Trajectories(chance, steps, _STEP_SIZE, math.sqrt(failures) / 4)


@allocating
def move_together(
    rng: Generator,
    data: Data,
    prior: Prior,
    atoms: Atoms,
    pool: Pool,
    start: int,
    stop: int,
    trajectories: Trajectories,
    is_finite: bool,
) -> int:
    """Try a trajectory of the large atoms from `start` to `stop`, and return its steps."""
    lines, count = np.empty(stop - start, dtype=np.int64), 0
    for line in range(start, stop):
        if atoms.totals[line, WEIGHT] > trajectories.least_weight:
            lines[count] = line
            count += 1
    lines, weights = lines[:count], np.empty(count)
    for atom in range(count):
        weights[atom] = atoms.totals[lines[atom], WEIGHT]
    if count < 2 or not _overlap(
        data, pool.counts, weights, atoms.likelihoods, lines, pool.likelihoods
    ):
        return 0

    rows, dimensions = data.counts.size, prior.means.size
    state = State(
        weights, np.empty((count, dimensions)), np.empty(count), np.empty((count, dimensions))
    )
    for atom in range(count):
        copy(atoms.parameters[lines[atom]], state.parameters[atom])
    others = np.empty(rows)
    others[:] = 0.0
    for line in range(start, stop):
        if atoms.totals[line, WEIGHT] <= trajectories.least_weight:
            add_scaled(others, atoms.totals[line, WEIGHT], atoms.likelihoods[line])

    draw_momenta(rng, state)
    log_ratio = energy(prior, state, is_finite)
    # A fixed length or step could resonate with an oscillation of the posterior.
    steps = 1 + int(trajectories.steps * (0.5 + rng.random()))
    step_size = trajectories.step_size * (0.5 + rng.random())
    least_weight = trajectories.least_weight
    leapfrog(data, prior, pool.counts, others, state, steps, step_size, least_weight, is_finite)

    proposed, likelihoods, order = others, np.empty((count, rows)), np.empty(count, dtype=np.int64)
    for atom in range(count):
        order[atom] = atom
        fill_likelihoods(data, state.parameters[atom], likelihoods[atom])
        add_scaled(proposed, weights[atom], likelihoods[atom])
    log_ratio += log_likelihood_ratio(pool.counts, proposed, pool.likelihoods)
    log_ratio -= energy(prior, state, is_finite)
    if log_uniform(rng) < log_ratio and _overlap(
        data, pool.counts, weights, likelihoods, order, proposed
    ):
        copy(proposed, pool.likelihoods)
        _store(state, likelihoods, atoms, lines)
    return steps


@allocating
def leapfrog(
    data: Data,
    prior: Prior,
    counts: Floats,
    others: Floats,
    state: State,
    steps: int,
    step_size: float,
    least_weight: float,
    is_finite: bool,
) -> None:
    count, rows = state.weights.size, counts.size
    slopes = Slopes(
        np.empty((count, rows)), np.empty((count, rows)), np.empty((count, rows)), np.empty(rows)
    )
    by_weights, by_parameters = np.empty(count), np.empty((count, prior.means.size))
    for _ in range(steps):
        drift(state, step_size / 2, least_weight)
        fill_gradient(
            data, counts, others, state.weights, state.parameters, slopes, by_weights, by_parameters
        )
        kick(prior, state, by_weights, by_parameters, step_size, is_finite)
        drift(state, step_size / 2, least_weight)


@vectorised
def _overlap(
    data: Data,
    counts: Floats,
    weights: Floats,
    likelihoods: Floats,
    lines: Integers,
    totals: Floats,
) -> bool:
    """Whether some atom would lose most of its failures to the others if they were dealt again."""
    use_wide_vectors()
    first_survivor, first_interval = data.survivors_start, data.intervals_start
    for atom in range(weights.size):
        own, weight, held, kept = likelihoods[lines[atom]], weights[atom], 0.0, 0.0
        for row in range(counts.size):
            failures = counts[row] if (row < first_survivor) | (row >= first_interval) else 0.0
            share = weight * own[row] / totals[row]
            held += failures * share
            kept += failures * share * share
        if held > 1 and kept < held / 2:
            return True
    return False


@kernel
def _store(state: State, likelihoods: Floats, atoms: Atoms, lines: Integers) -> None:
    for atom in range(lines.size):
        atoms.totals[lines[atom], WEIGHT] = state.weights[atom]
        copy(state.parameters[atom], atoms.parameters[lines[atom]])
        copy(likelihoods[atom], atoms.likelihoods[lines[atom]])
