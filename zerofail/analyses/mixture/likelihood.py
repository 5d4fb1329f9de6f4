"""One Weibull regression's prior, and its likelihood for every row.

Its cumulative hazard is H = exp(shape x (ln t - ln scale) + coefficients . x).
"""

import math

from numpy.random import Generator

from zerofail.analyses.kernels import kernel
from zerofail.analyses.mixture.priors import LOG_SHAPE_RANGE, Prior
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE, Data
from zerofail.analyses.vector_math import exp, failing, log, use_wide_vectors, vectorised
from zerofail.arrays import Floats

# Keeps a likelihood of practically 0 from becoming a subnormal float.
_FLOOR = 1e-220


@kernel
def log_prior(prior: Prior, parameters: Floats) -> float:
    if not LOG_SHAPE_RANGE[0] <= parameters[LOG_SHAPE] <= LOG_SHAPE_RANGE[1]:
        return -math.inf
    total = -prior.log_normaliser
    for index in range(COEFFICIENTS):
        total -= 0.5 * ((parameters[index] - prior.means[index]) / prior.deviations[index]) ** 2
    log_factor = parameters[LOG_SHAPE] if prior.is_on_life else 0.0
    for index in range(COEFFICIENTS, parameters.size):
        standard = parameters[index] * math.exp(-log_factor) / prior.deviations[index]
        total -= 0.5 * standard**2 + log_factor
    return total


@kernel
def draw_from_prior(rng: Generator, prior: Prior, parameters: Floats) -> None:
    while True:
        for index in range(parameters.size):
            parameters[index] = prior.means[index] + prior.deviations[index] * rng.standard_normal()
        if LOG_SHAPE_RANGE[0] <= parameters[LOG_SHAPE] <= LOG_SHAPE_RANGE[1]:
            break
    for index in range(COEFFICIENTS, parameters.size if prior.is_on_life else 0):
        parameters[index] *= math.exp(parameters[LOG_SHAPE])


@vectorised
def fill_log_hazards(
    parameters: Floats, log_times: Floats, covariates: Floats, out: Floats
) -> None:
    use_wide_vectors()
    shape, log_scale = math.exp(parameters[LOG_SHAPE]), parameters[LOG_SCALE]
    for row in range(out.size):
        out[row] = shape * (log_times[row] - log_scale)
    for covariate in range(len(covariates)):
        coefficient = parameters[COEFFICIENTS + covariate]
        for row in range(out.size):
            out[row] += coefficient * covariates[covariate, row]


@vectorised
def fill_likelihoods(data: Data, parameters: Floats, out: Floats) -> None:
    """For one unit of each row. An exact failure's is the density of its log time."""
    use_wide_vectors()
    fill_log_hazards(parameters, data.log_times, data.covariates, out)
    log_shape = parameters[LOG_SHAPE]
    exact = out[: data.survivors_start]
    for row in range(exact.size):
        exact[row] = exp(log_shape + exact[row] - exp(exact[row]))
    survivors = out[data.survivors_start : data.intervals_start]
    for row in range(survivors.size):
        survivors[row] = exp(-exp(survivors[row]))
    intervals, widths = out[data.intervals_start :], data.widths[data.intervals_start :]
    shape = math.exp(log_shape)
    for row in range(intervals.size):
        log_end, span = intervals[row], shape * widths[row]
        inside = failing(exp(log_end) * failing(span))
        intervals[row] = exp(-exp(log_end - span)) * inside + _FLOOR


@vectorised
def add_scaled(total: Floats, weight: float, values: Floats) -> None:
    use_wide_vectors()
    for row in range(total.size):
        total[row] += weight * values[row]


@vectorised
def log_likelihood_ratio(counts: Floats, proposed: Floats, current: Floats) -> float:
    use_wide_vectors()
    total = 0.0
    for row in range(counts.size):
        total += counts[row] * log(proposed[row] / current[row])
    return total


@kernel
def copy(source: Floats, target: Floats) -> None:
    """Slice assignment would compile slowly, and check for overlap on every call."""
    for index in range(target.size):
        target[index] = source[index]
