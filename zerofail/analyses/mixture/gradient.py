"""The gradient of the log posterior in several atoms at once, with the labels summed out."""

import math
from typing import NamedTuple

import numpy as np

from zerofail.analyses.kernels import kernel
from zerofail.analyses.mixture.likelihood import add_scaled, copy, fill_log_hazards
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE, Data
from zerofail.analyses.vector_math import exp, use_wide_vectors, vectorised
from zerofail.arrays import Floats

# A row that no atom explains must not divide by 0.
_FLOOR = 1e-200


class Slopes(NamedTuple):
    """Scratch space: a line for each atom, and a column for each row."""

    likelihoods: Floats
    in_level: Floats
    """The likelihood's derivative in the row's ln H."""
    in_shape: Floats
    """Its derivative in ln shape, with that ln H held."""
    scores: Floats
    """One line: the log likelihood's derivative in each row's summed likelihood."""


@vectorised
def fill_gradient(
    data: Data,
    counts: Floats,
    others: Floats,
    weights: Floats,
    parameters: Floats,
    slopes: Slopes,
    by_weights: Floats,
    by_parameters: Floats,
) -> None:
    """Of the log likelihood. `others` is each row's weighted likelihood under the other atoms."""
    use_wide_vectors()
    scores, log_times, covariates = slopes.scores, data.log_times, data.covariates
    copy(others, scores)
    for atom in range(weights.size):
        _differentiate(data, parameters[atom], slopes, atom)
        add_scaled(scores, weights[atom], slopes.likelihoods[atom])
    for row in range(scores.size):
        scores[row] = counts[row] / (scores[row] + _FLOOR)
    for atom in range(weights.size):
        likelihoods, in_level = slopes.likelihoods[atom], slopes.in_level[atom]
        in_shape, gradient = slopes.in_shape[atom], by_parameters[atom]
        shape, log_scale = math.exp(parameters[atom, LOG_SHAPE]), parameters[atom, LOG_SCALE]
        by_weight = by_level = by_shape = 0.0
        for row in range(scores.size):
            level = shape * (log_times[row] - log_scale)
            by_weight += scores[row] * likelihoods[row]
            by_level += scores[row] * in_level[row]
            by_shape += scores[row] * (in_shape[row] + in_level[row] * level)
        by_weights[atom] = by_weight
        gradient[LOG_SHAPE] = weights[atom] * by_shape
        gradient[LOG_SCALE] = -weights[atom] * shape * by_level
        for covariate in range(len(covariates)):
            by_coefficient = 0.0
            for row in range(scores.size):
                by_coefficient += scores[row] * in_level[row] * covariates[covariate, row]
            gradient[COEFFICIENTS + covariate] = weights[atom] * by_coefficient


@vectorised
def _differentiate(data: Data, parameters: Floats, slopes: Slopes, atom: int) -> None:
    """The rows' indices are unsigned, or the loops would not be vectorised."""
    use_wide_vectors()
    likelihoods, in_level = slopes.likelihoods[atom], slopes.in_level[atom]
    in_shape, widths = slopes.in_shape[atom], data.widths
    log_shape, shape = parameters[LOG_SHAPE], math.exp(parameters[LOG_SHAPE])
    survivors_start = np.uint64(data.survivors_start)
    intervals_start = np.uint64(data.intervals_start)
    fill_log_hazards(parameters, data.log_times, data.covariates, in_level)
    for row in range(survivors_start):
        cumulative_hazard = exp(in_level[row])
        likelihoods[row] = in_shape[row] = exp(log_shape + in_level[row] - cumulative_hazard)
        in_level[row] = likelihoods[row] * (1 - cumulative_hazard)
    for row in range(survivors_start, intervals_start):
        cumulative_hazard = exp(in_level[row])
        likelihoods[row], in_shape[row] = exp(-cumulative_hazard), 0.0
        in_level[row] = -likelihoods[row] * cumulative_hazard
    for row in range(intervals_start, np.uint64(likelihoods.size)):
        span = shape * widths[row]
        at_start, at_end = exp(in_level[row] - span), exp(in_level[row])
        entering, leaving = exp(-at_start), exp(-at_end)
        likelihoods[row] = entering - leaving
        in_level[row] = leaving * at_end - entering * at_start
        in_shape[row] = entering * at_start * span


@kernel
def add_prior_gradient(prior: Prior, parameters: Floats, gradient: Floats) -> None:
    for index in range(COEFFICIENTS):
        gradient[index] -= (parameters[index] - prior.means[index]) / prior.deviations[index] ** 2
    factor = math.exp(parameters[LOG_SHAPE]) if prior.is_on_life else 1.0
    for index in range(COEFFICIENTS, parameters.size):
        precision = 1 / (factor * prior.deviations[index]) ** 2
        gradient[index] -= precision * parameters[index]
        if prior.is_on_life:
            gradient[LOG_SHAPE] += precision * parameters[index] ** 2 - 1
