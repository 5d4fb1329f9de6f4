"""Metropolis within Gibbs, on the states that `target.py` describes.

Each unit's start is integrated out under a flat prior. What is left of its readings is the least
squares line, so only a move of the power visits them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.analysis import Draws
from zerofail.analyses.degradation.target import (
    LOG_POWER,
    LOG_SPREAD,
    POPULATION,
    POWER,
    STRETCH,
    Moves,
    Prior,
    Readings,
    Target,
)
from zerofail.analyses.kernels import kernel
from zerofail.arrays import Floats, Integers

# The rows of a table of lines.
MEAN_CLOCK, SQUARES, SLOPE, RESIDUAL = range(4)
TUNING_SWEEPS = 300
# Each scheduled sweep is so many of ours, since summarising a draw costs more than one.
_PASSES = 2
# Steps that are never small, with their best acceptance rate and size (Yang and Rodriguez 2013).
_HUMP, _ACCEPTANCE, _STEP = 0.95, 0.3, 2.3
# The default prior on the spread of ln rate fades above this, and powers stay within these.
_WIDEST_SPREAD, _LOG_POWERS = 5.0, (-4.0, 3.0)
_EXTREME_SD, _LOGISTIC_SD = math.pi / math.sqrt(6), math.pi / math.sqrt(3)
_LOG_NORMERS = (-math.log(2 * math.pi) / 2, math.log(_EXTREME_SD), math.log(_LOGISTIC_SD))


class Workspace(NamedTuple):
    state: Floats
    lines: Floats
    steps: Floats
    trial: Floats
    trial_lines: Floats
    clocks: Floats
    means: Floats


@kernel
def bactrian(rng: Generator) -> float:
    hump = _HUMP if rng.random() < 0.5 else -_HUMP
    return hump + math.sqrt(1 - _HUMP**2) * rng.standard_normal()


@kernel
def fit_lines(readings: Readings, power: float, clocks: Floats, lines: Floats) -> None:
    for index in range(len(clocks)):
        clocks[index] = math.exp(power * readings.log_times[index])
    for unit in range(len(readings.gaps)):
        first, stop = readings.offsets[unit], readings.offsets[unit + 1]
        total = squares = products = values = 0.0
        for index in range(first, stop):
            clock, value = clocks[readings.places[index]], readings.values[index]
            weight = readings.weights[index]
            total += weight * clock
            squares += weight * clock * clock
            products += weight * clock * value
            values += weight * value * value
        mean = 0.0 if readings.is_start_known else total / readings.weight_totals[unit]
        squares = max(squares - mean * total, 1e-300)
        lines[MEAN_CLOCK, unit], lines[SQUARES, unit] = mean, squares
        lines[SLOPE, unit] = products / squares
        lines[RESIDUAL, unit] = values - products * products / squares


@kernel
def misfit(readings: Readings, lines: Floats, unit: int, log_rate: float) -> tuple[float, float]:
    """What this rate adds to the unit's sum of squares, and ln of the width of its start."""
    rate, gap = math.exp(log_rate), readings.gaps[unit]
    slope, squares = lines[SLOPE, unit], lines[SQUARES, unit]
    if not readings.has_level:
        return squares * (gap * rate - slope) ** 2, 0.0
    count, left = readings.weight_totals[unit], 1 - rate * lines[MEAN_CLOCK, unit]
    weight = count * left * left + rate * rate * squares
    return count * squares * (gap * rate - slope * left) ** 2 / weight, -math.log(weight) / 2


@kernel
def all_misfits(readings: Readings, lines: Floats, state: Floats) -> tuple[float, float]:
    residual = added = log_width = 0.0
    for unit in range(len(readings.gaps)):
        squares, own_width = misfit(readings, lines, unit, state[unit])
        residual += lines[RESIDUAL, unit]
        added += squares
        log_width += own_width
    least = readings.least_squares
    return max(least + (residual - least) / readings.dispersion, 0.0) + added, log_width


