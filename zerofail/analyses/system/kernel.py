"""The sampler for an element with covariates or inspections.

Given the coefficients and each interval's count of events, the increments are independent
gammas. So they are integrated out, and the coefficients' log-concave marginal is sampled by
Hamiltonian Monte Carlo, in coordinates that make it nearly a standard normal.

A failure found at an inspection says that a Poisson process had at least one event in a window.
Imputing those events keeps the model conjugate, at a cost that does not grow with the units.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.kernels import allocating, index_below, kernel, log_gamma_draw, log_uniform
from zerofail.analyses.system.hierarchy import LARGEST_EFFECT
from zerofail.analyses.vector_math import exp, log, vectorised
from zerofail.arrays import Floats, Integers

# With a hazard above this, "at least one event" is no condition at all.
_CERTAIN = 60.0
_FEW_UNITS = 16


class Model(NamedTuple):
    shapes: Floats
    """The prior's, plus the exact failures."""
    rates: Floats
    counts: Floats
    partial_counts: Floats
    """Counts x the part of their last interval that they ran."""
    cells: Integers
    starts: Floats
    ends: Floats
    inspected: Integers
    offsets: Floats
    """Each row's ln relative hazard at the position 0."""
    design: Floats
    """Its derivative in the position, shaped (coordinate, row)."""
    prior_pull: Floats
    """With the exact failures' pull: the gradient at 0 of the terms that are quadratic."""
    prior_precision: Floats


class State(NamedTuple):
    position: Floats
    increments: Floats
    shapes: Floats
    """Those of the increments' conditional gammas."""
    rates: Floats
    exposures: Floats
    hazards: Floats
    """The conditional mean hazard before each interval, and within it."""
    pull: Floats
    risks: Floats
    """Each row's relative hazard."""
    scratch: Floats
    windows: Floats
    """The baseline hazard within each inspected row's window."""


@allocating
def run(
    rng: Generator,
    model: Model,
    state: State,
    thin: int,
    positions: Floats,
    increments: Floats,
    means: Floats,
    variances: Floats,
) -> None:
    gradient = np.empty(state.position.size)
    workspace = np.empty((2, state.position.size))
    _differentiate(model, state, state.position, gradient)
    for draw in range(len(increments)):
        for _ in range(thin):
            if state.position.size:
                _update_position(rng, model, state, gradient, workspace)
            for cell in range(state.increments.size):
                state.increments[cell] = _gamma(rng, state.shapes[cell]) / state.rates[cell]
            if model.inspected.size:
                _shift_hazard(rng, model, state)
                _impute(rng, model, state)
                _differentiate(model, state, state.position, gradient)
        for index in range(state.position.size):
            positions[draw, index] = state.position[index]
        for cell in range(state.increments.size):
            increments[draw, cell] = state.increments[cell]
            means[draw, cell] = state.shapes[cell] / state.rates[cell]
            variances[draw, cell] = means[draw, cell] / state.rates[cell]


@kernel
def _gamma(rng: Generator, shape: float) -> float:
    """Below a shape of 1, by way of the shape above it: numpy's own method is slower there."""
    if shape >= 1 or shape == 0:
        return rng.standard_gamma(shape)
    return rng.standard_gamma(shape + 1) * math.exp(-rng.standard_exponential() / shape)


@vectorised
def _differentiate(model: Model, state: State, position: Floats, gradient: Floats) -> bool:
    """Fill the log marginal's gradient, the risks and the rates. False if a risk overflows."""
    risks, scratch, cells, design = state.risks, state.scratch, model.cells, model.design
    rates, exposures, hazards = state.rates, state.exposures, state.hazards
    for row in range(risks.size):
        risks[row] = model.offsets[row]
    for index in range(position.size):
        coordinate = position[index]
        for row in range(risks.size):
            risks[row] += coordinate * design[index, row]
    overflows = 0
    for row in range(risks.size):
        overflows += risks[row] > LARGEST_EFFECT
        risks[row] = exp(risks[row])

    for cell in range(rates.size):
        exposures[cell] = rates[cell] = 0.0
    for row in range(risks.size):
        rates[cells[row]] += model.counts[row] * risks[row]
        exposures[cells[row]] += model.partial_counts[row] * risks[row]
    later = 0.0
    for cell in range(rates.size - 1, -1, -1):
        exposures[cell] = max(exposures[cell] + later, 0.0)  # Late entries cancel only roughly.
        later += rates[cell]
    for cell in range(rates.size):
        rates[cell] = model.rates[cell] + exposures[cell]
        hazards[1, cell] = state.shapes[cell] / rates[cell]
    earlier = 0.0
    for cell in range(rates.size):
        hazards[0, cell] = earlier
        earlier += hazards[1, cell]
    for row in range(risks.size):
        whole, part = hazards[0, cells[row]], hazards[1, cells[row]]
        scratch[row] = risks[row] * (model.counts[row] * whole + model.partial_counts[row] * part)
    for index in range(position.size):
        total = state.pull[index]
        for other in range(position.size):
            total -= model.prior_precision[index, other] * position[other]
        for row in range(risks.size):
            total -= scratch[row] * design[index, row]
        gradient[index] = total
    return overflows == 0


