"""A distribution that has been fitted, and what any point of its likelihood implies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats, Mask
from zerofail.lifemodels.families import WEIBULL, Family, Parameter
from zerofail.lifemodels.likelihood import INVERSE_SIGMA, LOCATION, SLOPES, Likelihood, Observations
from zerofail.lifemodels.maximum import (
    LogLikelihood,
    Maximum,
    maximise,
    null_space_of,
    starting_point,
)
from zerofail.lifemodels.quantities import Quantities

# In AIC. It is Burnham and Anderson's (2002) rule for models that the data cannot tell apart.
PLAUSIBLE_GAP = 4
NO_MAXIMUM = "has a likelihood with no maximum"


class NoMaximumError(Exception):
    """Its text says why, as it reads after a distribution's name."""


class Sections(NamedTuple):
    """Parallel flat cuts through the likelihood."""

    starts: Floats
    null_space: Floats


@dataclass(frozen=True)
class LifeModel(ABC):
    """Methods take points shaped (point, parameter), and one setting of the scaled covariates."""

    family: Family
    likelihood: LogLikelihood
    best: Maximum
    constraints: Floats | None
    failures: float

    @cached_property
    def null_space(self) -> Floats:
        return null_space_of(len(self.best.point), self.constraints)

    @property
    def block_null_space(self) -> Floats:
        """That of each block of the likelihood's Hessian. Only modes in series have several."""
        return self.null_space

    @property
    def inverse_sigma_columns(self) -> list[int]:
        """The parameters that are 1 / sigma."""
        return []

    def log_prior(self, points: Floats) -> Floats:
        """The density, in these parameters, of a flat prior on location and on ln spread."""
        return np.zeros(len(points))

    def sections(self, root: float) -> Sections | None:
        """Further places to seek a bound from, where the contour at this root is not convex."""
        return None

    def is_at_open_end(self, points: Floats) -> Mask:
        """Whether each lies past the last of the sections, where a search would never end."""
        return np.zeros(len(points), dtype=bool)

    def cumulative_hazard_quantities(self, times: Floats, setting: Floats) -> Quantities:
        """`log_cumulative_hazards`, to be bounded."""
        return partial(self.log_cumulative_hazards, times=times, setting=setting)

    def life_quantities(self, fractions: Floats, setting: Floats) -> Quantities:
        """`log_b_lives`, to be bounded."""
        return partial(self.log_b_lives, fractions=fractions, setting=setting)

    @abstractmethod
    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        """ln of the cumulative hazard. `times` are one line for all points, or a line for each."""

    @abstractmethod
    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        """Logarithms, except for a family that is not in log time."""

    @abstractmethod
    def log_means(self, points: Floats, setting: Floats) -> Floats:
        """Mean lives, on the same scale as the B-lives."""

    @abstractmethod
    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]: ...

    def effects(self, points: Floats) -> Floats:
        """On ln life, of each scaled covariate."""
        return points[:, :0]


@dataclass(frozen=True)
class LogLocationScale(LifeModel):
    likelihood: Likelihood

    @property
    def inverse_sigma_columns(self) -> list[int]:
        return [INVERSE_SIGMA] if self.constraints is None else []

    def log_prior(self, points: Floats) -> Floats:
        return -points.shape[1] * np.log(points[:, INVERSE_SIGMA])

    def _location(self, points: Floats, setting: Floats) -> Floats:
        level = points[:, LOCATION] + points[:, SLOPES:] @ setting
        return self.likelihood.centre + level / points[:, INVERSE_SIGMA]

    def scores(self, points: Floats, ys: Floats, setting: Floats) -> Floats:
        return (ys - self._location(points, setting)[:, None]) * points[:, [INVERSE_SIGMA]]

    def design_row(self, time: float, setting: Floats) -> Floats:
        """The vector whose product with a point is the score at a time."""
        return self.likelihood.design_row(np.log(time), setting)

    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        return self.likelihood.law.log_cumulative_hazard(
            self.scores(points, np.log(times), setting)
        )

    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        offsets = self.likelihood.law.quantile(fractions) / points[:, [INVERSE_SIGMA]]
        return self._location(points, setting)[:, None] + offsets

    def log_means(self, points: Floats, setting: Floats) -> Floats:
        return self._location(points, setting) + self.likelihood.law.log_mean(
            1 / points[:, INVERSE_SIGMA]
        )

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        return self.family.parameters(
            self._location(points, setting), -np.log(points[:, INVERSE_SIGMA])
        )

    def effects(self, points: Floats) -> Floats:
        return points[:, SLOPES:] / points[:, [INVERSE_SIGMA]]


@dataclass(frozen=True)
class LocationScale(LogLocationScale):
    """T = mu + sigma Z, with time counted in `unit` so that the parameters are near 1."""

    unit: float

    def design_row(self, time: float, setting: Floats) -> Floats:
        return self.likelihood.design_row(time / self.unit, setting)

    def log_cumulative_hazards(self, points: Floats, times: Floats, setting: Floats) -> Floats:
        return self.family.law.log_cumulative_hazard(
            self.scores(points, times / self.unit, setting)
        )

    def log_b_lives(self, points: Floats, fractions: Floats, setting: Floats) -> Floats:
        return self.unit * super().log_b_lives(points, fractions, setting)

    def log_means(self, points: Floats, setting: Floats) -> Floats:
        return self.unit * self._location(points, setting)

    def parameters(self, points: Floats, setting: Floats) -> dict[str, Parameter]:
        log_sigma = np.log(self.unit / points[:, INVERSE_SIGMA])
        return self.family.parameters(self.log_means(points, setting), log_sigma)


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
    constraints = None if shape is None else np.eye(likelihood.size)[[INVERSE_SIGMA]]
    best = attained(estimate(likelihood, starting_point(likelihood, shape), constraints))
    return LogLocationScale(family, likelihood, best, constraints, rows.failures)
