"""Whether a fitted curve departs from the data by more than chance allows.

Counted in fitted cumulative hazard, lives are exponential, so the failures come evenly as the
units' exposure builds up. The statistic is Kolmogorov and Smirnov's, on that scale. It is blind to
the lower tail, where claims lie, so the first failures are also checked by themselves.
"""

import numpy as np
from scipy import special

from zerofail.arrays import Floats
from zerofail.lifemodels.design import life_ratios
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import LifeModel
from zerofail.schema import Notice

# By simulation, the best of the usual distributions exceeds these under once in a hundred times
# when one of them is true.
_CRITICAL, _CRITICAL_FOR_KNOWN_SHAPE = 1.2, 1.63
# A departure smaller than this matters to no one, however many failures prove it.
_LEAST_DISTANCE = 0.03
# The first failures are too early if their chance is below this tail, unless a negligible part.
_FIRST_FAILURES, _LEAST_PART, _EARLY_TAIL = 10, 0.002, 0.002
_SHARES = (np.arange(8) + 0.5) / 8


def converted(model: LifeModel, rows: Observations, setting: Floats) -> Observations:
    """The rows as if all had run at one setting."""
    effects = model.effects(model.best.point[None])[0]
    if not len(effects):
        return rows
    factors = life_ratios(setting - rows.covariates, effects)
    return rows._replace(
        starts=rows.starts * factors, ends=rows.ends * factors, entries=rows.entries * factors
    )


def fits_poorly(model: LifeModel, rows: Observations) -> bool:
    setting = np.zeros(rows.covariates.shape[1])
    rows = converted(model, rows, setting)

    def cumulative_hazards(times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = model.log_cumulative_hazards(model.best.point[None], times, setting)[0]
        return np.exp(np.minimum(logs, 6)) * (times > 0)

    is_window, is_late = rows.starts < rows.ends, rows.entries > 0
    starts = cumulative_hazards(rows.starts[is_window])[:, None]
    ends, entries = cumulative_hazards(rows.ends), cumulative_hazards(rows.entries[is_late])
    # A window's failures are spread over it as the model has them, which can only help the model.
    spread = starts - np.log1p(_SHARES * np.expm1(starts - ends[is_window, None]))
    shared = (rows.counts[is_window] / len(_SHARES)).repeat(len(_SHARES))
    ages = np.concatenate([ends[~is_window], spread.ravel(), entries])
    leaving = np.concatenate([rows.counts[~is_window], shared, -rows.counts[is_late]])
    failing = np.concatenate(
        [(rows.counts * rows.failed)[~is_window], shared, 0 * rows.counts[is_late]]
    )
    ages, places = np.unique(ages, return_inverse=True)
    run = np.cumsum(np.diff(ages, prepend=0) * np.cumsum(np.bincount(places, leaving)[::-1])[::-1])
    failures = np.bincount(places, failing)
    steps = failures / rows.failures
    # Tied failures may be rounded ones, so the curve need only pass through their step.
    gaps = np.abs(run / max(run[-1], 1e-300) - (np.cumsum(steps) - steps / 2)) - steps / 2
    distance = gaps[steps > 0].max() + 1 / rows.failures
    critical = _CRITICAL if model.constraints is None else _CRITICAL_FOR_KNOWN_SHAPE
    is_far = distance > max(critical / np.sqrt(rows.failures), _LEAST_DISTANCE)
    return bool(is_far or _start_too_early(run[steps > 0], failures[steps > 0]))


def _start_too_early(exposures: Floats, failures: Floats) -> bool:
    """The exposure at the k-th failure is Gamma(k). Of tied failures, only the first counts."""
    ranks = np.cumsum(failures) - np.maximum(failures - 1, 0)
    is_judged = (ranks >= max(1, _LEAST_PART * failures.sum())) & (ranks <= _FIRST_FAILURES)
    return bool((special.gammainc(ranks[is_judged], exposures[is_judged]) < _EARLY_TAIL).any())


def misfit_warnings(
    model: LifeModel, rows: Observations, subject: str = "the data"
) -> list[Notice]:
    if not fits_poorly(model, rows):
        return []
    detail = (
        f"The {model.family.title} departs from {subject} by more than chance allows: "
        "look for several failure modes or sub-populations."
    )
    return [Notice(code="poor_fit", detail=detail)]
