"""Updates one cluster's parameters given its members, by Metropolis with a Newton proposal.

The proposal is normal, centred one Newton step away, with the local curvature: it needs no
tuning. It is made in the coordinates (ln shape, ln H at the cluster's typical time,
coefficients), where even a heavily censored cluster's posterior is nearly normal. With many
failures and a strong effect, that posterior is a narrow ridge along which a coefficient is
proportional to the shape. So with covariates, most steps are linear in the shape itself.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.kernels import kernel, log_uniform
from zerofail.analyses.mixture.likelihood import copy, draw_from_prior, fill_log_hazards, log_prior
from zerofail.analyses.mixture.priors import LOG_SHAPE_RANGE, Prior
from zerofail.analyses.mixture.problem import COEFFICIENTS, LOG_SCALE, LOG_SHAPE, OPEN_WIDTH, Data
from zerofail.analyses.vector_math import exp, failing, log, use_wide_vectors, vectorised
from zerofail.arrays import Floats, Integers

_LEVEL = LOG_SCALE
_HERE, _THERE = 0, 1
_LONGEST_STEP = 3.0


class Terms(NamedTuple):
    """One cluster's likelihood terms, in the three runs of `Data`, and scratch space.

    A failure in an interval is two terms: survival to its start, and failure within it.
    """

    rows: Integers
    counts: Floats
    log_times: Floats
    widths: Floats
    covariates: Floats
    shape_gradients: Floats
    slopes: Floats
    curvatures: Floats
    points: Floats
    steps: Floats
    factors: Floats
    proposal: Floats
    summary: Floats
    """What `_gather` returned, and the log posterior here, for an update of the same cluster."""


def terms_for(data: Data) -> Terms:
    size, dimensions = 2 * data.counts.size + 1, COEFFICIENTS + len(data.covariates)
    return Terms(
        rows=np.zeros(size, dtype=np.uint32),
        counts=np.zeros(size),
        log_times=np.zeros(size),
        widths=np.zeros(size),
        covariates=np.zeros((len(data.covariates), size)),
        shape_gradients=np.zeros(size),
        slopes=np.zeros(size),
        curvatures=np.zeros(size),
        points=np.zeros((2, dimensions)),
        steps=np.zeros((2, dimensions)),
        factors=np.zeros((2, dimensions, dimensions)),
        proposal=np.zeros(dimensions),
        summary=np.zeros(6),
    )


@kernel
def update_cluster(
    rng: Generator,
    data: Data,
    prior: Prior,
    members: Floats,
    parameters: Floats,
    terms: Terms,
    is_climbing: bool,
    is_repeat: bool,
) -> None:
    """While `is_climbing`, at the start of a chain, any step uphill is taken too.

    `is_repeat` says that the last call was for the same members, so that its work still holds.
    """
    proposal, points, steps, factors = terms.proposal, terms.points, terms.steps, terms.factors
    kept = terms.summary
    if not is_repeat:
        runs, kept[3], kept[4] = _gather(data, members, terms)
        kept[0], kept[1], kept[2] = runs
        kept[5] = _expand(prior, terms, runs, kept[4], parameters, _HERE)
    runs = (int(kept[0]), int(kept[1]), int(kept[2]))
    failures = kept[3]
    centre = kept[4]
    here = kept[5]
    if failures == 0 and rng.random() < 0.7:
        # Survivors only cut off a side of the prior, which Newton's method cannot see.
        draw_from_prior(rng, prior, proposal)
        there = _expand(prior, terms, runs, centre, proposal, _THERE)
        log_ratio = there - _log_prior(prior, proposal) - here + _log_prior(prior, parameters)
    else:
        # Now and then a part step, which gets through where the posterior is far from normal.
        is_whole = rng.random() < (0.95 if failures > 30 and not is_climbing else 0.6)
        part = 1.0 if is_whole else 0.5 * rng.random() ** 2
        spread = math.sqrt(part * (2 - part)) + 1e-9
        for index in range(proposal.size):
            proposal[index] = spread * rng.standard_normal()
        _solve_transposed(factors[_HERE], proposal)
        for index in range(proposal.size):
            proposal[index] += part * steps[_HERE, index]
        is_linear = proposal.size > COEFFICIENTS and failures > 2 and rng.random() < 0.8
        if is_linear:
            proposal[LOG_SHAPE] = math.log1p(proposal[LOG_SHAPE])
        for index in range(proposal.size):
            proposal[index] += points[_HERE, index]
        proposal[LOG_SCALE] = centre - proposal[_LEVEL] * math.exp(-proposal[LOG_SHAPE])
        if not log_prior(prior, proposal) > -math.inf:
            return
        there = _expand(prior, terms, runs, centre, proposal, _THERE)
        back = _log_proposal(terms, _THERE, part, spread, is_linear)
        log_ratio = there - here + back - _log_proposal(terms, _HERE, part, spread, is_linear)
    if log_uniform(rng) < log_ratio or (is_climbing and there > here):
        copy(proposal, parameters)
        kept[5] = there
        copy(points[_THERE], points[_HERE])
        copy(steps[_THERE], steps[_HERE])
        for row in range(proposal.size):
            copy(factors[_THERE, row], factors[_HERE, row])


@kernel
def _select(members: Floats, start: int, stop: int, rows: Integers, size: int) -> int:
    """Append the rows that have members. Without a branch, which would be unpredictable."""
    position = np.uint64(size)
    for row in range(np.uint64(start), np.uint64(stop)):
        rows[position] = row
        position += np.uint64(members[row] > 0)
    return np.int64(position)  # type: ignore[return-value]


@vectorised
def _gather(data: Data, members: Floats, terms: Terms) -> tuple[tuple[int, int, int], float, float]:
    """Fill the terms. Returns where their runs end, the failures, and the typical log time."""
    rows, counts, log_times = terms.rows, terms.counts, terms.log_times
    exact = _select(members, 0, data.survivors_start, rows, 0)
    starts = _select(members, data.survivors_start, data.intervals_start, rows, exact)
    survived = _select(members, data.intervals_start, members.size, rows, starts)
    size = 2 * survived - starts
    for term in range(starts, survived):
        rows[term + survived - starts] = rows[term]
    for term in range(size):
        counts[term], log_times[term] = members[rows[term]], data.log_times[rows[term]]
    for covariate in range(len(data.covariates)):
        source, target = data.covariates[covariate], terms.covariates[covariate]
        for term in range(size):
            target[term] = source[rows[term]]
    for term in range(starts, survived):
        width = terms.widths[term + survived - starts] = data.widths[rows[term]]
        if width < OPEN_WIDTH:
            log_times[term] -= width
        else:
            counts[term] = 0.0
    failures = total = 0.0
    for term in range(exact):
        failures += counts[term]
        total += counts[term] * log_times[term]
    for term in range(survived, size):
        failures += counts[term]
        total += counts[term] * log_times[term]
    centre = total / failures if failures else log_times[max(size - 1, 0)]
    return (exact, survived, size), failures, centre


@kernel
def _log_prior(prior: Prior, parameters: Floats) -> float:
    """In the proposal's coordinates, where the Jacobian is 1 / shape."""
    return log_prior(prior, parameters) - parameters[LOG_SHAPE]


