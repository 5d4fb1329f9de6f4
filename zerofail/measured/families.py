"""The distributions that measured values may follow.

A claim rests on one tail, and a small sample cannot show how long that tail is. So for each tail
there is a distribution in which it is long. Those with no origin come in mirrored pairs, so that
it does not matter which way the gauge counts, or from where.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifemodels import laws
from zerofail.lifemodels.laws import Law


@dataclass(frozen=True)
class Family:
    """The scaled values are location + scale Z."""

    name: str
    title: str
    """As it reads after "the"."""
    law: Law | None
    """That of Z. None for the exponential, which starts at its location."""
    has_origin: bool = False
    """It has only positive values, and is of their logarithms."""
    sign: Literal[1, -1] = 1
    """With -1, it is of the values' negatives."""

    def scaled(self, values: Floats) -> Floats:
        return np.log(np.maximum(values, 1e-300)) if self.has_origin else self.sign * values


NORMAL = Family("normal", "normal", laws.NORMAL)
LOGNORMAL = Family("lognormal", "lognormal", laws.NORMAL, has_origin=True)
WEIBULL = Family("weibull", "Weibull", laws.SMALLEST_EXTREME, has_origin=True)
SMALLEST_EXTREME = Family("smallest_extreme_value", "smallest extreme value", laws.SMALLEST_EXTREME)
LARGEST_EXTREME = Family(
    "largest_extreme_value", "largest extreme value", laws.SMALLEST_EXTREME, sign=-1
)
# Each of these can carry a claim.
FAMILIES = {
    each.name: each for each in (NORMAL, LOGNORMAL, WEIBULL, SMALLEST_EXTREME, LARGEST_EXTREME)
}
# These can only object to one, in their long tail. They stand for values that crowd against a
# floor or a ceiling, and are more skewed than any of the others.
EXPONENTIALS = (
    Family("exponential_above_floor", "exponential above a floor", None),
    Family("exponential_below_ceiling", "exponential below a ceiling", None, sign=-1),
)
