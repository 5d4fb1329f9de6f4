"""A request as the sampler sees it: merged rows, log times, and standardised covariates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zerofail.analyses.mixture import priors
from zerofail.analyses.mixture.models import MixtureRequest, UsedMixturePrior
from zerofail.analyses.mixture.priors import Prior
from zerofail.analyses.sampling import Schedule
from zerofail.arrays import Floats, Integers
from zerofail.errors import InputError
from zerofail.lifedata.rounding import infer_resolution, windows
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.predict import covariate_settings, default_times

# A cluster's parameters are ln shape, ln scale, then the coefficients.
LOG_SHAPE, LOG_SCALE, COEFFICIENTS = 0, 1, 2
# The width, in log time, of an interval that starts at time 0.
OPEN_WIDTH = 1e6

# A new chain first climbs towards a mode. These sweeps come before any warm-up.
CLIMBING_SWEEPS = 100

_EXACT, _SURVIVOR, _INTERVAL = range(3)


class Data(NamedTuple):
    """Distinct rows in three runs: exact failures, survivors, then failures in an interval."""

    log_times: Floats
    widths: Floats
    """ln(end / start) of an interval."""
    covariates: Floats
    """Shaped (covariate, row)."""
    counts: Floats
    survivors_start: int
    intervals_start: int


@dataclass(frozen=True)
class Problem:
    table: LifeTable
    design: Design
    data: Data
    merged_into: Integers
    """For each row of the table, its row in `data`."""
    prior: Prior
    used_prior: UsedMixturePrior
    resolution: float | None
    observations: Observations
    """The rows with their rounding windows, and the sampler's covariates."""
    times: Floats
    settings: Floats
    """The covariates of each curve."""


def table_of(request: MixtureRequest) -> LifeTable:
    """Without ages at entry, which this model does not take."""
    rows = rows_of(request)
    return LifeTable.of(
        [row.model_copy(update={"entry_time": None}) if row.entry_time else row for row in rows]
    )


def problem_of(request: MixtureRequest) -> Problem:
    table = table_of(request)
    if table.failures == 0:
        raise InputError(
            "With no failure there are no sub-populations to find. To learn what failure-free "
            "running demonstrates, use POST /v1/verdicts/weibull.",
            "/data",
        )
    design = _design(request, table)
    settings = covariate_settings(request.predict, table.names, design.defaults)
    design.scaled(settings)
    resolution, starts, ends = _failure_intervals(table, request.time_resolution)
    data, merged_into = _merge(table, design, starts, ends)
    used_prior = priors.base_prior(request, table)
    return Problem(
        table,
        design,
        data,
        merged_into,
        priors.inner_prior(request, used_prior, len(data.covariates)),
        used_prior,
        resolution,
        Observations(
            starts, ends, table.failed, table.counts, design.scaled(table.covariates), table.entries
        ),
        times=np.array(
            request.predict.times or default_times(table.times, table.failed), dtype=float
        ),
        settings=settings,
    )


def _design(request: MixtureRequest, table: LifeTable) -> Design:
    """Its priors are stated at the mean covariates, and per deviation among the units."""
    design = Design.of_table(table, request.stresses)
    values = replace(table, covariates=design.transformed(table.covariates))
    centres = design.transformed(design.defaults)
    return replace(design, centres=centres, deviations=values.covariate_moments()[1])


def schedule_of(request: MixtureRequest, problem: Problem, known: int | None) -> Schedule:
    rows, is_single = len(problem.data.counts), known == 1
    row_work = 1 + len(problem.data.covariates) / 8
    schedule = Schedule.of(
        request.sampler,
        warmup=50 if is_single else 500,
        draws=1000,
        thin=1 if rows > (300 if is_single else 5000) else 3 if rows > 300 or is_single else 8,
        sweep_work=int(rows * row_work) + 200,
    )
    return replace(schedule, warmup=CLIMBING_SWEEPS + schedule.warmup)


def _failure_intervals(
    table: LifeTable, given: float | None
) -> tuple[float | None, Floats, Floats]:
    exact = np.flatnonzero(table.failed & (table.last_inspected == table.times))
    resolution = given
    if given is None and len(exact):
        resolution, is_rounded = infer_resolution(table.times[exact], table.counts[exact])
        exact = exact[is_rounded]
    if resolution is None:
        return None, table.last_inspected, table.times
    return resolution, *windows(table, exact, resolution)


def _merge(table: LifeTable, design: Design, starts: Floats, ends: Floats) -> tuple[Data, Integers]:
    kinds = np.where(table.failed, np.where(starts < ends, _INTERVAL, _EXACT), _SURVIVOR)
    with np.errstate(divide="ignore", over="ignore"):
        widths = np.minimum(np.log1p((ends - starts) / starts), OPEN_WIDTH)
    keys = np.column_stack([kinds, np.log(ends), widths, design.scaled(table.covariates)])
    order = np.lexsort(keys.T[::-1])
    is_new = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
    merged_into = np.empty(len(order), dtype=np.int64)
    merged_into[order] = np.cumsum(is_new) - 1
    columns = keys[order[is_new]].T.copy()
    data = Data(
        log_times=columns[1],
        widths=columns[2],
        covariates=columns[3:],
        counts=np.bincount(merged_into, table.counts),
        survivors_start=int((columns[0] < _SURVIVOR).sum()),
        intervals_start=int((columns[0] < _INTERVAL).sum()),
    )
    return data, merged_into


def for_one_weibull(request: MixtureRequest, problem: Problem) -> Problem:
    """The problem under one Weibull's own prior.

    Jeffreys's prior for a test of fixed length is worth half a failure. It enters as a row: half a
    unit that failed at some time before the end.
    """
    table, data, used = problem.table, problem.data, priors.single_prior(request, problem.table)
    if request.prior.log_scale is None and table.ends_with_survivors:
        typical = np.average(table.covariates, axis=0, weights=table.counts * table.failed)
        data = data._replace(
            log_times=np.append(data.log_times, math.log(table.times.max())),
            widths=np.append(data.widths, OPEN_WIDTH),
            covariates=np.ascontiguousarray(
                np.column_stack([data.covariates, problem.design.scaled(typical)])
            ),
            counts=np.append(data.counts, 0.5),
        )
    prior = priors.inner_prior(request, used, len(data.covariates))
    return replace(problem, data=data, prior=prior, used_prior=used)
