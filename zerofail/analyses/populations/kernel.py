"""The Gibbs sampler of Lee, Kim and Kang, with a split-merge move added.

Population i has r_i failures in total time T_i, and a failure rate drawn from
G ~ DP(concentration, Gamma(a, b)). A sweep redraws each label (the paper's equation 12), tries
one split or merge, updates a learned base, remixes the clusters' rates (13) and redraws the
concentration (14 and 15). The middle two steps integrate the rates out, which is valid because
remixing follows them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zerofail.analyses.analysis import Draws
from zerofail.analyses.kernels import (
    choose,
    draw_log_concentration,
    index_below,
    kernel,
    log_gamma_draw,
    log_uniform,
    shuffle,
)
from zerofail.analyses.populations.evidence import Evidence
from zerofail.analyses.populations.models import PopulationsRequest
from zerofail.arrays import Floats, Integers

# A learned base has ln a ~ N(ln 2, 1) and ln(b / a) ~ N(ln pooled mean life, 2^2).
BASE_LOG_A = (math.log(2), 1.0)
BASE_LOG_LIFE_SD = 2.0

_A, _B, _LOG_CONCENTRATION = range(3)


class _Model(NamedTuple):
    failures: Floats
    times: Floats
    learns_base: bool
    concentration_shape: float
    concentration_rate: float


class _State(NamedTuple):
    labels: Integers
    hyper: Floats
    sizes: Integers
    log_sizes: Floats
    failures: Floats
    times: Floats
    log_rates: Floats
    rates: Floats
    scratch: Floats
    members: Integers
    moved: Integers


class PopulationsChain:
    def __init__(
        self, request: PopulationsRequest, evidence: Evidence, rng: Generator, number: int
    ) -> None:
        count, unit, base = len(evidence.names), evidence.typical_life, request.base
        self._rng = rng
        self._model = _Model(
            evidence.failures,
            evidence.total_times / unit,
            base is None,
            request.concentration.shape,
            request.concentration.rate,
        )
        # Chains start from 1, 4, 16 or 64 clusters, so that their agreement means something.
        ranks = np.argsort(np.argsort(evidence.total_times / (evidence.failures + 1)))
        self._state = _State(
            labels=ranks * min(4 ** (number % 4), count) // count,
            hyper=np.array([base.a, base.b / unit, 0.0] if base else [2.0, 2.0, 0.0]),
            sizes=np.zeros(count + 1, dtype=np.int64),
            log_sizes=np.zeros(count + 1),
            failures=np.zeros(count + 1),
            times=np.zeros(count + 1),
            log_rates=np.zeros(count + 1),
            rates=np.zeros(count + 1),
            scratch=np.zeros(count + 1),
            members=np.zeros(count + 1, dtype=np.int64),
            moved=np.zeros(count + 1, dtype=np.int64),
        )
        _remix(rng, self._state, _tally(self._model, self._state))

    @property
    def effort(self) -> float:
        return max(int(self._state.labels.max()) / 20, 1)

    def draw(self, count: int, thin: int) -> Draws:
        """Times are in pooled mean lives. Given the labels, a mean life is inverse gamma with
        shape `shape` and scale `shape` x exp(`log_centre`)."""
        size = (count, self._model.failures.size)
        draws: Draws = {
            "label": np.empty(size, dtype=np.int32),
            "log_mean_life": np.empty(size, dtype=np.float32),
            "shape": np.empty(size, dtype=np.float32),
            "log_centre": np.empty(size, dtype=np.float32),
            "hyper": np.empty((count, 3)),
            "log_new_life": np.empty(count),
        }
        _run(self._rng, self._model, self._state, thin, *draws.values())
        return draws | {"label": draws["label"].astype(np.min_scalar_type(size[1]))}


@kernel
def _run(
    rng: Generator,
    model: _Model,
    state: _State,
    thin: int,
    labels: Integers,
    log_mean_lives: Floats,
    shapes: Floats,
    log_centres: Floats,
    hypers: Floats,
    log_new_lives: Floats,
) -> None:
    count, hyper = model.failures.size, state.hyper
    clusters = _tally(model, state)
    for draw in range(len(labels)):
        for _ in range(thin):
            _relabel(rng, model, state, clusters)
            clusters = _tally(model, state)
            if count > 1 and _split_or_merge(rng, model, state, clusters):
                clusters = _tally(model, state)
            if model.learns_base:
                _update_base(rng, state, clusters)
            _remix(rng, state, clusters)
            hyper[_LOG_CONCENTRATION] = draw_log_concentration(
                rng,
                hyper[_LOG_CONCENTRATION],
                clusters,
                float(count),
                model.concentration_shape,
                model.concentration_rate,
            )
        for population in range(count):
            label = state.labels[population]
            shape = hyper[_A] + state.failures[label]
            labels[draw, population] = label
            log_mean_lives[draw, population] = -state.log_rates[label]
            shapes[draw, population] = shape
            log_centres[draw, population] = math.log((hyper[_B] + state.times[label]) / shape)
        for index in range(3):
            hypers[draw, index] = hyper[index]
        if rng.random() * (count + math.exp(hyper[_LOG_CONCENTRATION])) < count:
            log_new_lives[draw] = -state.log_rates[state.labels[index_below(rng, count)]]
        else:
            log_new_lives[draw] = math.log(hyper[_B]) - log_gamma_draw(rng, hyper[_A])


@kernel
def _log_integral(shape: float, rate: float) -> float:
    """ln of the integral of x^(shape - 1) exp(-rate x)."""
    return math.lgamma(shape) - shape * math.log(rate)


@kernel
def _tally(model: _Model, state: _State) -> int:
    """Renumber the clusters from 0, total their data afresh, and return how many there are.

    Renumbering by first member keeps the numbers, and so the rates, of a tallied state.
    """
    new_labels, clusters = state.moved, 0
    new_labels[:] = -1
    for population in range(model.failures.size):
        label = new_labels[state.labels[population]]
        if label < 0:
            label = new_labels[state.labels[population]] = clusters
            state.sizes[label], state.failures[label], state.times[label] = 0, 0.0, 0.0
            clusters += 1
        state.labels[population] = label
        state.sizes[label] += 1
        state.failures[label] += model.failures[population]
        state.times[label] += model.times[population]
    return clusters


@kernel
def _relabel(rng: Generator, model: _Model, state: _State, slots: int) -> None:
    labels, sizes, log_weights = state.labels, state.sizes, state.scratch
    log_rates, rates = state.log_rates, state.rates
    a, b = state.hyper[_A], state.hyper[_B]
    log_new = state.hyper[_LOG_CONCENTRATION] - _log_integral(a, b)
    log_sizes = state.log_sizes
    for slot in range(slots):
        log_sizes[slot] = math.log(sizes[slot])
    for population in range(labels.size):
        failures, time = model.failures[population], model.times[population]
        own = labels[population]
        sizes[own] -= 1
        log_sizes[own] = math.log(sizes[own]) if sizes[own] else -math.inf
        for slot in range(slots):
            log_weights[slot] = log_sizes[slot] + failures * log_rates[slot] - time * rates[slot]
        log_weights[slots] = log_new + _log_integral(a + failures, b + time)
        slot = choose(rng, log_weights, slots + 1)
        if slot == slots:
            slot = 0
            while slot < slots and sizes[slot]:
                slot += 1
            slots = max(slots, slot + 1)
            sizes[slot] = 0
            log_rates[slot] = log_gamma_draw(rng, a + failures) - math.log(b + time)
            rates[slot] = math.exp(log_rates[slot])
        labels[population] = slot
        sizes[slot] += 1
        log_sizes[slot] = math.log(sizes[slot])


@kernel
def _split_or_merge(rng: Generator, model: _Model, state: _State, clusters: int) -> bool:
    """Dahl's sequentially allocated move, which shifts many populations at once."""
    labels, members, moved = state.labels, state.members, state.moved
    a, b = state.hyper[_A], state.hyper[_B]
    first = index_below(rng, labels.size)
    second = (first + 1 + index_below(rng, labels.size - 1)) % labels.size
    kept, other = labels[first], labels[second]
    splitting, count = kept == other, 0
    for population in range(labels.size):
        is_inside = labels[population] == kept or labels[population] == other
        if is_inside and population != first and population != second:
            members[count] = population
            count += 1
    shuffle(rng, members, count)

    size_1, shape_1, rate_1 = 1, a + model.failures[first], b + model.times[first]
    size_2, shape_2, rate_2 = 1, a + model.failures[second], b + model.times[second]
    log_1, log_2 = _log_integral(shape_1, rate_1), _log_integral(shape_2, rate_2)
    pooled_rate, log_proposal = rate_1 + model.times[second], 0.0
    for index in range(count):
        failures, time = model.failures[members[index]], model.times[members[index]]
        pooled_rate += time
        joined_1 = _log_integral(shape_1 + failures, rate_1 + time)
        joined_2 = _log_integral(shape_2 + failures, rate_2 + time)
        log_odds = math.log(size_2 / size_1) + joined_2 - log_2 - joined_1 + log_1
        log_total = max(log_odds, 0.0) + math.log1p(math.exp(-abs(log_odds)))
        if splitting:
            moved[index] = log_uniform(rng) < log_odds - log_total
        else:
            moved[index] = labels[members[index]] == other
        log_proposal -= log_total
        if moved[index]:
            log_proposal += log_odds
            size_2, shape_2, rate_2, log_2 = size_2 + 1, shape_2 + failures, rate_2 + time, joined_2
        else:
            size_1, shape_1, rate_1, log_1 = size_1 + 1, shape_1 + failures, rate_1 + time, joined_1

    log_apart = log_1 + log_2 + math.lgamma(size_1) + math.lgamma(size_2)
    log_apart += state.hyper[_LOG_CONCENTRATION] - _log_integral(a, b)
    log_together = _log_integral(shape_1 + shape_2 - a, pooled_rate) + math.lgamma(size_1 + size_2)
    log_split_ratio = log_apart - log_together - log_proposal
    if not log_uniform(rng) < (log_split_ratio if splitting else -log_split_ratio):
        return False
    labels[second] = clusters if splitting else kept
    for index in range(count):
        if moved[index]:
            labels[members[index]] = labels[second]
    return True


