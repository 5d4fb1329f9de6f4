"""From the chains' draws to each population's figures.

Means, deviations and densities are Rao-Blackwellised: they average the inverse gamma that each
draw's labels imply, which is far less noisy than averaging the drawn mean lives.
"""

import math

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.analysis import Draws
from zerofail.analyses.estimates import Estimator, evenly_spaced
from zerofail.analyses.models import Estimate
from zerofail.analyses.populations.evidence import Evidence
from zerofail.analyses.populations.models import BaseDistribution, DensityPoint, PopulationEstimate
from zerofail.analyses.populations.statement import own_lower_bound
from zerofail.arrays import Floats, Integers, unbounded_exp
from zerofail.schema import Notice

MOST_COMPARED = 200
_TAIL = 0.001


def in_time_units(log_lives: Floats, unit: float) -> Floats:
    return unbounded_exp(log_lives.astype(float) + math.log(unit))


def moments_of(base: BaseDistribution | None, failures: float) -> int:
    """How many of mean and deviation exist, for every shape that the base's prior allows."""
    if base is None:
        return min(int(failures), 2)
    return int(base.a + failures > 1) + int(base.a + failures > 2)


def mean_life(
    draws: Draws, index: int, moments: int, unit: float, estimator: Estimator
) -> Estimate:
    estimate = estimator(in_time_units(draws["log_mean_life"][:, index], unit), moments=0)
    if moments == 0:
        return estimate
    # Single precision can round a shape that is barely above 1 or 2 down to it.
    shapes = np.maximum(draws["shape"][:, index].astype(float), moments + 1e-7)
    means = in_time_units(draws["log_centre"][:, index], unit) * shapes / (shapes - 1)
    mean, sd = float(means.mean()), None
    if moments == 2:
        sd = mean * math.sqrt(np.mean((means / mean) ** 2 / (shapes - 2)) + np.var(means / mean))
    return estimate.model_copy(update={"mean": mean, "sd": sd, "mcse": estimator.mcse(means)})


def population_estimate(
    draws: Draws,
    evidence: Evidence,
    base: BaseDistribution | None,
    index: int,
    life: Estimate,
    level: float,
) -> PopulationEstimate:
    failures, time = evidence.failures[index], evidence.total_times[index]
    has_baseline_mean = base is not None and moments_of(base, failures) > 0
    return PopulationEstimate(
        name=evidence.names[index],
        failures=int(failures),
        total_time=time,
        mle=time / failures if failures else None,
        baseline_mean=(time + base.b) / (failures + base.a - 1)
        if base and has_baseline_mean
        else None,
        mean_life=life,
        own_lower_bound=own_lower_bound(failures, time, level),
        density=_density(draws, evidence, base, index),
    )


def _density(
    draws: Draws, evidence: Evidence, base: BaseDistribution | None, index: int
) -> list[DensityPoint]:
    points, most_draws = (40, 2000) if len(evidence.names) <= MOST_COMPARED else (20, 400)
    log_unit = math.log(evidence.typical_life)
    # Quantiles follow narrow peaks; evenly spread points cover the tails and the baseline.
    probabilities = special.ndtr(np.linspace(1, -1, points) * special.ndtri(_TAIL))
    quantiles = np.quantile(draws["log_mean_life"][:, index].astype(float), probabilities)
    ends = [quantiles[0] + log_unit, quantiles[-1] + log_unit]
    if base is not None:
        shape = base.a + evidence.failures[index]
        log_scale = math.log(base.b + evidence.total_times[index])
        gamma_ends = np.maximum(special.gammaincinv(shape, [_TAIL, 1 - _TAIL]), 1e-300)
        ends += list(log_scale - np.log(gamma_ends))
    spread = np.linspace(min(ends), max(ends), points + 2)
    grid = np.unique(np.clip(np.append(quantiles[1:-1] + log_unit, spread), -600, 600))

    chosen = evenly_spaced(len(draws["shape"]), most_draws)
    shapes = draws["shape"][chosen, index].astype(float)[:, None]
    log_scales = draws["log_centre"][chosen, index][:, None] + np.log(shapes) + log_unit
    posterior = _inverse_gamma_density(grid, shapes, log_scales).mean(axis=0)
    baseline = _inverse_gamma_density(grid, shape, log_scale) if base else [None] * len(grid)
    return [
        DensityPoint(mean_life=life, posterior=with_others, baseline=alone)
        for life, with_others, alone in zip(np.exp(grid), posterior, baseline, strict=True)
    ]


def _inverse_gamma_density(log_x: Floats, shape: Floats, log_scale: Floats | float) -> Floats:
    log_ratio = np.minimum(log_scale - log_x, 600)
    return np.exp(shape * log_ratio - np.exp(log_ratio) - special.gammaln(shape) - log_x)


def same_cluster(labels: Integers) -> list[list[float]] | None:
    if labels.shape[1] > MOST_COMPARED:
        return None
    return [(labels == column[:, None]).mean(axis=0).tolist() for column in labels.T]


def null_warnings(
    base: BaseDistribution | None, populations: list[PopulationEstimate], new: Estimate
) -> list[Notice]:
    """Why each missing figure is missing."""
    reasons = {}
    if unfailed := [population.name for population in populations if not population.failures]:
        reasons["no_failures"] = (
            f"No failure in {wording.quoted(unfailed)}: there is no MLE, and the upper end of the "
            "mean life comes from the prior and the other populations."
        )
    lives = {f"'{population.name}'": population.mean_life for population in populations}
    lives["a new population"] = new
    if heavy := [name for name, life in lives.items() if life.sd is None]:
        reasons["moment_undefined"] = (
            f"The mean life of {wording.listed(heavy)} has so heavy a tail that its deviation, "
            "and perhaps its mean, does not exist. Use the median and the interval."
        )
    if huge := [name for name, life in lives.items() if life.upper is None]:
        reasons["not_representable"] = (
            f"The mean life of {wording.listed(huge)} has quantiles beyond 1e308. Raise base.a."
        )
    if base is None:
        reasons["no_baseline"] = "The base was learned, so there is no baseline to compare with."
    if len(populations) > MOST_COMPARED:
        reasons["matrix_omitted"] = f"same_cluster is given for up to {MOST_COMPARED} populations."
    return [Notice(code=code, detail=detail) for code, detail in reasons.items()]
