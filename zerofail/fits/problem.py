"""A request as the fits see it, and the refusals that come before any fitting."""

from dataclasses import dataclass

import numpy as np

from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.fits.models import USUAL_DISTRIBUTIONS, LifeFitRequest
from zerofail.fits.rank_regression import MOST_FAILURES
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.families import WEIBULL, Family
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.predict import covariate_settings, covariate_vector
from zerofail.verdicts.conditions import Conditions, conditions_of, without_stresses

_MOST_PARTS = 50


@dataclass(frozen=True)
class Problem:
    request: LifeFitRequest
    table: LifeTable
    design: Design
    rows: Observations
    settings: Floats
    """The covariates of each curve, as they were given."""
    claim_setting: Floats
    families: list[Family]
    conditions: Conditions
    """The stated acceleration, by which `table` was converted to time in use."""

    @property
    def level(self) -> float | None:
        return None if self.request.method == "rank_regression" else self.request.interval_level


def problem_of(request: LifeFitRequest) -> Problem:
    sent = rows_of(request)
    table = LifeTable.of(without_stresses(request, sent))
    if not len(table.times):
        raise InputError("No row has a count and a time above 0. Send at least one.", "/data")
    conditions = conditions_of(request, sent, has_rule=False)
    table = conditions.on_bench(table).stretched(conditions.factor)
    design = Design.of_table(table, request.stresses)
    claimed = request.claim.covariates if request.claim else None
    settings = covariate_settings(request.predict, table.names, design.defaults)
    claim_setting = covariate_vector(claimed, table.names, settings[0], "/claim/covariates")
    design.scaled(claim_setting, "/claim/covariates" if claimed else "/predict/covariates")
    settings = settings if request.predict.covariates else claim_setting[None]
    design.scaled(settings)
    usual = [WEIBULL.name] if request.shape else USUAL_DISTRIBUTIONS
    families = [DISTRIBUTIONS[name] for name in dict.fromkeys(request.distributions or usual)]
    _refuse_thin_data(request, table, design, families)
    if request.method == "rank_regression":
        _refuse_unranked(table, design)
    rows = Observations.of(table, design.scaled(table.covariates))
    return Problem(request, table, design, rows, settings, claim_setting, families, conditions)


def _refuse_thin_data(
    request: LifeFitRequest, table: LifeTable, design: Design, families: list[Family]
) -> None:
    if not table.failures and (not request.shape or design.varying or request.split_by):
        raise InputError(
            "With no failure, no distribution can be fitted. Give a known Weibull shape, without "
            "covariates or split_by; or use POST /v1/verdicts/weibull with a shape_range.",
            "/data",
        )
    has_shape = request.shape or all(each.shape for each in families)
    if (
        not has_shape
        and np.ptp(table.times) == 0
        and np.ptp(table.last_inspected[table.failed]) == 0
    ):
        raise InputError(
            "Every row has the same time, and one distinct time cannot show a shape. Give a known "
            "Weibull shape or the failures' own times, or give the life-model job a shape_range.",
            "/data",
        )
    for name, levels in zip(table.names, table.covariates[table.failed].T, strict=True):
        if (name in design.varying or name in request.stresses) and len(set(levels)) == 1:
            raise InputError(
                f"Every failure came at one level of '{name}', {levels[0]:g}, so its effect cannot "
                "be fitted. Test until another level fails, or leave it out. The life-model job "
                "can take a range for its coefficient instead.",
                "/stresses" if name in request.stresses else "/data",
            )


def _refuse_unranked(table: LifeTable, design: Design) -> None:
    obstacles = {
        "failures found at an inspection": (table.last_inspected < table.times).any(),
        "late entry": table.entries.any(),
        "covariates": design.varying,
        "data with no failure": not table.failures,
        f"over {MOST_FAILURES:,} failures": table.failures > MOST_FAILURES,
    }
    for obstacle, is_there in obstacles.items():
        if is_there:
            raise InputError(
                f"Rank regression does not take {obstacle}. Leave out method, for "
                "maximum likelihood.",
                "/method",
            )


def parts_of(problem: Problem) -> dict[str, Observations]:
    """Each group's rows; or all rows for each mode, with the other modes' failures as survivors."""
    field, rows, table = problem.request.split_by, problem.rows, problem.table
    assert field is not None
    sent = rows_of(problem.request)
    labels = np.array([getattr(sent[index], field) or "" for index in table.sources], dtype=object)
    if len(unlabelled := table.sources[(labels == "") & (table.failed | (field == "group"))]):
        raise InputError(
            f"This row has no {field}. Give it one, such as 'unknown', or leave out split_by.",
            f"/data/{unlabelled[0]}/{field}",
        )
    names = [name for name in dict.fromkeys(labels) if name]
    if len(names) > _MOST_PARTS:
        raise InputError(
            f"There are {len(names):,} values of {field}, and at most {_MOST_PARTS} are fitted. "
            "Merge the rare ones.",
            "/split_by",
        )
    if field == "group":
        return {name: rows.where(labels == name) for name in names}

    def for_mode(is_own: Floats) -> Observations:
        ends = np.where(is_own, rows.ends, rows.starts)
        return rows._replace(ends=ends, failed=is_own).where(ends > rows.entries)

    return {name: for_mode(labels == name) for name in names}