@kernel
def log_density(law: int, score: float) -> float:
    """Of ln life in standard deviations from its mean, without the constant."""
    if law == 0:
        return -score * score / 2
    if law == 1:
        z = score * _EXTREME_SD - np.euler_gamma
        return z - math.exp(z)
    z = abs(score) * _LOGISTIC_SD
    return -z - 2 * math.log1p(math.exp(-z))


@kernel
def locate(prior: Prior, state: Floats, means: Floats) -> float:
    """Fills in each unit's mean ln rate, and returns ln of the standard deviation."""
    units, size = prior.regressors.shape
    means[:] = state[units]
    for column in range(1, size):
        coefficient = state[units + column]
        if prior.is_ranged[column]:
            coefficient *= math.exp(state[LOG_POWER])
        for unit in range(units):
            means[unit] += coefficient * prior.regressors[unit, column]
    return state[LOG_SPREAD] + (state[LOG_POWER] if prior.is_ranged[LOG_SPREAD] else 0.0)


@kernel
def log_prior(prior: Prior, law: int, state: Floats, means: Floats) -> float:
    units, log_spread = len(means), locate(prior, state, means)
    inverse, total = math.exp(-log_spread), units * (_LOG_NORMERS[law] - log_spread)
    for unit in range(units):
        total += log_density(law, (means[unit] - state[unit]) * inverse)
    for index in range(len(prior.means)):
        total -= ((state[units + index] - prior.means[index]) / prior.deviations[index]) ** 2 / 2
    if not prior.is_ranged[LOG_SPREAD]:
        total -= (
            math.log(1 + prior.rate_variance * inverse**2) + 0.5 / (inverse * _WIDEST_SPREAD) ** 2
        )
    return total


@kernel
def move_units(
    rng: Generator, readings: Readings, prior: Prior, law: int, space: Workspace, precision: float
) -> None:
    state, lines, means = space.state, space.lines, space.means
    inverse = math.exp(-locate(prior, state, means))
    for unit in range(len(means)):
        slope = lines[SLOPE, unit]
        information = lines[SQUARES, unit] * slope * slope * precision + inverse * inverse
        old = state[unit]
        new = old + _STEP * bactrian(rng) / math.sqrt(information)
        old_squares, old_width = misfit(readings, lines, unit, old)
        new_squares, new_width = misfit(readings, lines, unit, new)
        gain = precision * (old_squares - new_squares) / 2 + new_width - old_width
        gain += log_density(law, (means[unit] - new) * inverse)
        gain -= log_density(law, (means[unit] - old) * inverse)
        if gain > -rng.standard_exponential():
            state[unit] = new


@kernel
def propose(prior: Prior, kind: int, direction: Floats, step: float, space: Workspace) -> float:
    """Fills in the trial, and returns ln of the move's Jacobian."""
    state, trial, means = space.state, space.trial, space.means
    for index in range(len(state)):
        trial[index] = state[index] + step * direction[index]
    if kind != STRETCH:
        return 0.0
    locate(prior, state, means)
    log_factor = step * direction[LOG_SPREAD]
    factor = math.exp(log_factor)
    for unit in range(len(means)):
        trial[unit] = means[unit] + factor * (state[unit] - means[unit])
    return len(means) * log_factor


@kernel
def copy(source: Floats, copied: Floats) -> None:
    for index in range(len(source)):
        copied[index] = source[index]