@vectorised
def _differentiate(
    terms: Terms, runs: tuple[int, int, int], centre: float, parameters: Floats
) -> tuple[float, float]:
    """Each term's derivatives in ln H, and the derivative of ln H in ln shape.

    Returns the log likelihood, and the shape's own factor in it: one for each exact failure.
    """
    use_wide_vectors()
    exact, survived, size = runs
    counts, shape_gradients, curvatures = terms.counts, terms.shape_gradients, terms.curvatures
    slopes, shape = terms.slopes[:size], math.exp(parameters[LOG_SHAPE])
    fill_log_hazards(parameters, terms.log_times, terms.covariates, slopes)
    for term in range(size):
        shape_gradients[term] = shape * (terms.log_times[term] - centre)
    total = sharp = 0.0
    for term in range(exact):
        total += counts[term] * slopes[term]
        sharp += counts[term]
    total += sharp * parameters[LOG_SHAPE]
    for term in range(survived):
        curvatures[term] = counts[term] * exp(slopes[term])
        total -= curvatures[term]
    for term in range(survived):
        slopes[term] = (counts[term] if term < exact else 0.0) - curvatures[term]
    for unsigned in range(np.uint64(survived), np.uint64(size)):
        span = shape * terms.widths[unsigned]
        inside = failing(span)
        hazard = exp(slopes[unsigned]) * inside
        probability = failing(hazard)
        slope = hazard * (1 - probability) / probability
        narrowness = span * (1 - inside) / inside
        total += counts[unsigned] * log(probability)
        sharp += counts[unsigned] * slope * narrowness
        shape_gradients[unsigned] += narrowness
        slopes[unsigned] = counts[unsigned] * slope
        curvatures[unsigned] = abs(slopes[unsigned] * (hazard + slope - 1))
    return total, sharp


