"""A distribution that has been fitted, and what any point of its likelihood implies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifemodels.families import WEIBULL, Family, Parameter
from zerofail.lifemodels.likelihood import LOCATION, PRECISION, SLOPES, Likelihood, Observations
from zerofail.lifemodels.maximum import Maximum, Surface, free_directions, maximise, starting_point

# In AIC. It is Burnham and Anderson's (2002) rule for models that the data cannot tell apart.
PLAUSIBLE_GAP = 4
NO_MAXIMUM = "has a likelihood with no maximum"


class NoMaximumError(Exception):
    """Its text says why, as it reads after a distribution's name."""


class Section(NamedTuple):
    """A flat cut through the likelihood."""

    start: Floats
    free: Floats


@dataclass(frozen=True)
class LifeModel(ABC):
    """Methods take points shaped (point, parameter), and one setting of the scaled covariates."""

    family: Family
    surface: Surface
    best: Maximum
    held: Floats | None
    failures: float

    @cached_property
    def free(self) -> Floats:
        return free_directions(len(self.best.point), self.held)

    @property
    def precisions(self) -> list[int]:
        """The parameters that are 1 / sigma."""
        return []

    def log_prior(self, points: Floats) -> Floats:
        """The density, in these parameters, of a flat prior on location and on ln spread."""
        return np.zeros(len(points))

    def sections(self, root: float) -> list[Section]:
        """Further places to seek a bound from, where the contour at this root is not convex."""
        return []

    @abstractmethod
    def log_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        """ln of the cumulative hazard. `times` are one line for all points, or a line for each."""

    @abstractmethod
    def lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        """B-lives, as logarithms if the family is in log time."""

    @abstractmethod
    def means(self, points: Floats, setting: Floats) -> Floats:
        """Mean lives, on the same scale as the B-lives."""

    @abstractmethod
    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]: ...

    def effects(self, points: Floats) -> Floats:
        """On ln life, of each scaled covariate."""
        return points[:, :0]


@dataclass(frozen=True)
class LogLocationScale(LifeModel):
    surface: Likelihood

    @property
    def precisions(self) -> list[int]:
        return [PRECISION] if self.held is None else []

    def log_prior(self, points: Floats) -> Floats:
        return -points.shape[1] * np.log(points[:, PRECISION])

    def _location(self, points: Floats, setting: Floats) -> Floats:
        level = points[:, LOCATION] + points[:, SLOPES:] @ setting
        return self.surface.centre + level / points[:, PRECISION]

    def scores(self, points: Floats, ys: Floats, setting: Floats) -> Floats:
        return (ys - self._location(points, setting)[:, None]) * points[:, [PRECISION]]

    def lever(self, time: float, setting: Floats) -> Floats:
        """The vector whose product with a point is the score at a time."""
        return self.surface.lever(np.log(time), setting)

    def log_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        return self.surface.law.log_total(self.scores(points, np.log(times), setting))

    def lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        offsets = self.surface.law.quantile(fractions) / points[:, [PRECISION]]
        return self._location(points, setting)[:, None] + offsets

    def means(self, points: Floats, setting: Floats) -> Floats:
        return self._location(points, setting) + self.surface.law.log_mean(1 / points[:, PRECISION])

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        return self.family.parameters(
            self._location(points, setting), -np.log(points[:, PRECISION])
        )

    def effects(self, points: Floats) -> Floats:
        return points[:, SLOPES:] / points[:, [PRECISION]]


@dataclass(frozen=True)
class LocationScale(LogLocationScale):
    """T = mu + sigma Z, with time counted in `unit` so that the parameters are near 1."""

    unit: float

    def lever(self, time: float, setting: Floats) -> Floats:
        return self.surface.lever(time / self.unit, setting)

    def log_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        return self.family.law.log_total(self.scores(points, times / self.unit, setting))

    def lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        return self.unit * super().lives(points, fractions, setting)

    def means(self, points: Floats, setting: Floats) -> Floats:
        return self.unit * self._location(points, setting)

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        log_sigma = np.log(self.unit / points[:, PRECISION])
        return self.family.parameters(self.means(points, setting), log_sigma)


def attained(best: Maximum) -> Maximum:
    if not best.is_attained:
        raise NoMaximumError(NO_MAXIMUM)
    return best


# Finds the point to report: the likelihood's maximum, unless another method was asked for.
Estimation = Callable[[Likelihood, Floats, Floats | None], Maximum]


def fit_location_scale(
    family: Family, rows: Observations, shape: float | None = None, estimate: Estimation = maximise
) -> LogLocationScale:
    """`shape` is a known Weibull shape, which no other family takes."""
    if not family.is_in_log_time:
        unit = float(rows.ends.max())
        likelihood = Likelihood.of(family.law, rows, unit)
        best = attained(estimate(likelihood, starting_point(likelihood), None))
        return LocationScale(family, likelihood, best, None, rows.failures, unit)
    shape = shape if family is WEIBULL else family.shape
    likelihood = Likelihood.of(family.law, rows)
    held = None if shape is None else np.eye(likelihood.size)[[PRECISION]]
    best = attained(estimate(likelihood, starting_point(likelihood, shape), held))
    return LogLocationScale(family, likelihood, best, held, rows.failures)
