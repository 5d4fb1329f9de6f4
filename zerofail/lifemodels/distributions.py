"""The one table of life distributions. A new one is a `Family`, and a place in this list."""

from typing import Annotated

from zerofail.lifemodels.families import EXPONENTIAL, LOGLOGISTIC, LOGNORMAL, NORMAL, WEIBULL
from zerofail.lifemodels.gamma import GAMMA
from zerofail.lifemodels.threshold import THRESHOLD_WEIBULL
from zerofail.schema import OneOf

DISTRIBUTIONS = {
    each.name: each
    for each in (WEIBULL, LOGNORMAL, LOGLOGISTIC, EXPONENTIAL, GAMMA, NORMAL, THRESHOLD_WEIBULL)
}

Distribution = Annotated[str, OneOf(lambda: DISTRIBUTIONS)]
LogLocationScaleName = Annotated[
    str, OneOf(lambda: [name for name, each in DISTRIBUTIONS.items() if each.is_log_location_scale])
]


def title_of(distribution: str) -> str:
    return DISTRIBUTIONS[distribution].title
