"""Each unit's readings as arrays, and the straight line through them against a power of time."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.degradation.models import DegradationRequest
from zerofail.arrays import Floats, Integers, Mask
from zerofail.errors import InputError
from zerofail.lifedata.readings import DegradationReading

# Noise is taken to be at least this part of the values' range, so that exact paths have an answer.
_LEAST_NOISE = 1e-6


class Lines(NamedTuple):
    """By least squares, for each unit: value = start + slope x clock."""

    clocks: Floats
    """Each reading's (time / longest time)^power."""
    mean_clocks: Floats
    squares: Floats
    """The clocks' sum of squares about that mean."""
    starts: Floats
    slopes: Floats
    residuals: Floats
    """Each is scaled to a reading of weight 1."""


class Curvatures(NamedTuple):
    """What each unit's readings add to its line, to first order in ln power."""

    terms: Floats
    """The unit's slope times its own change of ln power."""
    squares: Floats
    """The noise's variance over that of the term."""
    is_measured: Mask
    pivots: Floats
    """The ln clock at which that change leaves the line's height alone."""
    residuals: Floats
    leverages: Floats
    """What the term adds to each reading's."""
    variance: float
    degrees_of_freedom: int


@dataclass(frozen=True)
class Paths:
    """The readings run unit after unit, in order of time. Values are on the chosen scale."""

    names: list[str]
    units: Integers
    times: Floats
    values: Floats
    covariate_names: list[str]
    covariates: Floats
    start: float | None
    """Where it is known."""
    unused: list[str]
    """The units that were read too seldom to show a change."""
    missing: int
    weights: Floats
    """Each reading's, inverse to its variance. Their geometric mean is 1."""

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.units)

    @cached_property
    def offsets(self) -> Integers:
        return np.append(0, np.cumsum(self.counts))

    @property
    def longest(self) -> float:
        return float(self.times.max())

    @property
    def degrees_of_freedom(self) -> int:
        """What is left to show the noise, after each unit's line."""
        return len(self.times) - len(self.names) * (2 if self.start is None else 1)

    @cached_property
    def most_times(self) -> int:
        """The most distinct times at which one unit's value is known."""
        is_new = (np.diff(self.times, prepend=-1) != 0) | (np.diff(self.units, prepend=-1) != 0)
        return int(np.bincount(self.units, is_new).max()) + (self.start is not None)

    def totals(self, each_reading: Floats) -> Floats:
        return np.add.reduceat(each_reading, self.offsets[:-1])

    @cached_property
    def weight_totals(self) -> Floats:
        return self.totals(self.weights)

    @property
    def noise_grows(self) -> bool:
        return bool(np.ptp(self.weights))

    @property
    def least_variance(self) -> float:
        return (_LEAST_NOISE * float(np.ptp(self.values))) ** 2

    def means(self, each_reading: Floats) -> Floats:
        """0 where the start is known, since each line then turns about that and not about its
        middle."""
        if self.start is not None:
            return 0.0 * self.counts
        return self.totals(self.weights * each_reading) / self.weight_totals

    def lines(self, power: float, values: Floats | None = None) -> Lines:
        values = self.values - (self.start or 0) if values is None else values
        clocks = (self.times / self.longest) ** power
        mean_clocks, means = self.means(clocks), self.means(values)
        across, up = clocks - mean_clocks[self.units], values - means[self.units]
        squares = np.maximum(self.totals(self.weights * across**2), 1e-300)
        slopes = self.totals(self.weights * across * up) / squares
        starts = means - slopes * mean_clocks + (self.start or 0)
        residuals = np.sqrt(self.weights) * (up - slopes[self.units] * across)
        return Lines(clocks, mean_clocks, squares, starts, slopes, residuals)

    def curvatures(self, power: float) -> Curvatures:
        lines = self.lines(power)
        bending = self.lines(power, special.xlogy(lines.clocks, lines.clocks))
        squares = self.totals(bending.residuals**2)
        is_measured = squares > 1e-12 * lines.squares
        terms = is_measured * self.totals(bending.residuals * lines.residuals) / (squares + 1e-300)
        left = lines.residuals - terms[self.units] * bending.residuals
        freedom = self.degrees_of_freedom - int(is_measured.sum())
        variance = float(left @ left) / max(freedom, 1) + self.least_variance
        leverages = bending.residuals**2 * (is_measured / (squares + 1e-300))[self.units]
        return Curvatures(
            terms, squares, is_measured, bending.slopes, left, leverages, variance, freedom
        )


def on_scale(request: DegradationRequest, values: Floats | float, pointer: str) -> Floats:
    if request.scale == "linear":
        return np.asarray(values)
    if (least := np.min(values)) <= 0:
        raise InputError(
            f"The log scale needs positive values, and this gives {least:g}. Use the linear "
            f"scale, or values that are not changes.",
            pointer,
        )
    return np.log(values)


def paths_of(request: DegradationRequest) -> Paths:
    if request.readings is None:
        raise InputError("Only the service holds data sets. Pass the readings.", "/dataset_id")
    is_start_known, missing = request.start_value is not None, 0
    by_unit: dict[str, list[DegradationReading]] = {}
    for index, reading in enumerate(request.readings):
        own = by_unit.setdefault(str(reading.unit), [])
        if own and (reading.covariates or {}) != (own[0].covariates or {}):
            raise InputError(
                f"The covariates of unit '{reading.unit}' change. Each unit must stay at one "
                f"condition; if these are different units, give each its own name.",
                f"/readings/{index}/covariates",
            )
        if reading.value is None:
            missing += 1
        elif reading.time or not is_start_known:
            own.append(reading)
        elif reading.value != request.start_value:
            raise InputError(
                f"Unit '{reading.unit}' starts at {reading.value:g}, and not at start_value. "
                f"Leave that out, and each start is estimated.",
                "/start_value",
            )
    used = {
        name: sorted(own, key=lambda each: each.time)
        for name, own in by_unit.items()
        if len({each.time for each in own}) + is_start_known >= 2
    }
    if not used:
        raise InputError(
            "No unit was read at two times, as in a destructive test. One reading cannot tell a "
            "unit's rate from its start, and no method here takes such a test. If units were read "
            "repeatedly, give each the same name in all its readings.",
            "/readings",
        )
    readings = [each for own in used.values() for each in own]
    start = request.start_value
    return Paths(
        list(used),
        np.repeat(np.arange(len(used)), [len(own) for own in used.values()]),
        np.array([each.time for each in readings]),
        on_scale(request, np.array([each.value for each in readings]), "/scale"),
        *_conditions({name: own[0].covariates or {} for name, own in used.items()}),
        None if start is None else float(on_scale(request, start, "/start_value")),
        [name for name in by_unit if name not in used],
        missing,
        np.ones(len(readings)),
    )


def _conditions(by_unit: dict[str, dict[str, float]]) -> tuple[list[str], Floats]:
    names = sorted({name for own in by_unit.values() for name in own})
    for unit, own in by_unit.items():
        if lacking := [name for name in names if name not in own]:
            raise InputError(
                f"Unit '{unit}' lacks {wording.quoted(lacking)}, which other units have. Give the "
                f"same covariates in each.",
                "/readings",
            )
    values = [[own[name] for name in names] for own in by_unit.values()]
    return names, np.array(values, dtype=float).reshape(len(by_unit), len(names))
