"""Whether a claim would survive if tied failure times had been rounded up.

Ages in whole months usually are: a unit that fails in its first month is recorded at 1. Read as
exact, such times make early life look safer than it is.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.claims.judge import meets
from zerofail.lifedata.rounding import infer_resolution
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.bounds import extremes
from zerofail.lifemodels.families import WEIBULL
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.maximum import deviance_at
from zerofail.lifemodels.model import NoMaximumError, fit_location_scale
from zerofail.schema import Notice

# From the rows, read as rounded up, to the normal score of confidence that this reading loses.
Loss = Callable[[LifeTable], float]
# A smaller loss takes a consumer's risk of 10% no further than 12%.
_NOTABLE_LOSS = 0.1


def rounding_doubts(table: LifeTable, risk: float, confidence: float, loss: Loss) -> list[Notice]:
    exact = np.flatnonzero(table.failed & (table.last_inspected == table.times))
    if not (len(exact) and meets(risk, confidence)):
        return []
    step, is_rounded = infer_resolution(table.times[exact], table.counts[exact])
    if step is None:
        return []
    starts = table.last_inspected.copy()
    starts[exact[is_rounded]] -= step
    lost = loss(replace(table, last_inspected=np.maximum(starts, table.entries)))
    if lost < _NOTABLE_LOSS or meets(special.ndtr(lost - score_of(risk)), confidence):
        return []
    detail = (
        f"The failure times tie, in steps of {wording.about(step)}, and the claim would not hold "
        "if they were rounded up. Give each failure its last_inspected."
    )
    return [Notice(code="times_look_rounded", detail=detail)]


def score_of(risk: float) -> float:
    return -float(special.ndtri(np.clip(risk, 1e-300, 1 - 1e-16)))


def fitted_doubts(
    table: LifeTable,
    covariates: Floats,
    setting: Floats,
    life: float,
    risk: float,
    confidence: float,
) -> list[Notice]:
    """With the loss as one Weibull's likelihood measures it, at that Weibull's own bound.

    It stands in for models that would be slow to fit again. Covariates are the scaled ones.
    """

    def loss(rounded: LifeTable) -> float:
        varies = np.ptp(covariates, axis=0) > 0
        score, there = float(special.ndtri(confidence)) or 1e-9, setting[varies]
        with suppress(NoMaximumError):
            exact, other = (
                fit_location_scale(WEIBULL, Observations.of(each, covariates[:, varies]))
                for each in (table, rounded)
            )
            (bound,) = extremes(
                exact,
                lambda points: exact.log_cumulative_hazards(points, np.array([life]), there),
                np.zeros(1, dtype=int),
                np.array([score]),
            ).bounds
            if np.isnan(bound):
                return 0.0
            design_row = other.design_row(life, there)
            root = np.sqrt(max(deviance_at(other.likelihood, other.best, design_row, bound), 0))
            return float(score - np.copysign(root, bound - design_row @ other.best.point))
        return 0.0

    return rounding_doubts(table, risk, confidence, loss)
