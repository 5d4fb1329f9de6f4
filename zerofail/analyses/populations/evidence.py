"""Failures and total time: all that an exponential population's data say about it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from zerofail.analyses.models import rows_of
from zerofail.analyses.populations.models import Population, PopulationsRequest
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.lifedata.rows import (
    LifeRow,
    dropped_row_warnings,
    is_informative,
    require_exact_times,
    unused_field_warnings,
)
from zerofail.schema import Notice

_UNGROUPED = "all"


@dataclass(frozen=True)
class Evidence:
    names: list[str]
    failures: Floats
    total_times: Floats
    warnings: list[Notice]

    @property
    def typical_life(self) -> float:
        """The pooled mean life, which is the sampler's unit of time."""
        return float(self.total_times.sum() / max(self.failures.sum(), 1))


def evidence_of(request: PopulationsRequest) -> Evidence:
    warnings = []
    if request.populations is not None:
        totals = {population.name: _totals(population) for population in request.populations}
    else:
        rows = rows_of(request)
        require_exact_times(rows)
        warnings = dropped_row_warnings(rows) + unused_field_warnings(rows, "covariates")
        totals = {
            name: (
                sum(row.count for row in members if row.failed),
                math.fsum(row.count * row.time for row in members),
            )
            for name, members in _groups(rows).items()
        }
    failures, total_times = np.array(list(totals.values()), dtype=float).T.copy()
    return Evidence(list(totals), failures, total_times, warnings)


def _totals(population: Population) -> tuple[int, float]:
    if population.failure_times and population.units:
        times = population.failure_times
        return len(times), math.fsum(times) + (population.units - len(times)) * max(times)
    return population.failures or 0, population.total_time or 0


def _groups(rows: list[LifeRow]) -> dict[str, list[LifeRow]]:
    is_grouped = any(row.group for row in rows)
    groups = defaultdict(list)
    for index, row in enumerate(rows):
        if is_grouped and row.group is None:
            raise InputError(
                "This row has no group while others do. Name its population.",
                f"/data/{index}/group",
            )
        if is_informative(row):
            groups[row.group or _UNGROUPED].append(row)
    return groups