@kernel
def sweep(
    rng: Generator,
    readings: Readings,
    prior: Prior,
    moves: Moves,
    law: int,
    space: Workspace,
    tuning: float,
) -> float:
    """Returns the noise. `tuning` is how fast the steps adapt."""
    state, trial = space.state, space.trial
    count = len(readings.values) - (0 if readings.is_start_known else len(readings.gaps))
    squares = all_misfits(readings, space.lines, state)[0] + prior.noise_squares
    precision = 2 * rng.standard_gamma((count + prior.noise_count) / 2) / squares
    move_units(rng, readings, prior, law, space, precision)
    squares, log_width = all_misfits(readings, space.lines, state)
    likelihood, density = (
        log_width - precision * squares / 2,
        log_prior(prior, law, state, space.means),
    )
    for move in range(len(moves.kinds)):
        kind, step = moves.kinds[move], space.steps[move] * bactrian(rng)
        gain = propose(prior, kind, moves.directions[move], step, space)
        new_likelihood, new_density = likelihood, log_prior(prior, law, trial, space.means)
        if kind == POWER:
            fit_lines(readings, math.exp(trial[LOG_POWER]), space.clocks, space.trial_lines)
        if kind != POPULATION:
            lines = space.trial_lines if kind == POWER else space.lines
            squares, log_width = all_misfits(readings, lines, trial)
            new_likelihood = log_width - precision * squares / 2
        gain += new_likelihood - likelihood + new_density - density
        is_taken = (
            gain > -rng.standard_exponential()
            and _LOG_POWERS[0] < trial[LOG_POWER] < _LOG_POWERS[1]
        )
        if is_taken:
            likelihood, density = new_likelihood, new_density
            copy(trial, state)
            for row in range(len(space.lines) if kind == POWER else 0):
                copy(space.trial_lines[row], space.lines[row])
        if tuning:
            space.steps[move] *= math.exp(tuning * (is_taken - _ACCEPTANCE))
    return 1 / math.sqrt(precision)


@kernel
def run(
    rng: Generator,
    readings: Readings,
    prior: Prior,
    moves: Moves,
    laws: Integers,
    own: int,
    space: Workspace,
    swept: int,
    thin: int,
    states: Floats,
    noises: Floats,
    densities: Floats,
) -> None:
    fit_lines(readings, math.exp(space.state[LOG_POWER]), space.clocks, space.lines)
    for draw in range(len(noises)):
        for _ in range(thin):
            swept += 1
            tuning = 2 / math.sqrt(swept + 10) if swept <= TUNING_SWEEPS else 0.0
            noises[draw] = sweep(rng, readings, prior, moves, laws[own], space, tuning)
        copy(space.state, states[draw])
        for index in range(len(laws)):
            densities[draw, index] = log_prior(prior, laws[index], space.state, space.means)


class DegradationChain:
    """One chain for each distribution, side by side."""

    effort = 1.0

    def __init__(self, target: Target, laws: list[int], rng: Generator) -> None:
        self._target, self._laws, self._rng, self._swept = target, np.array(laws), rng, 0
        self._spaces = [self._workspace() for _ in laws]

    def _workspace(self) -> Workspace:
        readings, _, moves, start = self._target
        units, is_linear = len(readings.gaps), moves.kinds != STRETCH
        jolts = is_linear * self._rng.uniform(-1, 1, len(is_linear))
        state = start + jolts @ moves.directions
        state[LOG_POWER] = np.clip(state[LOG_POWER], _LOG_POWERS[0] + 0.1, _LOG_POWERS[1] - 0.1)
        return Workspace(
            state,
            np.empty((4, units)),
            np.full(len(is_linear), _STEP),
            np.empty_like(start),
            np.empty((4, units)),
            np.empty_like(readings.log_times),
            np.empty(units),
        )

    def draw(self, count: int, thin: int) -> Draws:
        """Each is shaped (draw, distribution, ...). `densities` are a state's under every law."""
        readings, prior, moves, start = self._target
        thin *= _PASSES
        size = len(self._laws)
        states, noises = np.empty((size, count, len(start))), np.empty((size, count))
        densities = np.empty((size, count, size))
        for own, space in enumerate(self._spaces):
            records = states[own], noises[own], densities[own]
            run(
                self._rng,
                readings,
                prior,
                moves,
                self._laws,
                own,
                space,
                self._swept,
                thin,
                *records,
            )
        self._swept += count * thin
        found = {"states": states, "noises": noises, "densities": densities}
        return {name: each.swapaxes(0, 1) for name, each in found.items()} | {
            "uniforms": self._rng.random(count)
        }
