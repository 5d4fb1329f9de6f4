"""What a test's rows say about a claim, under a stated lognormal sigma.

A unit that runs for k design lives fails with probability Phi(z + ln k / sigma), where z is the
normal score of the fraction failed by the design life. The confidence distribution of z is its
likelihood times the slope in z of all units' cumulative hazard, which allows for one more failure.
That is exactly the classical bound with no failure, and where all units ran for one time. The same
rule gives the Weibull its chi-squared bound with 2 x failures + 2 degrees of freedom.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.claims.judge import ALMOST_ONE
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.laws import NORMAL
from zerofail.plans.demonstration import pass_probability
from zerofail.plans.solving import falling_root
from zerofail.plans.weibull.checks import flattering_tails
from zerofail.schema import Notice

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# Panel edges around the mode, in units of the distribution's width there.
_EDGES = np.sinh(np.arange(-4.5, 4.6, 0.5))
# A reliability that a float can hold has a normal score within these.
_LOWEST_SCORE, _HIGHEST_SCORE = -9.0, 38.0
_NARROW = 1e-6


@dataclass(frozen=True)
class KnownSigma:
    ends: tuple[float, float]
    life: float
    """The design life, in bench time."""
    reliability: float
    parameter, title = "sigma", "lognormal sigma"

    def risk(self, table: LifeTable, value: float) -> float:
        return _Scores(table, self.life, value).risk(-special.ndtri(self.reliability))

    def bound(self, table: LifeTable, value: float, confidence: float) -> float:
        scores = _Scores(table, self.life, value)
        score = falling_root(
            lambda each: scores.risk(each) - (1 - confidence), _LOWEST_SCORE, _HIGHEST_SCORE
        )
        return min(float(special.ndtr(-score)), ALMOST_ONE)

    def worth(self, times: Floats, planned: float) -> Floats:
        """By the cumulative hazard of a design just at the claim."""
        distances = np.log(np.append(times, planned)) - math.log(self.life)
        sigmas = np.unique(np.geomspace(*self.ends, 25))[:, None]
        logs = NORMAL.log_cumulative_hazard(distances / sigmas - special.ndtri(self.reliability))
        return np.exp(np.minimum(logs[:, :-1] - logs[:, -1:], 600))

    def tails(self, table: LifeTable) -> tuple[float, float]:
        """Counted in fitted cumulative hazard, lives are exponential."""
        if not table.failed.any() or not _Scores(table, self.life, 1).is_proper:
            return 1.0, 1.0
        return self._tails(table, self.ends[1])[0], self._tails(table, self.ends[0])[1]

    def objections(self, table: LifeTable) -> list[Notice]:
        (low, high), (early, late) = self.ends, self.tails(table)
        if min(early, late) >= REJECTION:
            return []
        when, sigma, other = ("early", high, "higher") if early < late else ("late", low, "lower")
        detail = (
            f"The failures came too {when} for a lognormal sigma of {wording.exact(sigma)} "
            f"({wording.p_value(min(early, late))}), and a {other} sigma would prove less."
        )
        return [Notice(code="data_contradict_shape", detail=detail)]

    def _tails(self, table: LifeTable, sigma: float) -> tuple[float, float]:
        score = _Scores(table, self.life, sigma).mode

        def cumulative_hazards(times: Floats) -> Floats:
            distances = np.log(np.maximum(times, 1e-300)) - math.log(self.life)
            logs = NORMAL.log_cumulative_hazard(score + distances / sigma)
            return np.where(times > 0, np.exp(np.maximum(logs, -300)), 0)

        rows = replace(
            table,
            times=cumulative_hazards(table.times),
            last_inspected=cumulative_hazards(table.last_inspected),
            entries=cumulative_hazards(table.entries),
        )
        return flattering_tails(rows, float(cumulative_hazards(np.array(self.life))), (1, 1), rows)


class _Scores:
    """The confidence distribution of z."""

    def __init__(self, table: LifeTable, life: float, sigma: float) -> None:
        with np.errstate(divide="ignore"):
            self._starts, self._ends, self._entries = (
                (np.log(each) - math.log(life)) / sigma
                for each in (table.last_inspected, table.times, table.entries)
            )
        self._table = table
        self._is_window = table.last_inspected < table.times * (1 - _NARROW)
        # Unless some unit was seen working after its entry, every life may have been short.
        self.is_proper = bool((table.last_inspected > table.entries).any())

    def risk(self, score: float) -> float:
        """That z is above this score."""
        table, ends = self._table, self._ends
        if not self.is_proper:
            return 1.0
        if not table.failed.any():
            return float(np.exp(self._log_likelihood(np.array([score]))[0]))
        if not (np.ptp(ends) or table.entries.any() or table.last_inspected[table.failed].any()):
            chance = special.ndtr(score + ends[0])
            return pass_probability(table.counts.sum(), table.failures, chance)
        if self.mode > self._highest - 1e-3:  # Past the search's end, where nearly all have failed.
            return 1.0
        edges, masses = self._edges, self._masses
        split = float(np.clip(score, edges[0], edges[-1]))
        panel = min(int(np.searchsorted(edges, split, "right")), len(masses))
        (part,) = self._integrals(np.array([split, edges[panel]]))
        return min(float((part + masses[panel:].sum()) / masses.sum()), 1.0)

    @property
    def _highest(self) -> float:
        return float(_HIGHEST_SCORE - self._ends.min())

    @cached_property
    def mode(self) -> float:
        found = optimize.minimize_scalar(
            lambda score: -self._log_density(np.array([score]))[0],
            bounds=(-self._ends.max() - 10, self._highest),
            method="bounded",
            options={"xatol": 1e-8},
        )
        return float(found.x)

    @cached_property
    def _edges(self) -> Floats:
        step = 1 / math.sqrt(self._table.failures)
        below, here, above = self._log_density(self.mode + step * np.array([-1, 0, 1]))
        return self.mode + _EDGES * step / math.sqrt(max(2 * here - below - above, 0.01))

    @cached_property
    def _masses(self) -> Floats:
        return self._integrals(self._edges)

    def _integrals(self, edges: Floats) -> Floats:
        """Between neighbouring edges, in units of the density at the mode."""
        halves = np.diff(edges) / 2
        nodes = (edges[:-1] + halves)[:, None] + np.outer(halves, _NODES)
        logs = self._log_density(np.append(nodes, self.mode))
        densities = np.exp(np.minimum(logs[:-1] - logs[-1], 300))
        return densities.reshape(nodes.shape) @ _WEIGHTS * halves

    def _log_density(self, scores: Floats) -> Floats:
        def log_hazards(ages: Floats) -> Floats:
            z = scores[:, None] + ages
            return NORMAL.log_hazard(z, NORMAL.cumulative_hazard(z))

        logs, is_late = log_hazards(self._ends), self._table.entries > 0
        rises = -np.expm1(log_hazards(self._entries[is_late]) - logs[:, is_late])
        logs[:, is_late] += np.log(np.maximum(rises, 1e-300))
        highest = logs.max(axis=1)
        slopes = np.exp(logs - highest[:, None]) @ self._table.counts
        return self._log_likelihood(scores) + highest + np.log(slopes)

    def _log_likelihood(self, scores: Floats) -> Floats:
        table, z, is_window = self._table, scores[:, None], self._is_window
        is_exact, is_late = table.failed & ~is_window, table.entries > 0
        starts, ends = z + self._starts[is_window], z + self._ends[is_window]
        # A window's chance is taken from the nearer tail, where it keeps its digits.
        near, far = (
            special.log_ndtr(each)
            for each in (np.where(starts > 0, -starts, ends), np.where(starts > 0, -ends, starts))
        )
        return (
            special.log_ndtr(-z - self._ends[~table.failed]) @ table.counts[~table.failed]
            - (z + self._ends[is_exact]) ** 2 / 2 @ table.counts[is_exact]
            + (near + np.log(np.maximum(-np.expm1(far - near), 1e-300))) @ table.counts[is_window]
            - special.log_ndtr(-z - self._entries[is_late]) @ table.counts[is_late]
        )
