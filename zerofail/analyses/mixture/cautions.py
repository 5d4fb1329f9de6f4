"""The warnings of a mixture result."""

import numpy as np

from zerofail import wording
from zerofail.analyses.estimates import most_probable
from zerofail.analyses.mixture.models import MixtureCurve, MixtureRequest
from zerofail.analyses.mixture.problem import Problem
from zerofail.analyses.mixture.statement import FAILURES_TO_COUNT, Findings
from zerofail.analyses.models import CountProbability, Estimate
from zerofail.arrays import Floats
from zerofail.claims.determinacy import is_shape_open, open_effects, undetermined_warnings
from zerofail.lifedata.rows import dropped_row_warnings, rows_of, unused_field_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.predict import extrapolation_warnings
from zerofail.schema import Notice

_FAILURES_PER_PARAMETER = 3
_CLEAR_PROBABILITY = 0.5
_COUNT_RHAT = 1.05


def entry_warnings(request: MixtureRequest) -> list[Notice]:
    detail = (
        "This job ignores entry_time, so it is optimistic if units that failed before entry went "
        "unrecorded."
    )
    is_truncated = any(row.entry_time for row in rows_of(request))
    return [Notice(code="truncation_ignored", detail=detail)] if is_truncated else []


def data_warnings(request: MixtureRequest, problem: Problem) -> list[Notice]:
    table, rows, reasons = problem.table, rows_of(request), {}
    if table.failures < max(FAILURES_TO_COUNT, _FAILURES_PER_PARAMETER * len(problem.prior.means)):
        reasons["prior_dominates"] = (
            f"With only {wording.counted(table.failures, 'failure')}, the prior carries much of "
            "the answer, and a small sub-population could not show. Check the prior, or gather "
            "more failures."
        )
    if table.failures > 1 and np.ptp(table.times[table.failed]) == 0:
        reasons["identical_failure_times"] = (
            "Every failure has the same time, so the shape comes from the prior and its limit of "
            "50. If they were found at one inspection, give last_inspected."
            if (table.last_inspected == table.times)[table.failed].all()
            else "Every failure was found at one inspection, so the data say little of the shape."
        )
    if not table.last_inspected[table.failed].any():
        reasons["only_left_censored"] = (
            "No failed unit was ever seen working, so the data say little about when failures "
            "come, and the prior carries much of the answer."
        )
    if problem.resolution is not None and request.time_resolution is None:
        reasons["time_resolution_inferred"] = (
            "Failure times tie, so they were read as rounded to the nearest "
            f"{wording.about(problem.resolution)}. Give time_resolution if that is wrong, or "
            "last_inspected if they were rounded up."
        )
    return [
        *dropped_row_warnings(rows),
        *unused_field_warnings(rows, "group"),
        *table.covariate_warnings(),
        *problem.design.doubts(table.covariates, problem.settings),
        *(Notice(code=code, detail=detail) for code, detail in reasons.items()),
    ]


def undetermined(
    request: MixtureRequest, table: LifeTable, design: Design, setting: Floats
) -> list[Notice]:
    levels, there = design.transformed(table.covariates), design.transformed(setting)
    is_shape = request.prior.log_shape is None and is_shape_open(table, levels)
    return undetermined_warnings(open_effects(table, levels, there), is_shape)


def curve_warnings(problem: Problem, curves: list[MixtureCurve], reach: float) -> list[Notice]:
    """`reach` is the longest run, in time at the first curve's conditions."""
    table = problem.table
    lives = [(wording.b_life(life.fraction), life.time.median) for life in curves[0].b_lives]
    warnings = extrapolation_warnings(
        table,
        problem.settings,
        reach,
        problem.times.max(),
        lives,
        "the model and the prior",
    )
    if problem.times.min() == 0:
        detail = (
            "Density and hazard have no value at time 0: for a shape below 1 they are infinite."
        )
        warnings.append(Notice(code="undefined_at_zero", detail=detail))
    return warnings


def early_life_warnings(
    request: MixtureRequest, problem: Problem, findings: Findings
) -> list[Notice]:
    """Explain a lower bound that is far below what one Weibull gives."""
    table, unit = problem.table, request.time_unit
    pairs = zip(findings.curve.b_lives, findings.single.curves[0].b_lives, strict=True)

    def shown(time: float) -> str:
        return wording.with_unit(wording.roughly_down(time), unit)

    bounds = [
        f"{wording.b_life(own.fraction)} above {shown(lower)}, "
        f"where one Weibull gives {shown(plain)}"
        for own, single in pairs
        if (lower := own.time.lower or 0) < table.times[table.failed].min()
        and (plain := single.time.lower or 0) > 2 * lower
    ]
    detail = (
        "Some lower bounds lie before the first failure, and allow for weak units too rare to have "
        f"been seen: {'; '.join(bounds)}."
    )
    return [Notice(code="before_first_failure", detail=detail)] if bounds else []


def count_warnings(
    counts: list[CountProbability], count_estimate: Estimate, qualifying: list[CountProbability]
) -> list[Notice]:
    mode, reasons = most_probable(counts), {}
    if count_estimate.rhat > _COUNT_RHAT:
        reasons["count_not_converged"] = (
            "The chains disagree on the number of sub-populations. The curves do not depend on "
            "it; for the sub-populations, run again with more sampler.draws."
        )
    if mode.probability < _CLEAR_PROBABILITY:
        reasons["count_uncertain"] = (
            "No one number of sub-populations is more likely than not. Their figures describe "
            "only the most probable number; the curves average over all."
        )
    if most_probable(qualifying).count < mode.count:
        reasons["subpopulation_unsupported"] = (
            "Some of the assumed sub-populations hold under 5% of the failures, or under three, "
            "so their figures are mostly the prior's."
        )
    return [Notice(code=code, detail=detail) for code, detail in reasons.items()]


def overflow_warnings(estimates: list[Estimate]) -> list[Notice]:
    if all(estimate.sd is not None for estimate in estimates):
        return []
    detail = (
        "Some draws of a scale or B-life exceed 1e308, so figures that they reach are left out. A "
        "scale is at covariates of zero: where that is far from the data, use "
        "scale_at_mean_covariates."
    )
    return [Notice(code="not_representable", detail=detail)]