@vectorised
def _expand(
    prior: Prior,
    terms: Terms,
    runs: tuple[int, int, int],
    centre: float,
    parameters: Floats,
    slot: int,
) -> float:
    """The log posterior. Leaves the point, its Newton step and the curvature's factor in `slot`."""
    use_wide_vectors()
    total, sharp = _differentiate(terms, runs, centre, parameters)
    gradient, matrix, size = terms.steps[slot], terms.factors[slot], runs[2]
    shape_gradients = terms.shape_gradients
    slopes = terms.slopes
    curvatures = terms.curvatures
    covariates = terms.covariates
    by_shape = by_level = shape_shape = shape_level = level_level = 0.0
    for term in range(size):
        by_shape += slopes[term] * shape_gradients[term]
        by_level += slopes[term]
        shape_shape += curvatures[term] * shape_gradients[term] * shape_gradients[term]
        shape_level += curvatures[term] * shape_gradients[term]
        level_level += curvatures[term]
    for term in range(runs[0]):
        by_shape += terms.counts[term]
    factor = math.exp(-parameters[LOG_SHAPE]) if prior.is_on_life else 1.0
    for first in range(len(covariates)):
        index, by_own, with_shape, with_level = COEFFICIENTS + first, 0.0, 0.0, 0.0
        for term in range(size):
            by_own += slopes[term] * covariates[first, term]
            with_shape += curvatures[term] * covariates[first, term] * shape_gradients[term]
            with_level += curvatures[term] * covariates[first, term]
        matrix[index, LOG_SHAPE], matrix[index, _LEVEL] = with_shape, with_level
        for second in range(first + 1):
            product = 0.0
            for term in range(size):
                product += curvatures[term] * covariates[first, term] * covariates[second, term]
            matrix[index, COEFFICIENTS + second] = product
        precision = (factor / prior.deviations[index]) ** 2
        gradient[index] = by_own - precision * parameters[index]
        matrix[index, index] += precision
        if prior.is_on_life:
            matrix[index, LOG_SHAPE] -= precision * parameters[index]
            shape_shape += precision * parameters[index] ** 2
            by_shape += precision * parameters[index] ** 2 - 1

    # The prior is normal in ln scale = centre - level / shape, linearised here.
    shape, distance = math.exp(parameters[LOG_SHAPE]), centre - parameters[LOG_SCALE]
    shape_precision = 1 / prior.deviations[LOG_SHAPE] ** 2
    precision = 1 / prior.deviations[LOG_SCALE] ** 2
    by_scale = precision * (prior.means[LOG_SCALE] - parameters[LOG_SCALE])
    by_shape += shape_precision * (prior.means[LOG_SHAPE] - parameters[LOG_SHAPE]) - 1
    gradient[LOG_SHAPE] = by_shape + by_scale * distance
    gradient[_LEVEL] = by_level - by_scale / shape
    matrix[LOG_SHAPE, LOG_SHAPE] = shape_shape + sharp + shape_precision + precision * distance**2
    matrix[_LEVEL, LOG_SHAPE] = shape_level - precision * distance / shape
    matrix[_LEVEL, _LEVEL] = level_level + precision / shape**2

    _keep_within_limits(parameters[LOG_SHAPE], matrix, gradient)
    _newton_step(matrix, gradient)
    copy(parameters, terms.points[slot])
    terms.points[slot, _LEVEL] = shape * distance
    return total + _log_prior(prior, parameters)


@kernel
def _keep_within_limits(log_shape: float, matrix: Floats, gradient: Floats) -> None:
    """Near a limit of the shape, add a barrier, or every proposal would overshoot it."""
    low, high = LOG_SHAPE_RANGE
    distance = max(min(log_shape - low, high - log_shape), 1e-14)
    if distance < 0.5:
        outward = 1.0 if high - log_shape < log_shape - low else -1.0
        outward_slope = max(outward * gradient[LOG_SHAPE], 0.0)
        matrix[LOG_SHAPE, LOG_SHAPE] += (1 / distance + outward_slope) / distance
        gradient[LOG_SHAPE] -= outward / distance


@kernel
def _newton_step(matrix: Floats, gradient: Floats) -> None:
    """Replace a lower triangle by its Cholesky factor, and the gradient by a bounded step."""
    for row in range(gradient.size):
        for column in range(row + 1):
            rest = matrix[row, column]
            for inner in range(column):
                rest -= matrix[row, inner] * matrix[column, inner]
            if column < row:
                matrix[row, column] = rest / matrix[column, column]
                gradient[row] -= matrix[row, column] * gradient[column]
            else:
                matrix[row, row] = math.sqrt(max(rest, 1e-12 * matrix[row, row]))
        gradient[row] /= matrix[row, row]
    _solve_transposed(matrix, gradient)
    longest = _LONGEST_STEP * max(abs(gradient[LOG_SHAPE]), 1.0)
    for index in range(gradient.size):
        longest = max(longest, abs(gradient[index]))
    for index in range(gradient.size):
        gradient[index] *= _LONGEST_STEP / longest


@kernel
def _solve_transposed(factor: Floats, vector: Floats) -> None:
    for row in range(vector.size - 1, -1, -1):
        for later in range(row + 1, vector.size):
            vector[row] -= factor[later, row] * vector[later]
        vector[row] /= factor[row, row]


@kernel
def _log_proposal(terms: Terms, start: int, part: float, spread: float, is_linear: bool) -> float:
    """The density of proposing the other slot's point from this one's, up to a constant."""
    points, steps, factor, total = terms.points, terms.steps, terms.factors[start], 0.0
    log_growth = points[1 - start, LOG_SHAPE] - points[start, LOG_SHAPE]
    for column in range(len(factor)):
        whitened = 0.0
        for row in range(column, len(factor)):
            offset = points[1 - start, row] - points[start, row]
            offset = math.expm1(offset) if is_linear and row == LOG_SHAPE else offset
            whitened += factor[row, column] * (offset - part * steps[start, row])
        total += math.log(factor[column, column]) - 0.5 * (whitened / spread) ** 2
    return total + (log_growth if is_linear else 0.0)
