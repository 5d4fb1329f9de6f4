"""Step 1: one element's posterior, given a prior on its increments."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from zerofail.analyses.analysis import Draws
from zerofail.analyses.sampling import Chain
from zerofail.analyses.system.hierarchy import LARGEST_EFFECT
from zerofail.analyses.system.problem import GammaPrior, Part
from zerofail.arrays import Floats

_NEWTON_ROUNDS = 100


def is_conjugate(part: Part) -> bool:
    return not (part.evidence.covariates.any() or len(part.evidence.inspected))


def chains_for(part: Part, prior: GammaPrior, generators: list[Generator]) -> list[Chain]:
    """Each draw has `increments` and `coefficients`, and the increments' conditional moments."""
    if is_conjugate(part):
        return [_ExactChain(part, prior, rng) for rng in generators]
    part = replace(part, evidence=part.evidence.merged())
    mode, spread = _laplace(part, prior)
    return [_MarkovChain(part, prior, mode, spread, rng) for rng in generators]


class _ExactChain:
    effort = 1.0

    def __init__(self, part: Part, prior: GammaPrior, rng: Generator) -> None:
        self._part, self._rng = part, rng
        self._shapes = prior.shapes + part.evidence.exact_failures()
        self._rates = prior.rates + part.evidence.watched(part.evidence.counts)

    def draw(self, count: int, thin: int) -> Draws:
        part, size = self._part, (count, len(self._shapes))
        means = self._shapes / self._rates
        noise = self._rng.standard_normal((count, len(part.coefficient_means)))
        return {
            "increments": self._rng.standard_gamma(self._shapes, size) / self._rates,
            "coefficients": part.coefficient_means + part.coefficient_sds * noise,
            "means": np.broadcast_to(means, size),
            "variances": np.broadcast_to(means / self._rates, size),
        }


class _MarkovChain:
    """Coefficients are mode + spread @ position."""

    effort = 1.0

    def __init__(
        self, part: Part, prior: GammaPrior, mode: Floats, spread: Floats, rng: Generator
    ) -> None:
        from zerofail.analyses.system import kernel  # The API needs no numba.

        evidence, self._run = part.evidence, kernel.run
        self._rng, self._mode, self._spread = rng, mode, spread
        design = np.ascontiguousarray((evidence.covariates @ spread).T)
        scaled = spread / part.coefficient_sds[:, None]
        failures = evidence.counts * evidence.failed
        prior_gradient = (part.coefficient_means - mode) / part.coefficient_sds @ scaled
        exact_failures = failures * (evidence.starts == evidence.ends)
        self._model = kernel.Model(
            shapes=prior.shapes + evidence.exact_failures(),
            rates=prior.rates,
            counts=evidence.counts,
            partial_counts=evidence.counts * (evidence.ends - evidence.cells),
            cells=evidence.cells.astype(np.uint32),
            starts=evidence.starts,
            ends=evidence.ends,
            inspected=evidence.inspected,
            offsets=evidence.covariates @ mode,
            design=design,
            fixed_gradient=prior_gradient + design @ exact_failures,
            prior_precision=scaled.T @ scaled,
        )
        self._state = kernel.State(
            position=rng.uniform(-1, 1, len(mode)),
            increments=np.zeros(evidence.intervals),
            shapes=prior.shapes + evidence.spread_failures(),
            rates=np.zeros(evidence.intervals),
            exposures=np.zeros(evidence.intervals),
            hazards=np.zeros((2, evidence.intervals)),
            linear_gradient=prior_gradient + design @ failures,
            risks=np.zeros(len(failures)),
            scratch=np.zeros(len(failures)),
            windows=np.zeros(len(evidence.inspected)),
        )

    def draw(self, count: int, thin: int) -> Draws:
        positions = np.empty((count, len(self._mode)))
        increments, means, variances = np.empty((3, count, len(self._state.rates)))
        self._run(
            self._rng, self._model, self._state, thin, positions, increments, means, variances
        )
        return {
            "increments": increments,
            "coefficients": self._mode + positions @ self._spread.T,
            "means": means,
            "variances": variances,
        }


def _laplace(part: Part, prior: GammaPrior) -> tuple[Floats, Floats]:
    """The coefficients' mode, and a square root of their covariance there.

    The search is in prior deviations from the prior mean, where the curvature is at least 1.
    """
    evidence, size = part.evidence, len(part.coefficient_means)
    design = evidence.covariates * part.coefficient_sds
    offsets = evidence.covariates @ part.coefficient_means
    shapes = prior.shapes + evidence.spread_failures()
    linear_gradient = evidence.counts * evidence.failed @ design

    def weights_at(point: Floats) -> Floats:
        return evidence.counts * np.exp(offsets + design @ point)

    def log_density(point: Floats) -> float:
        if (offsets + design @ point).max() > LARGEST_EFFECT:
            return -np.inf
        exposure = evidence.watched(weights_at(point))
        return float(
            linear_gradient @ point - point @ point / 2 - shapes @ np.log1p(exposure / prior.rates)
        )

    point, values, vectors = np.zeros(size), np.ones(size), np.eye(size)
    for _ in range(_NEWTON_ROUNDS if size else 0):
        weights = weights_at(point)
        rates = prior.rates + evidence.watched(weights)
        hazards = np.append(0, np.cumsum(shapes / rates))
        expected = weights * np.interp(evidence.ends, np.arange(len(hazards)), hazards)
        moments = np.array([evidence.exposure(weights * column) for column in design.T]) / rates
        values, vectors = np.linalg.eigh(
            design.T * expected @ design - moments * shapes @ moments.T
        )
        values = np.maximum(values, 0) + 1
        gradient = linear_gradient - point - expected @ design
        step = vectors @ (gradient @ vectors / values)
        if step @ gradient < 1e-6:
            break
        height = log_density(point)
        halves = (step / 2**halvings for halvings in range(60))
        point = point + next((each for each in halves if log_density(point + each) > height), 0)
    sds = part.coefficient_sds
    return part.coefficient_means + sds * point, sds[:, None] * vectors / np.sqrt(values)