@kernel
def _log_base_posterior(state: _State, clusters: int, a: float, b: float) -> float:
    """The density of (ln a, ln(b / a)), given the labels."""
    total = -0.5 * ((math.log(a) - BASE_LOG_A[0]) / BASE_LOG_A[1]) ** 2
    total -= 0.5 * (math.log(b / a) / BASE_LOG_LIFE_SD) ** 2 + clusters * _log_integral(a, b)
    for label in range(clusters):
        total += _log_integral(a + state.failures[label], b + state.times[label])
    return total


@kernel
def _update_base(rng: Generator, state: _State, clusters: int) -> None:
    a, b = state.hyper[_A], state.hyper[_B]
    current = _log_base_posterior(state, clusters, a, b)
    for step in range(4):
        factor = math.exp(2 / math.sqrt(clusters) * rng.standard_normal())
        new_a, new_b = a * factor if step % 2 else a, b * factor
        proposed = _log_base_posterior(state, clusters, new_a, new_b)
        if log_uniform(rng) < proposed - current:
            a, b, current = new_a, new_b, proposed
    state.hyper[_A], state.hyper[_B] = a, b


@kernel
def _remix(rng: Generator, state: _State, clusters: int) -> None:
    for label in range(clusters):
        log_draw = log_gamma_draw(rng, state.hyper[_A] + state.failures[label])
        state.log_rates[label] = log_draw - math.log(state.hyper[_B] + state.times[label])
        state.rates[label] = math.exp(state.log_rates[label])
