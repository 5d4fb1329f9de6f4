"""One distribution fitted to the values, and the limits that it gives."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.arrays import Floats, Integers
from zerofail.lifemodels import laws
from zerofail.measured import exponential, weibull
from zerofail.measured.batches import Spread
from zerofail.measured.families import Family
from zerofail.plans.solving import falling_root
from zerofail.schema import LARGEST

# Further nines would only be the distribution's.
MOST_RELIABILITY = 0.999999999
_LEAST_SCORE, _MOST_SCORE = -4, float(special.ndtri(MOST_RELIABILITY))


class Limits(NamedTuple):
    lower: float | None
    upper: float | None

    @property
    def sides(self) -> int:
        return 1 if None in self else 2

    def inset(self, margin: float) -> Limits:
        lower, upper = self
        return Limits(
            None if lower is None else lower + margin, None if upper is None else upper - margin
        )

    def excludes(self, values: Floats) -> int:
        lower, upper = self
        is_low = values < (-np.inf if lower is None else lower)
        return int((is_low | (values > (np.inf if upper is None else upper))).sum())


class Tolerance(NamedTuple):
    lower: float | None
    upper: float | None
    k: float | None


@dataclass(frozen=True, eq=False)
class Fitted(ABC):
    family: Family
    location: float
    scale: float
    spread: Spread
    confidence: float

    def scores(self, values: Floats) -> Floats:
        return (self.family.scaled(values) - self.location) / self.scale

    def value_at(self, score: float) -> float:
        value = self.location + self.scale * score
        if self.family.has_origin:
            return math.exp(min(value, math.log(LARGEST)))
        return self.family.sign * value

    def _scored(self, limits: Limits) -> Limits:
        scores = [each if each is None else float(self.scores(np.array(each))) for each in limits]
        return Limits(*scores[:: self.family.sign])

    def _tolerance(self, lower: float | None, upper: float | None) -> Tolerance:
        """From scores."""
        ends = [each if each is None else self.value_at(each) for each in (lower, upper)]
        lower, upper = ends[:: self.family.sign]
        return Tolerance(lower, upper, None)

    @abstractmethod
    def risk(self, reliability: float, limits: Limits) -> float:
        """One less the confidence that `reliability` of the population is within the limits."""

    @abstractmethod
    def tolerance(self, reliability: float, sides: int) -> Tolerance:
        """With one side, each limit holds by itself."""

    def _surplus(self, reliability: float, limits: Limits) -> float:
        """Positive where the claim holds."""
        return 1 - self.confidence - self.risk(reliability, limits)

    def bound(self, limits: Limits) -> float:
        """The greatest reliability that holds."""
        score = falling_root(
            lambda score: self._surplus(float(special.ndtr(score)), limits),
            _LEAST_SCORE,
            _MOST_SCORE,
        )
        if score == _MOST_SCORE:
            return MOST_RELIABILITY
        return 0.0 if score == _LEAST_SCORE else float(special.ndtr(score))


class NormalFit(Fitted):
    def margin(self, limits: Limits) -> float:
        """From the mean to the nearer limit, in standard deviations."""
        lower, upper = self._scored(limits)
        return min(math.inf if lower is None else -lower, math.inf if upper is None else upper, 1e9)

    def risk(self, reliability: float, limits: Limits) -> float:
        return self.spread.risk(reliability, max(self.margin(limits), -1e9), limits.sides)

    def tolerance(self, reliability: float, sides: int) -> Tolerance:
        k = self.spread.factor(reliability, self.confidence, sides)
        return self._tolerance(-k, k)._replace(k=k)

    def _surplus(self, reliability: float, limits: Limits) -> float:
        if not self.spread.weight:
            return super()._surplus(reliability, limits)
        return self.margin(limits) - self.spread.factor(reliability, self.confidence, limits.sides)


@dataclass(frozen=True, eq=False)
class ExtremeValueFit(Fitted):
    residuals: Floats

    @cached_property
    def _conditional(self) -> weibull.Conditional:
        return weibull.Conditional.of(self.residuals, self.spread.effective_size(self.confidence))

    def risk(self, reliability: float, limits: Limits) -> float:
        return self._conditional.risk(reliability, *self._scored(limits))

    def tolerance(self, reliability: float, sides: int) -> Tolerance:
        given, claim = self._conditional, (reliability, self.confidence)
        if sides == 2:
            lower, upper = given.interval(*claim)
        else:
            lower, upper = given.lower_limit(*claim), given.upper_limit(*claim)
        return self._tolerance(lower, upper)


class ExponentialFit(Fitted):
    """It speaks only of its long tail. Its location is the value nearest to its floor."""

    @cached_property
    def _size(self) -> float:
        return self.spread.effective_size(self.confidence)

    def risk(self, reliability: float, limits: Limits) -> float:
        score = self._scored(limits).upper
        return 0.0 if score is None else exponential.risk(self._size, reliability, score)

    def tolerance(self, reliability: float, sides: int) -> Tolerance:
        return self._tolerance(None, exponential.limit(self._size, reliability, self.confidence))


def fit(family: Family, values: Floats, batches: Integers | None, confidence: float) -> Fitted:
    scaled = family.scaled(values)
    spread, mean = Spread.of(scaled, batches), float(scaled.mean())
    if family.law is laws.NORMAL:
        return NormalFit(family, mean, spread.sd, spread, confidence)
    # The pooled values understate a spread that comes from a few batches.
    widening = spread.sd / float(scaled.std(ddof=1))
    if family.law is None:
        reach = widening * (mean - float(scaled.min()))
        scale = reach * len(scaled) / (len(scaled) - 1)
        return ExponentialFit(family, mean - reach, scale, spread, confidence)
    location, scale = weibull.fit(scaled)
    residuals = (scaled - location) / scale
    location += (1 - widening) * scale * float(residuals.mean())
    return ExtremeValueFit(family, location, scale * widening, spread, confidence, residuals)