@kernel
def _log_marginal(model: Model, state: State, position: Floats) -> float:
    """At the position that was differentiated last."""
    total = 0.0
    for cell in range(state.rates.size):
        # ln(1 + ratio), keeping its digits under a very strong prior.
        ratio = state.exposures[cell] / model.rates[cell]
        total -= state.shapes[cell] * (log(1 + ratio) + (ratio - ((1 + ratio) - 1)) / (1 + ratio))
    for index in range(position.size):
        total += position[index] * state.pull[index]
        for other in range(position.size):
            total -= position[index] * model.prior_precision[index, other] * position[other] / 2
    return total


@kernel
def _update_position(
    rng: Generator, model: Model, state: State, gradient: Floats, workspace: Floats
) -> None:
    """About a quarter period, which for a normal target gives an independent draw."""
    position, momentum, size = workspace[0], workspace[1], state.position.size
    log_ratio = -_log_marginal(model, state, state.position)
    # Now and then finer steps, which get through where the posterior is far from normal.
    steps = int((1 + 1.3 * math.sqrt(size)) * (1 if rng.random() < 0.9 else 5))
    step, is_finite = (1.2 + 0.7 * rng.random()) / steps, True
    for index in range(size):
        position[index], momentum[index] = state.position[index], rng.standard_normal()
        log_ratio += momentum[index] ** 2 / 2
    for _ in range(steps):
        for index in range(size):
            momentum[index] += step / 2 * gradient[index]
            position[index] += step * momentum[index]
        is_finite &= _differentiate(model, state, position, gradient)
        for index in range(size):
            momentum[index] += step / 2 * gradient[index]
    for index in range(size):
        log_ratio -= momentum[index] ** 2 / 2
    if is_finite and log_uniform(rng) < log_ratio + _log_marginal(model, state, position):
        for index in range(size):
            state.position[index] = position[index]
    else:
        _differentiate(model, state, state.position, gradient)


@kernel
def _overlap(model: Model, row: int, cell: int) -> float:
    return max(min(model.ends[row], cell + 1.0) - max(model.starts[row], float(cell)), 0.0)


@kernel
def _measure_windows(model: Model, state: State) -> None:
    for index, row in enumerate(model.inspected):
        state.windows[index] = 0.0
        for cell in range(int(model.starts[row]), math.ceil(model.ends[row])):
            state.windows[index] += _overlap(model, row, cell) * state.increments[cell]


@kernel
def _log_expm1(x: float) -> float:
    return x + math.log(-math.expm1(-x))


@kernel
def _shift_hazard(rng: Generator, model: Model, state: State) -> None:
    """Redivide the hazard of two intervals, with the imputed events summed out.

    A gamma of small shape puts a window's hazard almost wholly in one interval, and imputed
    events alone would hold it there.
    """
    increments, cells = state.increments, state.increments.size
    _measure_windows(model, state)
    for _ in range(min(3 * cells, 2 + 6000 // model.inspected.size)):
        first = index_below(rng, cells)
        second = first + int(math.exp(rng.random() * math.log(cells + 1)))
        if second >= cells:
            continue
        log_odds = log_gamma_draw(rng, model.shapes[first]) - log_gamma_draw(
            rng, model.shapes[second]
        )
        whole = increments[first] + increments[second]
        new_first = whole / (1 + math.exp(-log_odds))
        new_second = whole / (1 + math.exp(log_odds))
        change = new_first - increments[first]
        log_ratio = change * (state.rates[second] - state.rates[first])
        for index, row in enumerate(model.inspected):
            shift = change * (_overlap(model, row, first) - _overlap(model, row, second))
            state.scratch[index] = state.windows[index] + shift
            if shift:
                gain = _log_expm1(state.risks[row] * state.scratch[index])
                log_ratio += model.counts[row] * (
                    gain - _log_expm1(state.risks[row] * state.windows[index])
                )
        if log_uniform(rng) < log_ratio:
            increments[first], increments[second] = new_first, new_second
            for index in range(model.inspected.size):
                state.windows[index] = state.scratch[index]


@kernel
def _impute(rng: Generator, model: Model, state: State) -> None:
    _measure_windows(model, state)
    for cell in range(state.shapes.size):
        state.shapes[cell] = model.shapes[cell]
    for index in range(state.pull.size):
        state.pull[index] = model.prior_pull[index]
    for index, row in enumerate(model.inspected):
        left = _events(rng, int(model.counts[row]), state.risks[row] * state.windows[index])
        for coordinate in range(state.pull.size):
            state.pull[coordinate] += left * model.design[coordinate, row]
        cell, hazard = int(model.starts[row]), state.windows[index]
        while left:
            own = _overlap(model, row, cell) * state.increments[cell]
            is_last = cell + 1 >= model.ends[row] or own >= hazard
            taken = left if is_last else rng.binomial(left, own / hazard)
            state.shapes[cell] += taken
            left, hazard, cell = left - taken, hazard - own, cell + 1


@allocating  # numba's Poisson draw does.
def _events(rng: Generator, units: int, hazard: float) -> int:
    """The sum of `units` Poisson counts, each known to be at least 1."""
    if hazard > _CERTAIN:
        return max(rng.poisson(min(units * hazard, 1e15)), units)
    if units <= _FEW_UNITS:
        after_first = 0.0
        for _ in range(units):
            after_first += hazard + math.log1p(rng.random() * math.expm1(-hazard))
        return units + rng.poisson(max(after_first, 0.0))
    total, level = 0, 1
    while units:
        # The odds that a count which has reached this level goes beyond it.
        odds, term, further = 0.0, 1.0, level
        while term > 1e-17 * odds:
            further += 1
            term *= hazard / further
            odds += term
        total, units, level = total + units, rng.binomial(units, odds / (1 + odds)), level + 1
    return total
