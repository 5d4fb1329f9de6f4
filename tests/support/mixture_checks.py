"""Two independent checks of the mixture sampler: an exact sum, and calibration.

`python -m tests.support.mixture_checks 2000` runs the calibration at that size.
"""

import itertools
import math
import sys
from functools import cache

import numpy as np
from scipy import special, stats

from tests.support.partitions import partitions, prior_weight
from zerofail import MixtureRequest
from zerofail.analyses.mixture.posterior import Posterior
from zerofail.analyses.mixture.problem import problem_of
from zerofail.analyses.mixture.sampler import MixtureChain

PRIOR = {
    "log_shape": {"mean": 0.4, "sd": 0.6},
    "log_scale": {"mean": 1, "sd": 1.2},
    "coefficient_sd": 0.7,
}
SHAPES = np.log([0.05, 50])


def _prior_grid(has_covariate):
    """Nodes and weights of the trapezoid rule over the prior, five deviations each way."""
    sizes = (31, 121, 41) if has_covariate else (61, 601, 1)
    axes = [np.linspace(-5, 5, size) * (size > 1) for size in sizes]
    first, second, third = (axis.ravel() for axis in np.meshgrid(*axes))
    weights = np.exp(-(first**2 + second**2 + third**2) / 2)
    return np.exp(0.4 + 0.6 * first), np.exp(1 + 1.2 * second), 0.7 * third, weights / weights.sum()


def exact_posterior(rows, times, known=None, resolution=None):
    """Mean reliabilities at the mean covariate, and the probability of each cluster count."""
    units = [row for row in rows for _ in range(row.get("count", 1))]
    x = np.array([row.get("covariates", {"x": 0})["x"] for row in units], dtype=float)
    shape, scale, coefficient, weights = _prior_grid(x.any())
    x = (x - x.mean()) / (x.std() or 1)

    def survival(time, x=0):
        return np.exp(-((time / scale) ** shape) * np.exp(coefficient * x))

    def likelihood(row, x):
        time = row["time"]
        if not row["failed"]:
            return survival(time, x)
        if "last_inspected" in row:
            return survival(row["last_inspected"], x) - survival(time, x)
        if resolution:
            return survival(time - resolution / 2, x) - survival(time + resolution / 2, x)
        return shape * (time / scale) ** shape * np.exp(coefficient * x) * survival(time, x)

    each = [likelihood(*pair) for pair in zip(units, x, strict=True)]
    curves = np.array([survival(time) for time in times])

    @cache
    def cluster(block):
        """The marginal likelihood of some units together, and their posterior mean curve."""
        joint = weights * math.prod(each[unit] for unit in block)
        return joint.sum(), curves @ joint / joint.sum()

    size, mean, counts = len(units), 0, np.zeros(len(units) + 1)
    for blocks in _labellings(size, known) if known else partitions(list(range(size))):
        evidence = math.prod(cluster(block)[0] for block in blocks)
        if known:
            weight = evidence * math.prod(math.factorial(len(block)) for block in blocks)
            mean += weight * sum((len(b) + 1) * cluster(b)[1] for b in blocks) / (size + known)
        else:
            # A further unit joins a block or starts one: two more partitions' weights.
            weight = evidence * prior_weight(blocks)
            mean += evidence * prior_weight([*blocks, (size,)]) * cluster(())[1]
            for index, block in enumerate(blocks):
                joined = [*blocks[:index], (*block, size), *blocks[index + 1 :]]
                mean += evidence * prior_weight(joined) * cluster(block)[1]
        counts[sum(map(bool, blocks))] += weight
    return mean / counts.sum(), counts / counts.sum()


def _labellings(size, known):
    for labels in itertools.product(range(known), repeat=size):
        yield [tuple(np.flatnonzero(np.array(labels) == label)) for label in range(known)]


def _simulate(rng, units):
    """A population from the prior, its reliability at two times, and censored data from it."""
    sticks = rng.beta(1, rng.exponential(), 400)
    weights = sticks * np.append(1, np.cumprod(1 - sticks[:-1]))
    bounds = special.ndtr((SHAPES - 0.4) / 0.6)
    shapes = np.exp(0.4 + 0.6 * special.ndtri(rng.uniform(*bounds, 400)))
    scales, coefficients = np.exp(rng.normal(1, 1.2, 400)), rng.normal(0, 0.7, 400)
    truth = [weights @ np.exp(-((time / scales) ** shapes)) for time in (0.5, 2)]
    labels = rng.choice(400, units, p=weights / weights.sum())
    x = np.resize([-1.0, 1.0], units)
    hazards = rng.exponential(size=units) * np.exp(-coefficients[labels] * x)
    rows = []
    for index, life in enumerate(scales[labels] * hazards ** (1 / shapes[labels])):
        row = {"time": min(life, 3), "failed": bool(life <= 3), "covariates": {"x": x[index]}}
        if index % 3 == 0 and life <= 3:
            row |= {"last_inspected": math.floor(life), "time": math.floor(life) + 1}
        rows.append(row)
    return rows, [*truth, len(set(labels))]


def calibration_p_values(replicates, seed=1, units=30):
    """Simulation-based calibration (Talts et al. 2018): the truth's rank must be uniform."""
    rng, ranks = np.random.default_rng(seed), []
    while len(ranks) < replicates:
        rows, truth = _simulate(rng, units)
        # Selecting on the data alone leaves each posterior, and so the ranks, as they are.
        if not any(row["failed"] for row in rows):
            continue
        problem = problem_of(MixtureRequest(data=rows, prior=PRIOR))
        chain = MixtureChain(problem.data, problem.prior, None, rng, len(ranks))
        chain.draw(1, 300)
        posterior = Posterior(chain.draw(39, 20), problem.design)
        logs_at = posterior.logs_at(np.zeros(1))
        draws = [np.exp(logs_at(time)[0]) for time in (0.5, 2)]
        draws.append(posterior.per_draw(posterior.draws["units"] > 0))
        ranks.append(
            [
                ((values < true).sum() + rng.random() * (1 + (values == true).sum())) / 40
                for values, true in zip(draws, truth, strict=True)
            ]
        )
    return [stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)]


if __name__ == "__main__":
    print(
        "p-values for R(0.5), R(2) and the cluster count:", calibration_p_values(int(sys.argv[1]))
    )
