"""Where a chain starts."""

import math

import numpy as np
from numpy.random import Generator
from scipy import special

from zerofail.analyses.mixture.atoms import FAILURES, UNITS, Atoms
from zerofail.analyses.mixture.evaluation import weighted_likelihoods
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.mixture.problem import LOG_SCALE, LOG_SHAPE, Data
from zerofail.arrays import Floats, Mask

_PILOT_ROWS, _LEAST_PILOT_FAILURES = 4000, 200


def cut_by_time(rng: Generator, data: Data, prior: Prior, count: int) -> Atoms:
    """Cut the failures by time at random places; the survivors join the last cluster."""
    failed = _failed(data)
    cuts = np.quantile(
        data.log_times[failed], (np.arange(count - 1) + rng.random(count - 1)) / max(count - 1, 1)
    )
    labels = np.where(failed, np.searchsorted(cuts, data.log_times), count - 1)
    members = (labels == np.arange(count)[:, None]) * data.counts
    atoms = _holding(data, members, np.tile(prior.means, (count, 1)))
    if prior.deviations[LOG_SHAPE] > 1:  # So wide a prior's centre may lie past the shape's limit.
        atoms.parameters[:, LOG_SHAPE] = 0.0
    shape = math.exp(atoms.parameters[0, LOG_SHAPE])
    for cluster in np.flatnonzero(atoms.totals[:, UNITS]):
        log_exposure = special.logsumexp(shape * data.log_times, b=members[cluster])
        log_failures = math.log(max(atoms.totals[cluster, FAILURES], 1))
        atoms.parameters[cluster, LOG_SCALE] = (log_exposure - log_failures) / shape
    return atoms


def pilot_sample(rng: Generator, data: Data) -> Data | None:
    """A random part of the units, if there are many rows and the part has failures enough."""
    share = _PILOT_ROWS / len(data.counts)
    # Rows of many units would mostly survive the thinning, and so make no smaller problem.
    if (
        share * np.minimum(data.counts, 1 / share).mean() > 0.2
        or share * data.counts[_failed(data)].sum() < _LEAST_PILOT_FAILURES
    ):
        return None
    counts = rng.binomial(data.counts.astype(np.int64), share)
    kept = np.flatnonzero(counts)
    return Data(
        data.log_times[kept],
        data.widths[kept],
        np.ascontiguousarray(data.covariates[:, kept]),
        counts[kept].astype(float),
        *np.searchsorted(kept, [data.survivors_start, data.intervals_start]).tolist(),
    )


def dealt_among(rng: Generator, data: Data, weights: Floats, parameters: Floats) -> Atoms:
    """Clusters with these parameters, and the units that fall to each."""
    size = len(weights)
    chances = weighted_likelihoods(data, weights, parameters, np.arange(size), size)
    members = rng.multinomial(data.counts.astype(np.int64), (chances / chances.sum(axis=0)).T)
    return _holding(data, np.ascontiguousarray(members.T, dtype=float), parameters)


def _holding(data: Data, members: Floats, parameters: Floats) -> Atoms:
    totals = np.column_stack([np.ones(len(members)), members.sum(axis=1), members @ _failed(data)])
    return Atoms(totals, parameters, members, np.zeros_like(members))


def _failed(data: Data) -> Mask:
    rows = np.arange(len(data.counts))
    return (rows < data.survivors_start) | (rows >= data.intervals_start)
