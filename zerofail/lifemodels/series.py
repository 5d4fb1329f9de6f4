"""Failure modes in series: a unit fails of whichever comes first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from zerofail.arrays import Floats
from zerofail.lifemodels.families import Parameter
from zerofail.lifemodels.likelihood import Expansion
from zerofail.lifemodels.maximum import Maximum
from zerofail.lifemodels.model import LifeModel, Section

_NEWTON_STEPS = 12
# The mean is the integral of the quantiles, which the tanh-sinh rule takes in its stride.
_NODES = np.arange(-3, 3.01, 1 / 16)
_LOGITS = np.pi * np.sinh(_NODES)
_LOG_WEIGHTS = np.log(np.pi / 16 * np.cosh(_NODES) / (2 + 2 * np.cosh(_LOGITS)))


@dataclass(frozen=True)
class _Joint:
    modes: Sequence[LifeModel]

    def split(self, points: Floats) -> Iterator[tuple[LifeModel, Floats]]:
        edges = np.cumsum([len(mode.best.point) for mode in self.modes])
        return zip(self.modes, np.split(points, edges[:-1], axis=1), strict=True)

    def expand(self, points: Floats) -> Expansion:
        values, gradients, hessians = zip(
            *(mode.likelihood.expand(own) for mode, own in self.split(points)), strict=True
        )
        blocks, start = np.zeros((*points.shape, points.shape[1])), 0
        for each in hessians:
            own = slice(start, start := start + each.shape[1])
            blocks[:, own, own] = each
        return Expansion(np.sum(values, axis=0), np.hstack(gradients), blocks)


@dataclass(frozen=True)
class Series(LifeModel):
    likelihood: _Joint

    @classmethod
    def of(cls, modes: Sequence[LifeModel]) -> "Series":
        best = Maximum(
            np.concatenate([mode.best.point for mode in modes]),
            sum(mode.best.value for mode in modes),
            linalg.block_diag(*(mode.best.information for mode in modes)),
            True,
        )
        constraints = (
            None
            if modes[0].constraints is None
            else linalg.block_diag(*(mode.constraints for mode in modes))
        )
        failures = min(mode.failures for mode in modes)
        return cls(modes[0].family, _Joint(modes), best, constraints, failures)

    def sections(self, root: float) -> list[Section]:
        """Any one mode may be the one that sets a bound."""
        null_spaces = [mode.null_space for mode in self.likelihood.modes]
        edges = np.cumsum([each.shape[1] for each in null_spaces])[:-1]
        blocks = np.split(linalg.block_diag(*null_spaces), edges, axis=1)
        return [Section(self.best.point, block) for block in blocks]

    def log_prior(self, points: Floats) -> Floats:
        return np.sum([mode.log_prior(own) for mode, own in self.likelihood.split(points)], axis=0)

    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        each = [
            mode.log_cumulative_hazards(own, times, setting)
            for mode, own in self.likelihood.split(points)
        ]
        return np.asarray(np.logaddexp.reduce(each))

    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        """By Newton's method in log time, from the earliest mode's own."""
        each = [
            mode.log_b_lives(own, fractions, setting) for mode, own in self.likelihood.split(points)
        ]
        logs, target = np.min(each, axis=0), np.log(-np.log1p(-fractions))
        for _ in range(_NEWTON_STEPS):
            here, near = (
                self.log_cumulative_hazards(points, np.exp(logs - d), setting) for d in (0, 1e-6)
            )
            step = (target - here) * 1e-6 / (here - near)
            logs = logs + step
            if not (np.abs(step) > 1e-10).any():
                break
        return logs

    def log_means(self, points: Floats, setting: Floats) -> Floats:
        terms = self.log_b_lives(points, 1 / (1 + np.exp(-_LOGITS)), setting) + _LOG_WEIGHTS
        # Where the last quantiles still count, the tail is too heavy to have a mean.
        total = np.logaddexp.reduce(terms, axis=1)
        return np.where(terms[:, -1] < total - 6, total, np.inf)

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        return {}
