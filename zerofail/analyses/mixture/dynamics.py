"""Hamiltonian dynamics of the atoms' weights and parameters.

The masses are the Fisher information that each cluster would have if its units were known, which
bounds what it has when they are not. So one step size is stable for clusters of any size, with no
tuning. A cluster of weight w has these coordinates and masses:

    2 sqrt(w)                               1
    ln shape                                1.82 w
    ln scale, and each coefficient / shape  w shape^2

No mass depends on its own coordinate, so each term of the kinetic energy has an exact flow. A
symmetric composition of those flows is reversible and keeps volume, as Metropolis needs.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from zerofail.analyses.kernels import kernel
from zerofail.analyses.mixture.gradient import add_prior_gradient
from zerofail.analyses.mixture.likelihood import log_prior
from zerofail.analyses.mixture.priors import LOG_SHAPE_RANGE, Prior
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE
from zerofail.arrays import Floats

# One complete Weibull life's information on ln shape: pi^2 / 6 + (1 - Euler's constant)^2.
_SHAPE_INFORMATION = 1.82


class State(NamedTuple):
    """A line for each atom that moves."""

    weights: Floats
    parameters: Floats
    root_momenta: Floats
    """The momenta of 2 sqrt(weight)."""
    momenta: Floats
    """Those of the other coordinates, in the order of the parameters."""


@kernel
def _mass(state: State, atom: int, index: int) -> float:
    if index == LOG_SHAPE:
        return state.weights[atom] * _SHAPE_INFORMATION
    return state.weights[atom] * math.exp(2 * state.parameters[atom, LOG_SHAPE])


@kernel
def draw_momenta(rng: Generator, state: State) -> None:
    for atom in range(state.weights.size):
        state.root_momenta[atom] = rng.standard_normal()
        for index in range(state.momenta.shape[1]):
            deviation = math.sqrt(_mass(state, atom, index))
            state.momenta[atom, index] = deviation * rng.standard_normal()


@kernel
def energy(prior: Prior, state: State, is_finite: bool) -> float:
    """Without the likelihood. A weight's density is exp(-w) / w, or exp(-w) in a finite mixture."""
    total, covariates = 0.0, prior.means.size - COEFFICIENTS
    for atom in range(state.weights.size):
        weight = state.weights[atom]
        log_density = -weight if is_finite else -weight - math.log(weight)
        log_jacobian = math.log(weight) / 2 + covariates * state.parameters[atom, LOG_SHAPE]
        total -= log_density + log_jacobian + log_prior(prior, state.parameters[atom])
        total += state.root_momenta[atom] ** 2 / 2
        for index in range(state.momenta.shape[1]):
            mass = _mass(state, atom, index)
            total += (state.momenta[atom, index] ** 2 / mass + math.log(mass)) / 2
    return total


@kernel
def kick(
    prior: Prior,
    state: State,
    by_weights: Floats,
    by_parameters: Floats,
    time: float,
    is_finite: bool,
) -> None:
    """Apply the force of the log likelihood's gradient, and of `energy` at no momentum."""
    dimensions = state.momenta.shape[1]
    # Of ln w in that energy: from the weight's density, the Jacobian, and half of each ln mass.
    multiple = (0.0 if is_finite else 1.0) - 0.5 + dimensions / 2
    for atom in range(state.weights.size):
        weight, force = state.weights[atom], by_parameters[atom]
        by_weight = by_weights[atom] - 1 - multiple / weight
        state.root_momenta[atom] += time * by_weight * math.sqrt(weight)
        parameters = state.parameters[atom]
        add_prior_gradient(prior, parameters, force)
        for index in range(COEFFICIENTS, dimensions):
            force[LOG_SHAPE] += force[index] * parameters[index]
            force[index] *= math.exp(parameters[LOG_SHAPE])
        force[LOG_SHAPE] -= 1  # From the mass of ln scale. Those of the rest cancel the Jacobian.
        for index in range(dimensions):
            state.momenta[atom, index] += time * force[index]


@kernel
def drift(state: State, time: float, least_weight: float) -> None:
    """Follow the kinetic energy alone, bouncing off the least weight and the shape's limits."""
    for atom in range(state.weights.size):
        _drift_weight(state, atom, time / 2, least_weight)
        _drift_shape(state, atom, time / 2)
        _drift_locations(state, atom, time)
        _drift_shape(state, atom, time / 2)
        _drift_weight(state, atom, time / 2, least_weight)


@kernel
def _drift_weight(state: State, atom: int, time: float, least_weight: float) -> None:
    root = 2 * math.sqrt(state.weights[atom]) + time * state.root_momenta[atom]
    wall = 2 * math.sqrt(least_weight)
    if root < wall:
        root = 2 * wall - root
        state.root_momenta[atom] *= -1
    state.weights[atom] = root**2 / 4


@kernel
def _drift_shape(state: State, atom: int, time: float) -> None:
    """The mass grows with the weight, so the kinetic energy pushes on that."""
    parameters, momenta = state.parameters[atom], state.momenta[atom]
    velocity = momenta[LOG_SHAPE] / _mass(state, atom, LOG_SHAPE)
    kinetic = velocity * momenta[LOG_SHAPE] / 2
    state.root_momenta[atom] += time * kinetic / math.sqrt(state.weights[atom])
    log_shape = parameters[LOG_SHAPE] + time * velocity
    wall = min(max(log_shape, LOG_SHAPE_RANGE[0]), LOG_SHAPE_RANGE[1])
    if wall != log_shape:
        log_shape = 2 * wall - log_shape
        momenta[LOG_SHAPE] *= -1
    for index in range(COEFFICIENTS, parameters.size):
        parameters[index] *= math.exp(log_shape - parameters[LOG_SHAPE])
    parameters[LOG_SHAPE] = log_shape


@kernel
def _drift_locations(state: State, atom: int, time: float) -> None:
    """Of ln scale and the effects on ln life, whose mass grows with the weight and the shape."""
    parameters, momenta = state.parameters[atom], state.momenta[atom]
    shape, mass, kinetic = math.exp(parameters[LOG_SHAPE]), _mass(state, atom, LOG_SCALE), 0.0
    for index in range(LOG_SCALE, parameters.size):
        velocity = momenta[index] / mass
        parameters[index] += time * velocity * (1.0 if index == LOG_SCALE else shape)
        kinetic += velocity * momenta[index] / 2
    state.root_momenta[atom] += time * kinetic / math.sqrt(state.weights[atom])
    momenta[LOG_SHAPE] += 2 * time * kinetic
