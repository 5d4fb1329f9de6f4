"""Whether an answer depends on a parameter that the likelihood cannot fix.

A job's default prior always yields some figure. Where the likelihood has no maximum, that figure
is the prior's alone, and nobody agreed to that prior.
"""

from collections.abc import Collection

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.families import WEIBULL
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import NoMaximumError, fit_location_scale
from zerofail.lifemodels.stress_laws import Laws
from zerofail.schema import Notice

# As parts of each covariate's range.
_NO_SPREAD, _NO_OFFSET = 1e-7, 1e-6


def open_effects(
    table: LifeTable, covariates: Floats, setting: Floats, ranged: Collection[str] = ()
) -> list[str]:
    """The covariates without a range by which a setting leaves the span of the failures' own.

    Survivors only bound an effect from one side. Both arguments are on the scale in which ln life
    is linear.
    """
    is_free = ~np.isin(table.names, list(ranged))
    if not is_free.any():
        return []
    failing = covariates[table.failed] if table.failed.any() else covariates[:1]
    widths = np.ptp(np.vstack([covariates, setting]), axis=0)
    offsets = ((np.vstack([failing, setting]) - failing[0]) / np.where(widths, widths, 1))[
        :, is_free
    ]
    span = _span(offsets[:-1])
    outside = offsets[-1] - offsets[-1] @ span @ span.T
    return np.array(table.names)[is_free][np.abs(outside) > _NO_OFFSET].tolist()


def open_effects_under(
    laws: Laws, table: LifeTable, setting: Floats, ranged: Collection[str] | None = None
) -> list[str]:
    """As `open_effects`, from covariates as they were given."""
    covariates, there = laws.transformed(table.covariates), laws.transformed(setting)
    return open_effects(table, covariates, there, ranged or ())


def is_shape_open(table: LifeTable, covariates: Floats) -> bool:
    """Judged on the rows within the failures' span, so that an open effect does not count."""
    widths = np.ptp(covariates, axis=0)
    offsets = (covariates - covariates[table.failed][0]) / np.where(widths, widths, 1)
    span = _span(offsets[table.failed])
    is_inside = (np.abs(offsets - offsets @ span @ span.T) <= _NO_OFFSET).all(axis=1)
    try:
        fit_location_scale(WEIBULL, Observations.of(table, offsets @ span).where(is_inside))
    except NoMaximumError:
        return True
    return False


def _span(offsets: Floats) -> Floats:
    """An orthonormal basis of the rows' span, as columns."""
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    return axes[:, variances > _NO_SPREAD**2]


def undetermined_warnings(
    effects: list[str], is_shape: bool = False, of: str = "failures"
) -> list[Notice]:
    found = []
    if effects:
        remedy = "fails" if of == "failures" else "changes measurably"
        job = "a life-model" if of == "failures" else "the"
        found.append(
            f"The {of} cannot show the effect of {wording.quoted(effects)}, on which those "
            f"conditions depend. Test until another level {remedy}, or give a range for it, as in "
            f"{job} job's prior.coefficient_ranges."
        )
    if is_shape:
        found.append(
            "The data cannot show the shape. Give a range for it, as in a life-model job's "
            "prior.shape_range."
        )
    return [Notice(code="parameter_undetermined", detail=detail) for detail in found]
