"""The values that a verdict judges, and the distributions fitted to them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from zerofail.arrays import Floats, Integers
from zerofail.errors import InputError
from zerofail.lifedata.rounding import rounding_step
from zerofail.measured import checks, exponential
from zerofail.measured.batches import Spread
from zerofail.measured.families import EXPONENTIALS, FAMILIES, NORMAL, Family
from zerofail.measured.fitted import Fitted, Limits, NormalFit, fit
from zerofail.measured.models import VariablesVerdictRequest
from zerofail.plans.ageing import Ageing

# So many values are in order by chance once in 360 times.
_SORTED_BY_HAND = 6
# Values that agree to so many digits differ only by rounding errors.
_LEAST_RANGE = 1e-13


@dataclass(frozen=True)
class Sample:
    request: VariablesVerdictRequest
    values: Floats
    """Empty where only a summary was given."""
    batches: Integers | None
    later: Floats
    """Those that came after the agreed plan had ended."""
    _bounds: dict[tuple[Fitted, float], float] = field(default_factory=dict)

    @classmethod
    def of(cls, request: VariablesVerdictRequest) -> Sample:
        if request.dataset_id is not None:
            raise InputError("Only the service holds data sets. Pass the values.", "/dataset_id")
        values, batches = np.array(request.values or [], dtype=float), None
        end = request.plan.sample_size if request.plan and not _is_sorted(values) else len(values)
        if request.batches:
            labels = [str(each).strip().casefold() for each in request.batches[:end]]
            batches = np.unique(labels, return_inverse=True)[1]
        return cls(request, values[:end], batches, values[end:])

    @cached_property
    def ageing(self) -> Ageing:
        return Ageing.of(self.request)

    @property
    def limits(self) -> Limits | None:
        limits = Limits(self.request.lower_limit, self.request.upper_limit)
        return None if limits == (None, None) else limits

    @property
    def count(self) -> int:
        return self.request.summary.count if self.request.summary else len(self.values)

    @property
    def mean(self) -> float:
        return self.request.summary.mean if self.request.summary else float(self.values.mean())

    @cached_property
    def sd(self) -> float | None:
        if self.request.summary:
            return self.request.summary.sd
        if self.count == 1:
            return None
        is_flat = np.ptp(self.values) <= _LEAST_RANGE * abs(self.mean)
        return 0.0 if is_flat else float(self.values.std(ddof=1))

    @property
    def batch_count(self) -> int | None:
        return None if self.batches is None else int(self.batches.max()) + 1

    @cached_property
    def spread(self) -> Spread:
        if self.request.summary or not self.sd:
            return Spread(self.count, self.count, self.sd or 0)
        return Spread.of(self.values, self.batches)

    @cached_property
    def effective_count(self) -> float:
        return self.spread.effective_size(self.request.confidence)

    @cached_property
    def step(self) -> float:
        return rounding_step(self.values) if len(self.values) and self.sd else 0.0

    @property
    def is_coarse(self) -> bool:
        """A step below the deviation only adds to the spread (Sheppard 1898). A coarser one hides
        the distribution's form, and can move the mean by half a step."""
        return self.step > (self.sd or 0)

    @cached_property
    def fits(self) -> list[Fitted]:
        """Empty where the values show no spread."""
        confidence = self.request.confidence
        if not self.sd:
            return []
        if self.request.summary:
            return [NormalFit(NORMAL, self.mean, self.sd, self.spread, confidence)]
        is_positive = self.values.min() > 0
        return [
            fit(each, self.values, self.batches, confidence)
            for each in FAMILIES.values()
            if is_positive or not each.has_origin
        ]

    @property
    def tails(self) -> list[int]:
        """Those on which the claim rests: -1 for the lower, and 1 for the upper."""
        ends = zip((-1, 1), self.limits or (0, 0), strict=True)
        return [tail for tail, limit in ends if limit is not None]

    @cached_property
    def agreements(self) -> dict[Family, checks.Agreement]:
        return {
            each.family: checks.agreement(each.family, self.values, self.step, self.tails)
            for each in self.fits
        }

    @cached_property
    def allowed(self) -> list[Fitted]:
        """Those that could carry the claim."""
        if self.request.summary or not self.fits or self.is_coarse:
            return self.fits
        effect, stated = self.spread.design_effect, FAMILIES.get(self.request.distribution or "")
        families = checks.plausible(self.agreements, effect)
        if stated and not stated.has_origin:  # Then it must not matter where 0 lies.
            peers = {key: each for key, each in self.agreements.items() if not key.has_origin}
            families += [each for each in checks.plausible(peers, effect) if each is stated]
        return [each for each in self.fits if each.family in families]

    @cached_property
    def objectors(self) -> list[Fitted]:
        """The exponentials that fit better than the normal does. A few normal values could seldom
        rule them out, and they would then withhold most true claims."""
        if self.request.summary or not self.fits or self.is_coarse:
            return []
        normal = self.agreements[NORMAL].log_likelihood
        return [
            fit(each, self.values, self.batches, self.request.confidence)
            for each in EXPONENTIALS
            if each.sign in self.tails
            and exponential.log_likelihood(each.scaled(self.values)) > normal
        ]

    @property
    def plausible(self) -> list[Fitted]:
        return self.allowed + self.objectors

    @cached_property
    def carriers(self) -> list[Fitted]:
        """The stated distribution, or those that the values allow. If none is, all of them."""
        if stated := self.request.distribution:
            return [each for each in self.fits if each.family.name == stated]
        return self.allowed or self.fits

    @property
    def with_a_say(self) -> list[Fitted]:
        """Under each of which a claim must hold."""
        return self.carriers + ([] if self.request.distribution else self.objectors)

    @property
    def is_rejected(self) -> bool:
        return not any(map(self.is_plausible, self.carriers))

    @cached_property
    def drifts(self) -> bool:
        if self.batches is None:
            return checks.drifts([self.values])
        order = np.argsort(self.batches, kind="stable")
        return checks.drifts(np.split(self.values[order], np.cumsum(np.bincount(self.batches))))

    @property
    def candidates(self) -> list[Fitted]:
        return self.fits + self.objectors

    def is_plausible(self, fitted: Fitted) -> bool:
        return fitted in self.plausible

    def bound(self, fitted: Fitted, confidence: float) -> float | None:
        """The fraction that one distribution proves to be within the limits, if there are any."""
        if self.limits and (fitted, confidence) not in self._bounds:
            own = (
                fitted
                if confidence == fitted.confidence
                else replace(fitted, confidence=confidence)
            )
            self._bounds[fitted, confidence] = own.bound(self.limits)
        return self._bounds.get((fitted, confidence))


def _is_sorted(values: Floats) -> bool:
    """Then the order of testing is lost, and the first of them are no fair sample."""
    return len(np.unique(values)) >= _SORTED_BY_HAND and checks.is_sorted(values)
