"""A request, checked, with a first fit by least squares from which the sampler starts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from zerofail import wording
from zerofail.analyses.degradation import noise
from zerofail.analyses.degradation.models import DegradationRequest
from zerofail.analyses.degradation.paths import Lines, Paths, on_scale, paths_of
from zerofail.analyses.life_model.population import Population
from zerofail.analyses.life_model.problem import check_setting, design_of, normal_over
from zerofail.arrays import Floats, Mask
from zerofail.errors import InputError
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.predict import covariate_settings

# The default prior on ln power. It is 99% sure of 0.15 to 7.
LOG_POWER_SD = 0.75
# Units degrade measurably if noise would show so much change less often than this. On weaker
# evidence, the width of the prior on the rate would set the life.
_MEASURABLE = 1e-4
# A convention. Starts that differ by more than this ratio scatter about 0, as changes do.
_WIDEST_STARTS = 100
_LEAST_DEGREES_OF_FREEDOM, _LEAST_RANGE = 3, 1e-40


@dataclass(frozen=True)
class Problem:
    """A unit's rate is the part of its way to failure that it covers in the longest time.

    Its path is start + change x rate x clock, where `change` is that from its start to failure.
    """

    request: DegradationRequest
    paths: Paths
    power: float
    lines: Lines
    changes: Floats

    @property
    def least_squares(self) -> float:
        return len(self.paths.times) * self.paths.least_variance

    @cached_property
    def variance(self) -> float:
        squares = float(self.lines.residuals @ self.lines.residuals) + self.least_squares
        return squares / self.paths.degrees_of_freedom

    @property
    def level(self) -> float | None:
        """The failure level, where the change to it is as doubtful as the start."""
        level = self.request.failure_level
        if level is None or self.paths.start is not None:
            return None
        return float(on_scale(self.request, level, "/failure_level"))

    @cached_property
    def scores(self) -> Floats:
        """Each slope towards failure, in standard errors."""
        return (
            self.lines.slopes * np.sign(self.changes) * np.sqrt(self.lines.squares / self.variance)
        )

    @cached_property
    def log_rates(self) -> Floats:
        """A unit that shows no change gets about the least that it could have shown."""
        errors = np.sqrt(self.variance / self.lines.squares)
        return np.log(np.maximum(self.scores, 1) * errors / np.abs(self.changes))

    @cached_property
    def log_rate_variances(self) -> Floats:
        return 1 / np.maximum(self.scores, 1) ** 2

    @cached_property
    def conditions(self) -> list[Mask]:
        """The units that shared each condition."""
        places = np.unique(self.paths.covariates, axis=0, return_inverse=True)[1].ravel()
        return [places == each for each in range(places.max() + 1)]

    def degrade(self, units: Mask, sign: int = 1) -> bool:
        """Together, or one of them by itself."""
        scores = sign * self.scores[units]
        tails = special.stdtr(
            self.paths.degrees_of_freedom, [-scores.sum() / math.sqrt(len(scores)), -scores.max()]
        )
        return bool(min(tails[0], len(scores) * tails[1]) < _MEASURABLE)

    @cached_property
    def table(self) -> LifeTable:
        """A row for each unit, to its last reading. It has `failed` where its condition shows a
        rate, since such rows are what fix an effect."""
        paths, is_measured = self.paths, np.zeros(len(self.changes), dtype=bool)
        for units in self.conditions:
            is_measured[units] = self.degrade(units)
        if not is_measured.any():  # Each unit may have a condition of its own.
            is_measured = self.scores >= np.median(self.scores)
        table = LifeTable.of_lives(
            paths.times[paths.offsets[1:] - 1], is_measured, 1 + 0 * paths.counts
        )
        return replace(table, names=paths.covariate_names, covariates=paths.covariates)

    @cached_property
    def design(self) -> Design:
        return design_of(self.table, self.request.stresses, self.request.prior.coefficient_ranges)

    @cached_property
    def regressors(self) -> Floats:
        scaled = self.design.scaled(self.paths.covariates, "/readings")
        return np.column_stack([np.ones(len(scaled)), scaled])

    @cached_property
    def settings(self) -> Floats:
        return covariate_settings(self.request.predict, self.table.names, self.design.defaults)

    @cached_property
    def population(self) -> Population:
        ranged = self.request.prior.coefficient_ranges
        return Population(self.request, self.table, self.design, self.settings, ranged, "readings")

    def observed(self) -> LifeTable:
        """With no path: a unit failed before the reading from which it stays past its threshold."""
        paths, firsts, lasts = self.paths, self.paths.offsets[:-1], self.paths.offsets[1:] - 1
        starts = self.lines.starts
        if self.request.failure_level is None:
            starts = np.where(paths.times[firsts] == 0, paths.values[firsts], starts)
        is_short = (paths.values - starts[paths.units]) / self.changes[paths.units] < 1 - 1e-12
        last_short = np.maximum.reduceat(np.where(is_short, np.arange(len(is_short)), -1), firsts)
        failed = last_short < lasts
        times = paths.times[np.clip(last_short + 1, firsts, lasts)]
        inspected = np.where(last_short < 0, 0, paths.times[last_short])
        table = replace(self.table, times=times, last_inspected=inspected, failed=failed)
        return table.where(times > 0)


def problem_of(request: DegradationRequest) -> Problem:
    paths = paths_of(request)
    if paths.degrees_of_freedom < _LEAST_DEGREES_OF_FREEDOM:
        raise InputError(
            "There are too few readings to tell noise from change. Read each unit at three times "
            "or more.",
            "/readings",
        )
    if not np.ptp(paths.values):
        raise _no_change()
    if np.ptp(paths.values) < _LEAST_RANGE:
        raise InputError(
            "The values are too small to compute with. Use a smaller unit.", "/readings"
        )
    if paths.most_times < 3 and not (request.power or request.prior.power_range):
        raise InputError(
            "Readings at two times cannot show the path's form. Read the units at a third time, "
            "or give power.",
            "/power",
        )
    power = request.power or _likeliest_power(request, paths)
    if (paths := noise.weighted(paths, power)).noise_grows:
        power = request.power or _likeliest_power(request, paths)
    lines = paths.lines(power)
    problem = Problem(request, paths, power, lines, _changes(request, paths, lines))
    _check_direction(problem)
    needed = np.linalg.matrix_rank(problem.regressors) + 2
    if len(paths.names) < needed and not request.prior.sigma_range:
        raise InputError(
            f"It takes at least {needed} units to show how units differ, and there are "
            f"{len(paths.names)}. Test more, or give prior.sigma_range.",
            "/prior/sigma_range",
        )
    for setting in problem.settings:
        check_setting(problem.design, setting, "/predict/covariates")
    return problem


def log_power_prior(request: DegradationRequest) -> tuple[float, float]:
    ends = request.prior.power_range
    return normal_over(np.log(ends)) if ends else (0, LOG_POWER_SD)


def _likeliest_power(request: DegradationRequest, paths: Paths) -> float:
    mean, deviation = log_power_prior(request)
    least = len(paths.times) * paths.least_variance

    def deviance(log_power: float) -> float:
        residuals = paths.lines(math.exp(log_power)).residuals
        misfit = paths.degrees_of_freedom * math.log(residuals @ residuals + least)
        return misfit + ((log_power - mean) / deviation) ** 2

    bounds = max(mean - 50 * deviation, -3.5), min(mean + 50 * deviation, 2.5)
    return math.exp(optimize.minimize_scalar(deviance, bounds=bounds, options={"xatol": 1e-8}).x)


def threshold_field(request: DegradationRequest) -> str:
    names = ("failure_change", "failure_level", "failure_ratio")
    return next(name for name in names if getattr(request, name) is not None)


def _changes(request: DegradationRequest, paths: Paths, lines: Lines) -> Floats:
    pointer = f"/{threshold_field(request)}"
    starts = np.exp(lines.starts) if request.scale == "log" else lines.starts
    if request.failure_level is not None:
        ends = np.full(len(starts), request.failure_level)
    elif request.failure_ratio is not None:
        if starts.min() <= 0 or starts.max() > _WIDEST_STARTS * starts.min():
            raise InputError(
                "A ratio needs starts that are well above 0. Give failure_change.", pointer
            )
        ends = starts * request.failure_ratio
    else:
        assert request.failure_change is not None
        ends = starts + request.failure_change
    changes = on_scale(request, ends, pointer) - lines.starts
    is_past = changes * np.median(changes) <= 0
    if is_past.any():
        names = [name for name, past in zip(paths.names, is_past, strict=True) if past]
        raise InputError(
            f"Unit {wording.quoted(names)} starts at or past failure, and so has no life. Check "
            f"the threshold, or leave out such units and report them separately.",
            pointer,
        )
    return changes


def _check_direction(problem: Problem) -> None:
    every = np.ones(len(problem.changes), dtype=bool)
    if problem.degrade(every, -1) and problem.scores.sum() < 0:
        way = "fall" if problem.changes[0] > 0 else "rise"
        raise InputError(
            f"The values {way}, away from failure, so they give no life. Check the threshold: a "
            f"change is negative for a fall, a ratio is below 1 for a fall, and a level must lie "
            f"ahead of the starts.",
            f"/{threshold_field(problem.request)}",
        )
    if not problem.degrade(every):
        raise _no_change()


def _no_change() -> InputError:
    return InputError(
        "The readings show no change beyond their noise, so there is no path to extend. Test for "
        "longer or harder, or send the units as survivors to POST /v1/verdicts/weibull.",
        "/readings",
    )
