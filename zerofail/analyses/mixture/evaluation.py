"""What each draw of the mixture implies: curves, B-lives and the rows' likelihoods."""

import math

import numpy as np

from zerofail.analyses.kernels import allocating
from zerofail.analyses.mixture.likelihood import add_scaled, fill_likelihoods
from zerofail.analyses.mixture.problem import Data
from zerofail.analyses.vector_math import exp, failing
from zerofail.arrays import Floats, Integers


@allocating
def curve_at(
    starts: Integers, log_weights: Floats, shapes: Floats, levels: Floats, log_time: float
) -> Floats:
    """ln R and ln(time x hazard) of each draw. An atom has ln H = level + shape x log_time."""
    out, masses = np.empty((2, starts.size - 1)), np.empty(shapes.size)
    hazards, failed = np.empty(shapes.size), np.empty(shapes.size)
    for atom in range(shapes.size):
        hazards[atom] = exp(levels[atom] + shapes[atom] * log_time)
        failed[atom] = exp(log_weights[atom]) * failing(hazards[atom])
        masses[atom] = log_weights[atom] - hazards[atom]
    for draw in range(starts.size - 1):
        peak, surviving, rate, fraction = -math.inf, 0.0, 0.0, 0.0
        for atom in range(starts[draw], starts[draw + 1]):
            peak = max(peak, masses[atom])
        for atom in range(starts[draw], starts[draw + 1]):
            share = math.exp(masses[atom] - peak)
            surviving += share
            rate += share * shapes[atom] * hazards[atom]
            fraction += failed[atom]
        # Near 1, the reliability's digits are in the fraction failed.
        out[0, draw] = math.log1p(-fraction) if fraction < 0.5 else peak + math.log(surviving)
        out[1, draw] = math.log(rate / surviving)
    return out


@allocating
def log_b_lives(
    starts: Integers, weights: Floats, shapes: Floats, levels: Floats, fraction: float
) -> Floats:
    """By Newton's method in log time, kept between the atoms' own earliest and latest."""
    out, target = np.empty(starts.size - 1), math.log(-math.log1p(-fraction))
    for draw in range(out.size):
        low, high, guess = math.inf, -math.inf, 0.0
        for atom in range(starts[draw], starts[draw + 1]):
            own = (target - levels[atom]) / shapes[atom]
            low = min(low, own)
            high = max(high, own)
            guess = guess + weights[atom] * own
        for attempt in range(200):
            failed = density = 0.0
            for atom in range(starts[draw], starts[draw + 1]):
                hazard = exp(levels[atom] + shapes[atom] * guess)
                share = failing(hazard)
                failed += weights[atom] * share
                density += weights[atom] * (1 - share) * hazard * shapes[atom]
            low, high = (guess, high) if failed < fraction else (low, guess)
            step = math.log(fraction / failed) * failed / density
            if abs(step) < 1e-11 or high - low < 1e-11:
                break
            guess = guess + step if low < guess + step < high and attempt < 30 else (low + high) / 2
        out[draw] = guess
    return out


@allocating
def weighted_likelihoods(
    data: Data, weights: Floats, parameters: Floats, groups: Integers, size: int
) -> Floats:
    """For one draw, the sum of weight x likelihood over each group of its atoms, for every row."""
    out, scratch = np.zeros((size, data.counts.size)), np.empty(data.counts.size)
    for atom in range(weights.size):
        fill_likelihoods(data, parameters[atom], scratch)
        add_scaled(out[groups[atom]], weights[atom], scratch)
    return out
