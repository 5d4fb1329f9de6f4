"""The statement and the warnings of a mixture result."""

import numpy as np

from zerofail import wording
from zerofail.analyses.curves import headline_point, is_outside, reliability_phrase
from zerofail.analyses.estimates import most_probable
from zerofail.analyses.mixture.models import MixtureCurve, MixtureRequest, Subpopulation
from zerofail.analyses.mixture.problem import Problem
from zerofail.analyses.models import CountProbability, Estimate, rows_of
from zerofail.lifedata.rows import dropped_row_warnings, unused_field_warnings
from zerofail.schema import Notice

_LEAST_FAILURES, _FAILURES_PER_PARAMETER = 10, 3
_CLEAR_PROBABILITY = 0.5
_COUNT_RHAT = 1.05
_LARGE_REMAINDER = 0.25


def statement(
    request: MixtureRequest,
    counts: list[CountProbability],
    subpopulations: list[Subpopulation],
    remainder: Estimate,
    curve: MixtureCurve,
) -> str:
    mode = most_probable(counts)
    number = wording.counted(mode.count, "sub-population")
    opening = (
        f"With {number} assumed"
        if request.subpopulations
        else f"The failures most probably come from {number} "
        f"(probability {wording.percent_down(mode.probability)})"
    )
    parts = [
        f"{wording.about(100 * (each.share.median or 0))}% of units with shape "
        f"{wording.about(each.shape.median or 0)}"
        for each in subpopulations
    ]
    rest = ""
    if (remainder.median or 0) > _LARGE_REMAINDER:
        rest = " The other units show too few failures to be described."
    reliability = reliability_phrase(
        curve, headline_point(curve), request.credible_level, request.time_unit
    )
    return f"{opening}: {wording.listed(parts)}.{rest} Reliability {reliability}."


def data_warnings(request: MixtureRequest, problem: Problem) -> list[Notice]:
    table, rows, reasons = problem.table, rows_of(request), {}
    if table.failures < max(_LEAST_FAILURES, _FAILURES_PER_PARAMETER * len(problem.prior.means)):
        reasons["prior_dominates"] = (
            f"With only {wording.counted(table.failures, 'failure')}, the prior carries much of "
            "the answer, and a small sub-population could not show. Check the prior, or gather "
            "more failures."
        )
    if table.failures > 1 and np.ptp(table.times[table.failed]) == 0:
        reasons["identical_failure_times"] = (
            "Every failure has the same time, so the shape comes from the prior and its limit of "
            "50. If they were found at one inspection, give last_inspected."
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
        *(Notice(code=code, detail=detail) for code, detail in reasons.items()),
    ]


def curve_warnings(problem: Problem, curves: list[MixtureCurve]) -> list[Notice]:
    table, last, beyond = problem.table, problem.table.times.max(), []
    if problem.times.max() > last:
        beyond.append(f"reliability after {wording.exact(last)}")
    late = {
        life.fraction
        for curve in curves
        for life in curve.b_lives
        if (life.time.median or np.inf) > last
    }
    beyond += [f"the {wording.b_life(fraction)} life" for fraction in sorted(late)]
    outside = is_outside(problem.settings, table.covariate_ranges())
    beyond += [f"the setting of '{table.names[index]}'" for index in np.flatnonzero(outside)]
    warnings = []
    if beyond:
        detail = (
            f"Beyond the data, and so resting on the model and the prior: "
            f"{wording.listed(beyond, most=12)}."
        )
        warnings.append(Notice(code="extrapolation", detail=detail))
    if problem.times.min() == 0:
        detail = (
            "Density and hazard have no value at time 0: for a shape below 1 they are infinite."
        )
        warnings.append(Notice(code="undefined_at_zero", detail=detail))
    return warnings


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
        "Some draws of a scale or B-life exceed 1e308, so figures that they reach are null. A "
        "scale is at covariates of zero: where that is far from the data, use "
        "scale_at_mean_covariates."
    )
    return [Notice(code="not_representable", detail=detail)]
