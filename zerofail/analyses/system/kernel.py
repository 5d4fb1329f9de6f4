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
from zerofail.analyses.vector_math import LEAST_EXPONENT, exp, log, vectorised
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
    fixed_gradient: Floats
    """At the position 0, the gradient of the log prior and of the exact failures' terms."""
    prior_precision: Floats


class State(NamedTuple):
    position: Floats
    increments: Floats
    shapes: Floats
    """Those of the increments' conditional gammas."""
    rates: Floats
    exposures: Floats
    hazards: Floats
    """Scratch: the conditional mean hazard before each interval, and within it."""
    linear_gradient: Floats
    """`fixed_gradient`, plus that of the imputed events' terms."""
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
    gammas = np.empty((3, state.increments.size))
    _differentiate(model, state, state.position, gradient)
    height = _log_marginal(model, state, state.position)
    for draw in range(len(increments)):
        for sweep in range(thin):
            if state.position.size:
                height = _update_position(rng, model, state, height, gradient, workspace)
            if model.inspected.size or sweep == thin - 1:  # Only imputing needs them in between.
                _draw_increments(rng, state, gammas)
            if model.inspected.size:
                _shift_hazard(rng, model, state)
                _impute(rng, model, state)
                _differentiate(model, state, state.position, gradient)
                height = _log_marginal(model, state, state.position)
        for index in range(state.position.size):
            positions[draw, index] = state.position[index]
        for cell in range(state.increments.size):
            increments[draw, cell] = state.increments[cell]
            means[draw, cell] = state.shapes[cell] / state.rates[cell]
            variances[draw, cell] = means[draw, cell] / state.rates[cell]


@vectorised
def _draw_increments(rng: Generator, state: State, workspace: Floats) -> None:
    """Marsaglia and Tsang's (2000) gamma draw, with its roots and powers in vectorised loops.

    A shape below 1 is drawn as the shape above it, times a uniform to the power 1 / shape.
    """
    shapes, increments = state.shapes, state.increments
    centres, widths, log_factors = workspace[0], workspace[1], workspace[2]
    for cell in range(shapes.size):
        centres[cell] = shapes[cell] + (2 / 3 if shapes[cell] < 1 else -1 / 3)
        widths[cell] = 1 / math.sqrt(9 * centres[cell])
    for cell in range(shapes.size):
        while True:
            normal, uniform = rng.standard_normal(), rng.random()
            root, square = 1 + widths[cell] * normal, normal * normal
            cube = root * root * root
            if root > 0 and (
                uniform < 1 - 0.0331 * square * square
                or _is_under_gamma(uniform, square, centres[cell], cube)
            ):
                break
        increments[cell] = centres[cell] * cube
        log_factors[cell] = -rng.standard_exponential() if shapes[cell] < 1 else 0.0
    for cell in range(shapes.size):
        power = log_factors[cell] / shapes[cell]
        factor = exp(power) if power > LEAST_EXPONENT else 0.0
        increments[cell] *= factor / state.rates[cell]


@kernel
def _is_under_gamma(uniform: float, square: float, centre: float, cube: float) -> bool:
    return math.log(uniform) < square / 2 + centre * (1 - cube + math.log(cube))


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
        total = state.linear_gradient[index]
        for other in range(position.size):
            total -= model.prior_precision[index, other] * position[other]
        for row in range(risks.size):
            total -= scratch[row] * design[index, row]
        gradient[index] = total
    return overflows == 0


@kernel
def _log_marginal(model: Model, state: State, position: Floats) -> float:
    """At the position that was differentiated last."""
    terms, total = state.hazards[0], 0.0
    for cell in range(terms.size):  # Apart from their sum, so that the loop is vectorised.
        # ln(1 + ratio), keeping its digits under a very strong prior.
        ratio = state.exposures[cell] / model.rates[cell]
        terms[cell] = log(1 + ratio) + (ratio - ((1 + ratio) - 1)) / (1 + ratio)
    for cell in range(terms.size):
        total -= state.shapes[cell] * terms[cell]
    for index in range(position.size):
        total += position[index] * state.linear_gradient[index]
        for other in range(position.size):
            total -= position[index] * model.prior_precision[index, other] * position[other] / 2
    return total


@kernel
def _update_position(
    rng: Generator, model: Model, state: State, height: float, gradient: Floats, workspace: Floats
) -> float:
    """About a quarter period, which for a normal target gives an independent draw.

    `height` is the log marginal before, and the one after is returned.
    """
    position, momentum, size = workspace[0], workspace[1], state.position.size
    log_ratio = -height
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
    reached = _log_marginal(model, state, position)
    if is_finite and -rng.standard_exponential() < log_ratio + reached:
        for index in range(size):
            state.position[index] = position[index]
        return reached
    _differentiate(model, state, state.position, gradient)
    return height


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
    for index in range(state.linear_gradient.size):
        state.linear_gradient[index] = model.fixed_gradient[index]
    for index, row in enumerate(model.inspected):
        left = _events(rng, int(model.counts[row]), state.risks[row] * state.windows[index])
        for coordinate in range(state.linear_gradient.size):
            state.linear_gradient[coordinate] += left * model.design[coordinate, row]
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
